"""What plans, backstop and UCAP ask of SCs and of coordinators."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from config.desk.home.items import MOST_OF_A_KIND, Item, most_pressing
from outages.flexibility.asking import open_year
from outages.flexibility.models import VariableResource, submissions_close_at
from outages.plans import selectors as plans
from outages.plans.models import Cure
from outages.plans.periods import coming_periods, timetable_of
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import OrganisationKind
from outages.platform.clock import DAY, SECOND, date_text, wall_clock
from outages.platform.units import count_text, mw_text
from outages.tariff.months import Month
from settlement.backstop import selectors as backstop
from settlement.backstop.models import CaseStatus, Status
from settlement.ucap.selectors import exemptions_for

PLANS_SHOWN_FOR, _SUBMISSIONS_SHOWN_FOR = 14 * DAY, 45 * DAY


def for_sc(actor: Actor, now: datetime) -> Iterator[Item]:
    yield from _plans_due(actor, now)
    yield from _submissions_due(actor, now)
    rows = plans.deficiencies_for(actor).filter(status=Cure.OPEN)
    for period, count in Counter(row.showing.period for row in rows).items():
        yield Item(
            f"Cure {count_text(count, 'finding')} in the plans for {period.label}",
            "What is left uncured may be bought as backstop, at the LSE's cost.",
            reverse("showing", args=[period]),
            "Open",
            timetable_of(period).closes_at - SECOND,
            "Cure by",
        )
    offered = backstop.designations_for(actor).filter(status=Status.OFFERED)
    for each in most_pressing(offered, "answer_due_at"):
        yield Item(
            f"Answer the offer for {mw_text(each.mw)} of {each.resource}",
            f"Backstop capacity, {date_text(each.start_date)} through {date_text(each.end_date)}.",
            each.get_absolute_url(),
            "Answer",
            each.answer_due_at - SECOND,
            "Answer by",
        )


def _plans_due(actor: Actor, now: datetime) -> Iterator[Item]:
    """Only where plans are filed here: for an SC that has filed one, or represents an LSE."""
    filed, parties = plans.plans_for(actor), list(plans.parties_for(actor))
    if len(parties) == 1 and not filed.exists():
        return
    taken = set(filed.filter(status="accepted").values_list("party", "first_date", "is_yearly"))
    for period in coming_periods(now):
        dates = timetable_of(period)
        if not dates.due_at - PLANS_SHOWN_FOR <= now < dates.closes_at:
            continue
        unfiled = (e for e in parties if (e.pk, period.first_date, period.is_yearly) not in taken)
        if missing := [each for each in unfiled if not plans.has_loaded_supply(each, period)]:
            detail = f"None is filed for {', '.join(each.code for each in missing)}."
            title, url = f"File the plans for {period.label}", reverse("showing", args=[period])
            yield Item(title, detail, url, "File", dates.due_at - SECOND, "Due by")


def _submissions_due(actor: Actor, now: datetime) -> Iterator[Item]:
    closes_at = submissions_close_at(year := open_year(now))
    if now < closes_at - _SUBMISSIONS_SHOWN_FOR:
        return
    done = VariableResource.objects.filter(year=year).values("lse")
    for lse in plans.parties_for(actor).filter(kind=OrganisationKind.LSE).exclude(pk__in=done):
        yield Item(
            f"Submit the wind and solar of {lse} for {year}",
            "With none, its share of their ramp goes by an earlier one, or by its peak load.",
            f"{reverse('variableresource-new')}?lse={lse.pk}&year={year}",
            "Submit",
            closes_at - SECOND,
            "Due by",
        )


def for_coordinator(actor: Actor, now: datetime) -> Iterator[Item]:
    for plan in most_pressing(plans.plans_for(actor).filter(status="submitted"), "first_date"):
        yield Item(f"{plan} is late", plan.good_cause[:200], plan.get_absolute_url(), "Decide")
    cases = backstop.cases_for(actor).filter(status=CaseStatus.OPEN)
    for case in most_pressing(cases.exclude(designations__status=Status.OFFERED), "start_date"):
        title, url = f"Find backstop capacity for {case}", case.get_absolute_url()
        yield Item(title, case.description[:200], url, "Open", case.span[0], "Needed from")
    for report in most_pressing(backstop.reports_for(actor).filter(published_at=None), "due_date"):
        due_at = wall_clock(report.due_date, 24) - SECOND
        yield Item(f"Publish {report}", "", report.get_absolute_url(), "Review", due_at, "Due by")
    for each in most_pressing(exemptions_for(actor).filter(status="submitted")):
        yield Item(str(each), each.justification[:200], each.get_absolute_url(), "Decide")


def for_regulator(actor: Actor, now: datetime) -> Iterator[Item]:
    rows = plans.deficiencies_for(actor).filter(status__in=(Cure.OPEN, Cure.UNCURED))
    current = rows.filter(month_date__gte=Month.of(now).first_date).order_by("month_date", "-mw")
    for row in current[:MOST_OF_A_KIND]:
        last_at = timetable_of(row.showing.period).closes_at - SECOND
        due_at = last_at if row.status == Cure.OPEN else None
        title = f"{row}" + f", in {row.tac_area}" * bool(row.tac_area)
        yield Item(title, row.explanation, row.get_absolute_url(), "Open", due_at, "Cure by")
