"""Gathers the facts that a plan is judged on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from outages.fleet import ledger
from outages.fleet.models import Product, Source
from outages.plans import rules, selectors
from outages.plans.models import Plan, PlanKind, PlanRow, Status
from outages.plans.periods import Period, timetable_of
from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.checks import Check
from outages.platform.clock import DAY, market_date
from outages.ratings.models import ImportContract
from outages.ratings.selectors import qualified
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Span, Steps


@dataclass(frozen=True, kw_only=True)
class Filing:
    party: Organisation
    """The SC of a supply plan, or the LSE of an RA plan."""
    period: Period
    rows: Sequence[PlanRow]
    good_cause: str = ""

    @property
    def kind(self) -> str:
        return PlanKind.SUPPLY if self.party.kind == OrganisationKind.SC else PlanKind.RA

    def open_days(self, now: datetime) -> list[tuple[date, date]]:
        """Those that a supply plan sets in the ledger: never the past, nor a monthly plan's."""
        monthly = Plan.objects.filter(party=self.party, is_yearly=False, status=Status.ACCEPTED)
        taken = set(monthly.values_list("first_date", flat=True)) if self.period.is_yearly else ()
        tomorrow = market_date(now) + DAY
        return [
            (max(month.first_date, tomorrow), month.last_date)
            for month in self.period.months
            if month.first_date not in taken and month.last_date >= tomorrow
        ]

    def open_rows(self, now: datetime) -> list[PlanRow]:
        return [row for days in self.open_days(now) for row in selectors.clipped(self.rows, *days)]


def check_filing(filing: Filing, *, now: datetime) -> list[Check]:
    period, dates = filing.period, timetable_of(filing.period)
    taken = selectors.versions_of(filing.party, period).filter(
        status__in=(Status.ACCEPTED, Status.REPLACED)
    )
    timing = rules.check_timing(
        filing.kind,
        period,
        dates,
        today=market_date(now),
        is_first=not taken,
        good_cause=filing.good_cause,
    )
    if faults := list(rules.row_checks(filing.kind, period, filing.rows)):
        return [timing, *faults]
    checks = [timing, *_capacity_checks(filing, now)]
    if filing.kind == PlanKind.RA and not period.is_yearly and taken and now >= dates.due_at:
        original = taken.filter(received_at__lt=dates.due_at).last() or taken[0]
        checks.append(rules.check_not_lowered(filing.rows, original.rows.all(), period))
    if values_on(period.first_date).text("outage_edition") == "2020":
        checks += _import_checks(filing)
    return checks


def _capacity_checks(filing: Filing, now: datetime) -> list[Check]:
    is_supply, section = filing.kind == PlanKind.SUPPLY, "40.2.2.4(b)"
    if faults := list(_excesses(filing, filing.open_rows(now) if is_supply else filing.rows)):
        return [rules.fault("free_capacity", each, section) for each in faults]
    rest = ", less its cover, backstop and RMR" if is_supply else ""
    message = f"Each resource is within its NQC and its flexible capacity{rest}."
    return [Check(code="free_capacity", section=section, passed=True, message=message)]


def _excesses(filing: Filing, rows: Sequence[PlanRow]) -> Iterator[str]:
    period, grouped = filing.period, rules.by_resource(rows)
    units, sc_id = {each.pk: each for each in grouped}, selectors.sc_of(filing.party)
    promised: dict[tuple[int, bool], list[Span]] = defaultdict(list)
    if is_supply := filing.kind == PlanKind.SUPPLY:
        others = ledger.commitments_during(*period.span).exclude(source=Source.PLAN)
        for each in others.filter(resource__sc=filing.party):
            promised[each.resource_id, each.product == Product.FLEXIBLE].append(each.span)
    for flexible, name in ((False, "NQC"), (True, "flexible capacity")):
        ratings = qualified(units, *period.span, flexible=flexible)
        for unit, own in grouped.items():
            used = Steps.total(promised[unit.pk, flexible], *period.span)
            room = (ratings[unit.pk].at_most(unit.pmax_mw) - used).at_least(ZERO)
            asked, what = rules.total(own, period, flexible=flexible), name + " free" * is_supply
            yield from filter(
                None, [rules.excess(unit, asked, room, what, is_own=unit.sc_id == sc_id)]
            )


def _import_checks(filing: Filing) -> list[Check]:
    """An RA plan that names a rival's import is not told of its contract: the seller's plan is."""
    year, sc_id = filing.period.first_date.year, selectors.sc_of(filing.party)
    contracts = {each.resource_id: each for each in ImportContract.objects.filter(year=year)}
    return [
        check
        for unit in rules.by_resource(filing.rows)
        if unit.is_external and unit.sc_id == sc_id
        for check in rules.import_checks(unit, contracts.get(unit.pk), year)
    ]
