"""The rules of filing a plan, as pure functions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from outages.fleet.models import Resource
from outages.plans.models import PlanKind, PlanRow
from outages.plans.periods import Period, Timetable
from outages.platform.checks import Check, Severity
from outages.platform.clock import date_text, market_date, wall_clock
from outages.platform.units import mw_text
from outages.ratings.models import ImportContract, Transmission
from outages.requests.rules.editions import PlanRules
from outages.requests.rules.kinds import MANUAL, PROPOSAL
from outages.tariff.months import Month
from outages.tariff.steps import Steps

SECTIONS = {PlanKind.SUPPLY.value: "40.4.7.1", PlanKind.RA.value: "40.2.2.4"}


def fault(code: str, message: str, section: str = "", field: str = "rows") -> Check:
    return Check(code=code, section=section, passed=False, message=message, field=field)


def check_timing(
    kind: str, period: Period, dates: Timetable, *, today: date, is_first: bool, good_cause: str
) -> Check:
    def check(code: str, part: str, message: str, severity: Severity | None = None) -> Check:
        return Check(
            code=code,
            section=SECTIONS[kind] + ("(a)" if period.is_yearly else part),
            passed=severity is None,
            severity=severity or Severity.BLOCK,
            message=message,
            field="good_cause" if code == "good_cause" else "period",
        )

    due, last = (date_text(day) + dates.caveat for day in (dates.due_date, dates.correction_date))
    if today >= period.last_date:
        return check("period_over", "(c)", f"No day of {period.label} is to come.", Severity.BLOCK)
    if today <= dates.due_date:
        return check("plan_due", "(b)", f"It is in time: the plan is due by {due}.")
    if today <= dates.correction_date and is_first:
        return check("plan_due", "(b)", f"It is late: the plan was due by {due}.", Severity.FLAG)
    if today <= dates.correction_date:
        return check("correction", "(c)", f"Corrections are taken through {last}.")
    if good_cause.strip():
        message = (
            f"Corrections closed on {last}, so a coordinator decides whether the cause is good."
        )
        return check("good_cause", "(c)", message, Severity.NOTE)
    message = (
        f"Corrections closed on {last}. Give a good cause, and say why it could not be sooner."
    )
    return check("good_cause", "(c)", message, Severity.BLOCK)


def row_checks(kind: str, period: Period, rows: Sequence[PlanRow]) -> Iterator[Check]:
    sold_until: dict[tuple[int, int | None], date] = {}
    needs_category = kind == PlanKind.SUPPLY or not period.is_yearly  # 40.10.5.1(b)(2)
    for row in sorted(rows, key=lambda row: row.start_date):
        if not period.first_date <= row.start_date <= row.end_date <= period.last_date:
            yield fault("dates", f"{row}: the days must be in order, and within {period.label}.")
        if row.flexible_mw and needs_category and not row.flexible_category:
            yield fault("category", f"{row}: flexible MW need a category.", "40.10.5.1(c)(3)")
        if row.local_mw and not all(each.local_area for each in row.units):
            yield fault("local_area", f"{row}: it is in no local area, so its MW are system RA.")
        key = row.resource_id, row.lse_id
        if sold_until.get(key, date.min) >= row.start_date:
            yield fault("overlap", f"{row}: another row has it for the same LSE on those days.")
        sold_until[key] = max(row.end_date, sold_until.get(key, date.min))


def form_checks(terms: PlanRules, period: Period, rows: Sequence[PlanRow]) -> Iterator[Check]:
    """Those that only some editions have."""
    section, places = f"{MANUAL} 4.3", terms.mw_places
    for row in rows if places is not None else ():
        if any(mw != round(mw, places) for mw in (row.system_mw, row.local_mw, row.flexible_mw)):
            yield fault("decimals", f"{row}: give its MW to at most {places} decimals.", section)
    for resource, own in by_resource(rows).items() if terms.is_level else ():
        if month := _first_uneven_month(resource, own, period):
            message = (
                f"{resource} must be shown with the same MW on every day of {month.label}. "
                "Only an import's may vary."
            )
            yield fault("level", message, section)


def _first_uneven_month(resource: Resource, rows: list[PlanRow], period: Period) -> Month | None:
    curves = [total(rows, period, flexible=each) for each in (False, True)]
    for month in period.months:
        span = month.start_at, month.end_at
        is_import = any(each.is_external for _, _, each in resource.during(*span))
        if not is_import and any(len(each.during(*span).levels_mw) > 1 for each in curves):
            return month
    return None


def tenure_checks(sc_id: int, rows: Iterable[PlanRow]) -> Iterator[Check]:
    for row in rows:
        if any(each.sc_id != sc_id for each in row.units):
            message = f"{row}: it has another SC on some of those days. Give only your own."
            yield fault("other_sc", message, SECTIONS[PlanKind.SUPPLY])


def category_checks(rows: Iterable[PlanRow]) -> Iterator[Check]:
    """A resource with no category on file is taken at the plan's word."""
    for row in rows:
        shown = row.flexible_category if row.flexible_mw else None
        if shown and any(shown < (each.best_category or shown) for each in row.units):
            message = f"{row}: it cannot meet flexible category {shown}. Show it in a lower one."
            yield fault("flexible_category", message, "40.10.3")


def check_days_begun(period: Period, today: date) -> Check:
    return Check(
        code="days_begun",
        section=SECTIONS[PlanKind.SUPPLY],
        passed=True,
        message=f"What was sold for {period.label} through {date_text(today)} stays as it is. "
        "The plan holds from the day after it is accepted.",
    )


def total(rows: Iterable[PlanRow], period: Period, *, flexible: bool = False) -> Steps:
    spans = (
        (
            wall_clock(row.start_date),
            wall_clock(row.end_date, 24),
            Decimal(row.flexible_mw if flexible else row.system_mw + row.local_mw),
        )
        for row in rows
    )
    return Steps.total(spans, *period.span)


def by_resource(rows: Iterable[PlanRow]) -> dict[Resource, list[PlanRow]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.resource].append(row)
    return grouped


def check_not_lowered(
    rows: Sequence[PlanRow], original: Iterable[PlanRow], period: Period
) -> Check:
    fall, before = "", list(original)
    for flexible in (True, False):
        new, old = (total(each, period, flexible=flexible) for each in (rows, before))
        if new.at(at := (new - old).lowest_at) < old.at(at):
            fall = (
                f"A correction may not lower any day's {'flexible ' * flexible}MW. On "
                f"{date_text(market_date(at))} this has {mw_text(new.at(at))}, and the original "
                f"plan had {mw_text(old.at(at))}."
            )
    return Check(
        code="not_lowered",
        section="40.2.2.4(d)",
        passed=not fall,
        field="rows",
        message=fall or "No day has less than in the original plan.",
    )


def excess(resource: Resource, asked: Steps, room: Steps, what: str, *, is_own: bool) -> str:
    """Another SC's unit gives away no figure."""
    at = (room - asked).lowest_at
    if asked.at(at) <= room.at(at):
        return ""
    limit = f"{mw_text(room.at(at))} of {what}" if is_own else f"less {what} than that"
    day = date_text(market_date(at))
    return f"{resource} is shown for {mw_text(asked.at(at))} on {day}, and has {limit}."


def import_checks(resource: Resource, contract: ImportContract | None, year: int) -> list[Check]:
    def check(code: str, passed: bool, needs: str) -> Check:
        message = f"{resource}, an RA import, {'has' if passed else 'needs'} {needs}."
        return Check(code=code, section=PROPOSAL, passed=passed, message=message, field="rows")

    if contract is None:
        return [check("import_contract", False, f"a contract on file for {year}")]
    kinds = ImportContract.SourceKind
    is_named = bool(contract.source) and contract.source_kind != kinds.UNSPECIFIED
    is_firm = contract.schedule == "C" or (contract.schedule, contract.source_kind) == (
        "B",
        kinds.UNIT,
    )
    is_delivered = (
        contract.last_leg == Transmission.FIRM and contract.other_legs != Transmission.LOWER
    )
    return [
        check("import_source", is_named, "a named source in one balancing area"),
        check("import_schedule", is_firm, "a contract of WSPP Schedule C, or B for one unit"),
        check("import_transmission", is_delivered, "a firm last leg, and no leg below monthly"),
    ]
