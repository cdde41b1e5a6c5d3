"""Which outages RAAIM excuses (40.9.3.4, 40.9.3.5(c)), for one outage and for a query."""

from django.db.models import Q

from outages.fleet import ledger
from outages.fleet.exemptions import exemption_throughout
from outages.fleet.models import Product, Resource
from outages.requests.kinds import TERMS
from outages.requests.models import Kind, Link, Outage, nature_label
from outages.requests.rules import Filing
from outages.tariff.parameters import Values

EXCUSED_KINDS = tuple(kind for kind, terms in TERMS.items() if terms.is_excused)


def is_excused(
    kind: str, nature_of_work: str, values: Values, *, by_notice: bool = False, link: str = ""
) -> bool:
    by_nature = nature_of_work in values.codes("exempt_natures") and link != Link.OVERRUN
    return kind in EXCUSED_KINDS or by_notice or by_nature


def excuses(outage: Outage, values: Values) -> bool:
    by_notice, link = outage.excused_by_notice, outage.link
    return is_excused(outage.kind, outage.nature_of_work, values, by_notice=by_notice, link=link)


def excused_segments(values: Values) -> Q:
    by_nature = Q(outage__nature_of_work__in=values.codes("exempt_natures"))
    return (
        Q(outage__kind__in=EXCUSED_KINDS)
        | Q(outage__excused_by_notice=True)
        | (by_nature & ~Q(outage__link=Link.OVERRUN))
    )


def in_brief(filing: Filing, values: Values, *, by_notice: bool) -> str:
    """To set one kind beside another."""
    if filing.kind == Kind.INFORMATIONAL:
        return "No effect"
    if is_excused(
        filing.kind, filing.nature_of_work, values, by_notice=by_notice, link=filing.link
    ):
        return "Excused"
    return "Obligation moves" if TERMS[filing.kind].takes_replacement else "Counts unless covered"


def explain(
    resource: Resource, outage: Outage | Filing, values: Values, *, by_notice: bool = False
) -> str:
    """What an outage means for RAAIM, in a sentence. A filed one knows its own band of notice."""
    kind, nature_of_work = outage.kind, outage.nature_of_work
    if why := exemption_throughout(resource, outage.start_at, outage.end_at, values):
        flexible = ledger.commitments_during(outage.start_at, outage.end_at)
        if not flexible.filter(resource=resource, product=Product.FLEXIBLE).exists():
            return f"{resource} neither pays nor is paid under RAAIM: {why}."
    if kind == Kind.INFORMATIONAL:
        return "It takes no MW away, so it has no effect."
    if kind in EXCUSED_KINDS:
        basis = " The 2020 proposal is silent on RAAIM, so this is assumed."
        excused = "Excused from RAAIM once approved, as maintenance that needs no replacement."
        return excused + (basis if kind == Kind.OPPORTUNITY else "")
    if outage.excused_by_notice if isinstance(outage, Outage) else by_notice:
        return "Excused from RAAIM once approved, as a repair that cannot wait."
    if outage.link == Link.OVERRUN:
        return "Counts against availability, unless covered: an overrun is never excused."
    basis = " The list of exempt natures is assumed." if values.is_assumed("exempt_natures") else ""
    nature = f"“{nature_label(nature_of_work)}”"
    if is_excused(kind, nature_of_work, values):
        return f"Excused from RAAIM: {nature} is an exempt nature of work.{basis}"
    if kind in TERMS and TERMS[kind].takes_replacement:
        return "The obligation moves to the replacement. Any part that is not replaced counts."
    return f"Counts against availability, unless covered: {nature} is not exempt.{basis}"
