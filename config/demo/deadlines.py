"""The demo's planned outages under the rules since July 2021: one near its deadline, one denied."""

from datetime import datetime
from decimal import Decimal

from config.demo.fleet import Fleet
from config.demo.script import Filed, Script
from outages.fleet.services import update_resource
from outages.platform.clock import DAY, HOUR, market_date, wall_clock
from outages.requests.rules.deadlines import latest_assessment_at
from outages.tariff.months import Month
from substitution.services import assess_planned_outages

_DAYS_ASSESSED = 7


def write_deadlines(script: Script, fleet: Fleet, now: datetime) -> None:
    today, run_at = market_date(now), latest_assessment_at(now)

    def job(sc: str, suffix: str, days_ahead: int, days: int) -> Filed:
        unit, first = fleet[sc, suffix], today + days_ahead * DAY
        return Filed(unit, wall_clock(first, 7), wall_clock(first + days * DAY, 16), unit.pmax_mw)

    near = job("NORTH", "CC1", 21, 3)
    script.maintenance(near, "Combustion inspection.", at=run_at - 16 * HOUR, covered_until=None)
    denied = job("NORTH", "CT2", 12, 2)
    script.maintenance(denied, "Exhaust stack repair.", at=run_at - 90 * HOUR, covered_until=None)

    long = job("DESERT", "HYD1", 24, 65)
    opened_until = (Month.of(today + 29 * DAY)).end_at
    script.maintenance(long, "Runner replacement.", at=now - 2 * DAY, covered_until=opened_until)
    script.decide(long, at=now - DAY, reason="It is the first to have its substitutes.")

    shared = job("VALLEY", "LOC2", 16, 2)
    script.run(
        update_resource,
        at=now - 30 * DAY,
        actor=script.actors["admin"],
        resource=script.resources[shared.unit.code],
        changes={"supports_export": True},
    )
    shared.mw, share_mw = shared.mw // 2, Decimal(shared.unit.ra_mw // 2)
    script.maintenance(shared, "Seal change.", at=now - 3 * DAY, ra_share_mw=share_mw)
    for back in range(_DAYS_ASSESSED):
        script.run(assess_planned_outages, at=latest_assessment_at(now - back * DAY))
