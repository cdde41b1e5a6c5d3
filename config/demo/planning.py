"""The demo's plans and backstop: one LSE short in a settled month, and again in a coming one."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from config.demo.accounts import REGULATOR, sc_username
from config.demo.fleet import AREAS, Fleet, Unit, load_rows, plan_rows
from config.demo.script import Script
from outages.plans.periods import Period, coming_periods, timetable_of
from outages.plans.selectors import party_named, starting_rows
from outages.plans.services.filing import file_plan
from outages.plans.services.review import evaluate_showing
from outages.plans.validation import Filing
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.clock import DAY, HOUR, market_date
from outages.tariff.months import Month
from settlement.backstop.models import Case, Kind
from settlement.backstop.services import cases, designations, reports

TAC_AREAS = {"NORTH": "PGE", "VALLEY": "PGE", "COAST": "SCE", "DESERT": "SDGE"}
LSE_SCS = {"LSE1": "NORTH", "LSE2": "COAST", "LSE3": "VALLEY"}
SHORT_MW = 30
_CURABLE_MW = 15
Rows = list[Sequence[object]]


def write_planning(script: Script, fleet: Fleet, months: list[Month], now: datetime) -> None:
    """`months` are those that have supply plans."""
    past = Month.of(now) - 2
    live = next(each for each in months if now < timetable_of(Period(each.first_date)).closes_at)
    at = (months[0] - 2).start_at + 10 * HOUR
    tables = _tables(list(fleet.values()), months, short=(past, live))
    script.run(load_rows, at=at, actor=script.actors["admin"], tables=tables)

    dates = timetable_of(period := Period(past.first_date))
    for at in (dates.due_at, dates.closes_at):
        script.run(evaluate_showing, at=at, actor=SCHEDULER, period=period)
    script.run(_designate, at=dates.closes_at + 10 * HOUR, script=script, fleet=fleet)
    for period in coming_periods(now):
        if (at := timetable_of(period).due_at - 14 * DAY) <= now < timetable_of(period).closes_at:
            script.run(
                _file_supply, at=at, actor=script.actors[sc_username("NORTH")], period=period
            )
    if timetable_of(period := Period(live.first_date)).due_at <= now:
        script.run(evaluate_showing, at=now, actor=SCHEDULER, period=period)
    script.run(
        cases.open_case,
        at=now - HOUR,
        actor=script.actors["coordinator"],
        kind=Kind.EVENT,
        need_mw=Decimal(80),
        start_date=market_date(now) + 3 * DAY,
        expected_end_date=market_date(now) + 50 * DAY,
        tac_areas=["PGE", "SCE"],
        description="A fire has damaged two towers of a 500 kV line, and repairs will take weeks.",
    )
    commitment = (fleet["COAST", "RSV1"].code, (past + 1).first_date, "ruc", 120, "Evening peak.")
    non_ra = {
        "non_ra_commitments": [("resource_id", "trade_date", "method", "mw", "reason"), commitment]
    }
    script.run(load_rows, at=now, actor=script.actors["admin"], tables=non_ra)
    script.run(reports.watch_reports, at=now)


def _tables(units: list[Unit], months: list[Month], short: tuple[Month, ...]) -> dict[str, Rows]:
    header, *sales = plan_rows(units, months)
    year, local = months[0].year, [unit for unit in units if unit.is_local]
    gaps_mw = {("LSE1", "SDGE", month): SHORT_MW for month in short}
    gaps_mw["LSE1", "PGE", short[-1]] = _CURABLE_MW  # Its own SC has unsold MW there.
    return {
        "lse_scs": [("lse", "sc"), *LSE_SCS.items()],
        "lse_regulators": [("lse", "regulator"), ("LSE1", REGULATOR[0]), ("LSE2", REGULATOR[0])],
        "path_26_allocations": [
            ("lse", "month", "southward_mw", "northward_mw"),
            *(("LSE2", month, 1200, 600) for month in months),
        ],
        "local_areas": [
            ("local_area", "year", "tac_area", "requirement_mw"),
            *((AREAS[sc], year, area, 90) for sc, area in TAC_AREAS.items()),
        ],
        "area_requirements": [
            ("lse", "tac_area", "month", "peak_demand_mw", "local_mw"),
            *(row for month in months for row in _shares(local, month, gaps_mw)),
        ],
        "flexible_requirements": [
            ("lse", "month", "mw"),
            *(("LSE3", month, 150) for month in months),
        ],
        "ra_plans": [(*header, "yearly"), *((*row, yes) for row in sales for yes in ("no", "yes"))],
    }


def _shares(
    local: list[Unit], month: Month, gaps_mw: dict[tuple[str, str, Month], int]
) -> Iterator[Sequence[object]]:
    """Each LSE needs just the local RA that it has bought, but for the one that is short."""
    for lse in LSE_SCS:
        for area in sorted(set(TAC_AREAS.values())):
            mw = sum(u.ra_mw for u in local if (u.lse, TAC_AREAS[u.sc]) == (lse, area))
            yield lse, area, month, 400, mw + gaps_mw.get((lse, area, month), 0)


def _file_supply(*, actor: Actor, now: datetime, period: Period) -> None:
    party = party_named(actor, None)
    filing = Filing(party=party, period=period, rows=starting_rows(party, period))
    file_plan(actor=actor, now=now, filing=filing)


def _designate(*, now: datetime, script: Script, fleet: Fleet) -> None:
    coordinator, unit = script.actors["coordinator"], fleet["DESERT", "LOC2"]
    offer = designations.offer_designation(
        actor=coordinator, now=now, case=Case.objects.get(), resource=script.resources[unit.code]
    )
    owner = script.actors[sc_username(unit.sc)]
    designations.accept_designation(actor=owner, now=now, designation=offer)
    reports.publish_report(actor=coordinator, now=now, report=offer.reports.get())
