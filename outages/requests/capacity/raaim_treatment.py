"""Which outages RAAIM excuses (40.9.3.4, 40.9.3.5(c)), for one outage and for a query."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from django.db.models import Q

from outages.fleet import ledger
from outages.fleet.exemptions import exemption_throughout
from outages.fleet.models import GENERIC, Product, Resource, Source
from outages.platform.units import MAX_MW, mw_text
from outages.requests.models import Kind, Link, Outage, nature_label
from outages.requests.models.courses import Course
from outages.requests.rules import Filing
from outages.requests.rules.editions import terms_of
from outages.requests.rules.kinds import COVERED_KINDS, TERMS, Terms
from outages.tariff.months import Month
from outages.tariff.parameters import Values, values_on
from outages.tariff.steps import Steps, period_of

EXCUSED_KINDS = tuple(kind for kind, terms in TERMS.items() if terms.is_excused)
ALWAYS_ASSESSED = Q(relieves__isnull=False) | Q(source=Source.BACKSTOP)
"""The ledger rows that no exemption reaches."""


def is_excused(
    kind: str, nature_of_work: str, values: Values, *, by_notice: bool = False, link: str = ""
) -> bool:
    """When it starts. A nature of work excuses only what counts as forced."""
    natures = values.codes("exempt_natures") | values.codes("first_month_natures")
    by_nature = nature_of_work in natures and kind in COVERED_KINDS and link != Link.OVERRUN
    return kind in EXCUSED_KINDS or by_notice or by_nature


def is_excused_in_month(
    kind: str, nature_of_work: str, values: Values, *, is_carried_over: bool, **terms: Any
) -> bool:
    """Some natures of work excuse only the month in which an outage starts."""
    is_spent = is_carried_over and _is_for_a_month(nature_of_work, values)
    return is_excused(kind, "" if is_spent else nature_of_work, values, **terms)


def later_sales(outage: Outage, *, flexible: bool = False) -> Steps | None:
    """The RA sold since an approval that rested on the RA then sold. The outage excuses none."""
    then = outage.flexible_when_approved if flexible else outage.generic_when_approved
    if then is None:
        return None
    return ra_owed(outage.resource, outage.start_at, outage.end_at, flexible=flexible).beyond(then)


def with_later_sales(outages: Iterable[Outage]) -> Iterator[tuple[Outage, Steps]]:
    """Those of many outages that have any of generic RA, in one query."""
    resting = [each for each in outages if each.generic_when_approved]
    if not resting:
        return
    period, spans = period_of((e.start_at, e.end_at) for e in resting), defaultdict(list)
    for row in ledger.generic_commitments({each.resource_id for each in resting}, *period):
        spans[row.resource_id].append(row.span)
    for each in resting:
        owed = Steps.total(spans[each.resource_id], each.start_at, each.end_at)
        if sold := owed.beyond(each.generic_when_approved):
            yield each, sold


def ra_owed(resource: Resource, start_at: datetime, end_at: datetime, *, flexible: bool) -> Steps:
    rows = ledger.commitments_during(start_at, end_at).filter(
        resource=resource, product__in=(Product.FLEXIBLE,) if flexible else GENERIC
    )
    return Steps.total((row.span for row in rows), start_at, end_at)


def unexcused(outage: Outage, course: Course | None = None) -> Steps:
    """Above 0 while any of its MW count, as it stands or on another `course`."""
    sales = (later_sales(outage, flexible=each) for each in (False, True))
    return counted(outage, course or outage.course, filter(None, sales))


def counted(outage: Outage, course: Course, sold_since: Iterable[Steps]) -> Steps:
    """The same with no query, given the RA that was sold since its approval."""
    spans = [span for each in sold_since for span in each.spans()]
    month = Month.of(course.period[0])
    values = values_on(month.first_date)
    for start_at, end_at, nature in course.natures:
        terms: dict[str, Any] = {"by_notice": outage.is_excused_as_filed, "link": outage.link}
        if not is_excused(outage.kind, nature, values, **terms):
            spans.append((start_at, end_at, MAX_MW))
        elif not is_excused(outage.kind, "", values, **terms) and _is_for_a_month(nature, values):
            spans += [(max(start_at, month.end_at), end_at, MAX_MW)] * (end_at > month.end_at)
    return Steps.total(spans, *course.period).at_most(MAX_MW).where(course.extent)


def _is_for_a_month(nature_of_work: str, values: Values) -> bool:
    return nature_of_work in values.codes("first_month_natures") - values.codes("exempt_natures")


def excuses_more(nature_of_work: str, than: str, values: Values) -> bool:
    """Whether recoding could excuse MW that count, under any rule set."""
    always, for_a_month = values.codes("exempt_natures"), values.codes("first_month_natures")
    lists = [always, always | for_a_month]
    if "rule_set" in values.in_force and values.text("rule_set") == "scp":
        lists.append(values.codes("scp_exempt_natures"))
    return any(nature_of_work in each and than not in each for each in lists)


def excuses(outage: Outage, values: Values) -> bool:
    """Wholly, by its kind and its nature of work."""
    terms: dict[str, Any] = {"by_notice": outage.is_excused_as_filed, "link": outage.link}
    if is_excused(outage.kind, "", values, **terms):
        return True
    natures = {outage.nature_of_work, *(name for _, name in outage.earlier_natures or ())}
    runs_on = outage.end_at > Month.of(outage.start_at).end_at
    return all(
        is_excused(outage.kind, each, values, **terms)
        and not (runs_on and _is_for_a_month(each, values))
        for each in natures
    )


def excused_segments(values: Values) -> Q:
    by_nature = Q(
        outage__nature_of_work__in=values.codes("exempt_natures"),
        outage__kind__in=COVERED_KINDS,
        nature_of_work=None,
    )
    return (
        Q(outage__kind__in=EXCUSED_KINDS)
        | Q(outage__excused_by_notice=True)
        | Q(outage__duty_waived=True)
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
    if filing.terms.has_duty:
        return "Needs substitutes"
    return "Obligation moves" if filing.terms.takes_replacement else "Counts unless covered"


def explain(
    resource: Resource, outage: Outage | Filing, values: Values, *, by_notice: bool = False
) -> str:
    """What an outage means for RAAIM, in a sentence. A filed one knows its own band of notice."""
    kind, nature_of_work = outage.kind, outage.nature_of_work
    if why := exemption_throughout(resource, outage.start_at, outage.end_at, values):
        owed = ledger.commitments_during(outage.start_at, outage.end_at).filter(resource=resource)
        if not owed.filter(ALWAYS_ASSESSED | Q(product=Product.FLEXIBLE)).exists():
            return f"{resource} neither pays nor is paid under RAAIM: {why}."
    if kind == Kind.INFORMATIONAL:
        return "It takes no MW away, so it has no effect."
    terms = _terms(outage)
    sales = (later_sales(outage, flexible=f) for f in (False, True) if isinstance(outage, Outage))
    if sold := next(filter(None, sales), None):
        return (
            f"Up to {mw_text(sold.highest_mw)} of RA was sold after its approval, and is not "
            "excused. That counts against availability, unless it is "
            + ("covered." if terms.excuses_any_notice else "replaced.")
        )
    if kind in EXCUSED_KINDS:
        basis = " The 2020 proposal is silent on RAAIM, so this is assumed."
        excused = "Excused from RAAIM once approved, as maintenance that needs no replacement."
        return excused + (basis if kind == Kind.OPPORTUNITY else "")
    if outage.is_excused_as_filed if isinstance(outage, Outage) else by_notice:
        why = "as a repair that cannot wait"
        why = "whatever its notice" if terms.excuses_any_notice else why
        why = "and needs no substitute" if terms.has_duty else why
        return f"Excused from RAAIM once approved, {why}."
    if outage.link == Link.OVERRUN:
        return "Counts against availability, unless covered: an overrun is never excused."
    basis = " The list of exempt natures is assumed." if values.is_assumed("exempt_natures") else ""
    nature = f"“{nature_label(nature_of_work)}”"
    if is_excused(kind, nature_of_work, values):
        month = Month.of(outage.start_at).label
        extent = f" to the end of {month}" if _is_for_a_month(nature_of_work, values) else ""
        return f"Excused from RAAIM{extent}: {nature} is an exempt nature of work.{basis}"
    if terms.takes_replacement or terms.has_duty:
        units, done = ("substitutes", "covered") if terms.has_duty else ("replacement", "replaced")
        return (
            f"The generic obligation moves to the {units}, and any part that is not {done} "
            "counts. Flexible RA is excused."
        )
    return f"Counts against availability, unless covered: {nature} is not exempt.{basis}"


def _terms(outage: Outage | Filing) -> Terms:
    """A filing may name a kind that there is not."""
    if isinstance(outage, Outage):
        return terms_of(outage)
    return outage.terms if outage.kind in TERMS else TERMS[Kind.FORCED]
