"""Gathers the facts that a plan is judged on."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import QuerySet

from outages.plans import limits, rules, selectors
from outages.plans.models import Plan, PlanKind, PlanRow, Status
from outages.plans.periods import Period, plan_rules_of, timetable_of
from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.checks import Check
from outages.platform.clock import DAY, market_date
from outages.ratings.models import ImportContract
from outages.requests.rules.editions import edition_at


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
    if faults := _row_faults(filing, now):
        return [timing, *faults]
    checks = [timing, *_capacity_checks(filing, now)]
    if filing.kind == PlanKind.SUPPLY and now >= period.span[0]:
        checks.append(rules.check_days_begun(period, market_date(now)))
    if not period.is_yearly and now >= dates.due_at:
        checks += _lowering_checks(filing, taken, dates.due_at)
    if edition_at(period.first_date).checks_import_contracts:
        checks += _import_checks(filing)
    return checks


def _lowering_checks(filing: Filing, taken: QuerySet[Plan], due_at: datetime) -> list[Check]:
    """Supply that was loaded, and never filed as a plan, stands for the original."""
    is_supply = filing.kind == PlanKind.SUPPLY
    if (is_supply and not plan_rules_of(filing.period).locks_supply) or not (taken or is_supply):
        return []
    if taken:
        original = list((taken.filter(received_at__lt=due_at).last() or taken[0]).rows.all())
    else:
        original = selectors.starting_rows(filing.party, filing.period)
    own = [
        row
        for row in original
        if not is_supply or not any(rules.tenure_checks(filing.party.pk, [row]))
    ]
    return [rules.check_not_lowered(filing.rows, own, filing.period)]


def _row_faults(filing: Filing, now: datetime) -> list[Check]:
    """Another SC's days come first, so that nothing is told of what its resource is on them."""
    if filing.kind == PlanKind.SUPPLY:
        rows = selectors.clipped(filing.rows, filing.period.first_date, filing.period.last_date)
        if faults := list(rules.tenure_checks(filing.party.pk, rows)):
            return faults
    faults = list(rules.row_checks(filing.kind, filing.period, filing.rows))
    faults = faults or list(
        rules.form_checks(plan_rules_of(filing.period), filing.period, filing.rows)
    )
    return faults or list(rules.category_checks(_judged_rows(filing, now)))


def _judged_rows(filing: Filing, now: datetime) -> Sequence[PlanRow]:
    return filing.open_rows(now) if filing.kind == PlanKind.SUPPLY else filing.rows


def _capacity_checks(filing: Filing, now: datetime) -> list[Check]:
    is_supply, section = filing.kind == PlanKind.SUPPLY, "40.2.2.4(b)"
    rows, sc_id = _judged_rows(filing, now), selectors.sc_of(filing.party)
    if faults := list(limits.excesses(rows, filing.period, sc_id=sc_id, is_supply=is_supply)):
        return [rules.fault("free_capacity", each, section) for each in dict.fromkeys(faults)]
    rest = ", less its cover, backstop and RMR" if is_supply else ""
    message = f"Each resource is within its NQC and its flexible capacity{rest}."
    return [Check(code="free_capacity", section=section, passed=True, message=message)]


def _import_checks(filing: Filing) -> list[Check]:
    """An RA plan that names a rival's import is not told of its contract: the seller's plan is."""
    year, sc_id = filing.period.first_date.year, selectors.sc_of(filing.party)
    contracts = {each.resource_id: each for each in ImportContract.objects.filter(year=year)}
    return [
        check
        for unit, rows in rules.by_resource(filing.rows).items()
        if any(each.is_external and each.sc_id == sc_id for row in rows for each in row.units)
        for check in rules.import_checks(unit, contracts.get(unit.pk), year)
    ]
