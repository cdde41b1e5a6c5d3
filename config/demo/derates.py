"""A solar derate that repeats each day, and a battery that has lost charging MW and energy."""

from datetime import datetime
from decimal import Decimal

from config.demo.accounts import sc_username
from config.demo.fleet import Fleet
from config.demo.script import Filed, Script
from outages.platform.clock import DAY, HOUR, market_date, next_whole_hour, wall_clock
from outages.requests.models import Kind
from outages.requests.rules import Filing
from outages.requests.rules.repeating import Repeat
from outages.requests.services import file_series


def write_derates(script: Script, fleet: Fleet, now: datetime) -> None:
    hour, first = next_whole_hour(now) - HOUR, market_date(now) + 2 * DAY
    solar, battery = fleet["NORTH", "SOL1"], fleet["NORTH", "LOC2"]
    script.run(
        file_series,
        at=hour - 5 * HOUR,
        actor=script.actors[sc_username(solar.sc)],
        resource=script.resources[solar.code],
        filing=Filing(
            kind=Kind.FORCED,
            nature_of_work="AMBIENT_DUE_TO_TEMP",
            start_at=wall_clock(first, 11),
            end_at=wall_clock(first, 16),
            curtailment_mw=Decimal(solar.pmax_mw // 8),
            description="The inverters limit their output in the afternoon heat.",
        ),
        repeat=Repeat("daily", first + 4 * DAY),
    )
    script.forced(
        Filed(battery, hour - 6 * HOUR, wall_clock(first, 18), 0),
        "PLANT_TROUBLE",
        "Two racks are isolated, and one charger is down.",
        charging_mw=Decimal(20),
        energy_mwh=Decimal(40),
    )
