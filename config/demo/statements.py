"""The demo's settlement: three statements, a recalculation, and a dispute that has merit."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

from django.core.files.base import ContentFile

from config.demo.accounts import sc_username
from config.demo.bids import BID_COLUMNS, bid_rows, complete_days
from config.demo.fleet import FLEXIBLE_BATTERY, Fleet, Unit, load_rows
from config.demo.script import Filed, Script
from outages.platform.accounts.actors import Actor
from outages.platform.clock import DAY, HOUR, market_date, wall_clock
from outages.requests.models import Kind, Outage
from outages.requests.services import report_return
from outages.tariff.months import Month
from settlement.acquired import services as acquired
from settlement.disputes.services import file_dispute
from settlement.statements.explaining import export
from settlement.statements.issuing.publishing import issue_run
from settlement.statements.issuing.runs import settle_now
from settlement.statements.selectors import lines_for, standing_runs

LOST_DAYS = range(22, 27)


def write_statements(script: Script, fleet: Fleet, now: datetime) -> None:
    months = (Month.of(now) - 4).through(Month.of(now) - 2)
    admin, staff = script.actors["admin"], script.actors["settlement"]
    last, north, coast = months[-1], fleet["NORTH", "CT1"], fleet["COAST", "CT1"]

    def load(kind: str, rows: list[Sequence[object]], at: datetime) -> None:
        script.run(load_rows, at=at, actor=admin, tables={kind: rows})

    shares = [
        (year, f"LSE{number}", 9_000_000 * number, 400 + 50 * number)
        for year in {month.year for month in (months[0], Month.of(now))}
        for number in (1, 2, 3)
    ]
    header = ("year", "lse", "load_mwh", "flexible_obligation_mw")
    load("load_shares", [header, *sorted(shares)], months[0].start_at)
    _write_charging_derate(script, battery := fleet[FLEXIBLE_BATTERY], last)
    others = [unit for unit in fleet.values() if unit not in (north, coast, battery)]
    tables = complete_days(others, last, silent=fleet["DESERT", "BIO1"])
    script.run(load_rows, at=last.end_at + 31 * HOUR, actor=admin, tables=tables)
    for month in months:
        bids = [*bid_rows(north, month), *bid_rows(battery, month)]
        bids += bid_rows(coast, month, lost_days=LOST_DAYS if month == last else ())
        load("bids", [BID_COLUMNS, *bids], month.end_at + 30 * HOUR)
        at = wall_clock((month + 1).first_date + 9 * DAY, 10)
        script.run(_issue, at=at, actor=staff, month=month)

    coordinator = script.actors["coordinator"]
    script.run(_correct_a_return, at=now - 3 * DAY, actor=coordinator, month=last)
    script.run(_issue, at=now - 2 * DAY, actor=staff, month=last)
    script.run(_load_operators_amounts, at=now - 30 * HOUR, actor=admin, month=last, odd=north)
    owner = script.actors[sc_username("COAST")]
    script.run(_dispute, at=now - DAY, actor=owner, month=last, unit=coast)
    load("bids", [BID_COLUMNS, *bid_rows(coast, last)], now - 2 * HOUR)
    for sc, at in (("NORTH", now - 2 * DAY), ("VALLEY", now - 5 * HOUR)):
        script.run(_swear, at=at, script=script, unit=fleet[sc, "GEO1"], today=market_date(now))


def _write_charging_derate(script: Script, unit: Unit, month: Month) -> None:
    """It can still discharge most of its MW, so only its flexible RA falls short."""
    start_at, end_at = (wall_clock(month.first_date + days * DAY, 8) for days in (10, 16))
    cause = "A fault in the charge controller stops all charging."
    filed = Filed(unit, start_at, end_at, 20)
    script.forced(filed, "PLANT_TROUBLE", cause, charging_mw=Decimal(-unit.pmin_mw))
    script.explain(filed, cause, at=filed.start_at + 4 * HOUR)


def _issue(*, actor: Actor, now: datetime, month: Month) -> None:
    issue_run(actor=actor, now=now, run=settle_now(actor=actor, now=now, month=month))


def _correct_a_return(*, actor: Actor, now: datetime, month: Month) -> None:
    """The most heavily charged unit was back sooner than it reported."""
    line = lines_for(actor).filter(run__month_date=month.first_date).latest("charge_usd")
    forced = Outage.objects.filter(resource=line.resource, kind=Kind.FORCED)
    outage = forced.filter(start_at__range=(month.start_at, month.end_at)).latest("start_at")
    end_at = outage.start_at + (outage.end_at - outage.start_at) // HOUR // 2 * HOUR
    reason = "Telemetry shows the unit back at full output."
    report_return(actor=actor, now=now, outage=outage, end_at=end_at, reason=reason)


def _load_operators_amounts(*, actor: Actor, now: datetime, month: Month, odd: Unit) -> None:
    """Invented, like the rest: they agree with ours but for one unit."""
    lines = lines_for(actor).filter(run=standing_runs().get(month_date=month.first_date))
    rows = [
        (*row[:-2], "1250.00", 0) if row[1:4:2] == (odd.code, "flexible") else row
        for row in map(tuple, export.line_rows(lines))
    ]
    load_rows(actor=actor, now=now, tables={"operator_amounts": [export.COLUMNS, *rows]})


def _dispute(*, actor: Actor, now: datetime, month: Month, unit: Unit) -> None:
    run = standing_runs().get(month_date=month.first_date)
    line = run.lines.get(resource__code=unit.code, product="flexible")
    grounds = (
        f"We bid every hour day-ahead on days {LOST_DAYS[0]} to {LOST_DAYS[-1]}, but the bids "
        "on file stop at hour 12. The whole file is attached."
    )
    bids = [BID_COLUMNS, *bid_rows(unit, month)]
    content = "".join(",".join(map(str, row)) + "\n" for row in bids)
    file = ContentFile(content.encode(), f"bids-{unit.code}-{month}.csv")
    file_dispute(actor=actor, now=now, line=line, grounds=grounds, file=file)


def _swear(*, now: datetime, script: Script, unit: Unit, today: date) -> None:
    """North's is approved, and the other waits."""
    claim = acquired.file_affidavit(
        actor=script.actors[sc_username(unit.sc)],
        now=now,
        resource=script.resources[unit.code],
        year=today.year,
        contract_end_date=date(today.year + 3, 6, 30),
        statement="A contract of 2008 with LSE1. Clause 7 sets its performance penalties.",
        **dict.fromkeys(acquired.CRITERIA, True),
    )
    if unit.sc == "NORTH":
        acquired.approve(actor=script.actors["settlement"], now=now, claim=claim)
