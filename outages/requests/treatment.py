"""Which outages RAAIM excuses (40.9.3.4, 40.9.3.5(c)), for one outage and for a query."""

from django.db.models import Q

from outages.fleet.exemptions import exemption_throughout
from outages.fleet.models import Resource
from outages.requests.models import Kind, Outage, nature_label
from outages.requests.rules import Filing
from outages.tariff.parameters import Values

EXCUSED_KINDS = (Kind.PLANNED_MAINTENANCE, Kind.WITHOUT_REPLACEMENT)


def is_excused(kind: str, nature_of_work: str, values: Values) -> bool:
    return kind in EXCUSED_KINDS or nature_of_work in values.codes("exempt_natures")


def excused_segments(values: Values) -> Q:
    natures = values.codes("exempt_natures")
    return Q(outage__kind__in=EXCUSED_KINDS) | Q(outage__nature_of_work__in=natures)


def explain(resource: Resource, outage: Outage | Filing, values: Values) -> str:
    """What an outage means for RAAIM, in a sentence."""
    kind, nature_of_work = outage.kind, outage.nature_of_work
    if why := exemption_throughout(resource, outage.start_at, outage.end_at, values):
        return f"{resource} neither pays nor is paid under RAAIM: {why}."
    if kind in EXCUSED_KINDS:
        return "Excused from RAAIM once approved, as maintenance that needs no replacement."
    basis = " The list of exempt natures is assumed." if values.is_assumed("exempt_natures") else ""
    nature = f"“{nature_label(nature_of_work)}”"
    if is_excused(kind, nature_of_work, values):
        return f"Excused from RAAIM: {nature} is an exempt nature of work.{basis}"
    return f"Counts against availability, unless covered: {nature} is not exempt.{basis}"
