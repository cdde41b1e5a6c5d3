"""The demo's qualifying capacity for next year, which waits for an admin to adopt it."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from config.demo.fleet import Fleet, load_rows
from config.demo.script import Script
from outages.platform.clock import DAY, iso_text, market_date, wall_clock
from outages.tariff.calendar import is_workday
from outages.tariff.months import Month

_RESPONSE, _ROOFTOPS, _FLYWHEEL = "CITRUS_1_DR1", "ROOFS_1_DG1", "SPINDL_2_FLY1"
_HOURS_STORED = {"BESS1": 4, "BESS2": 2, "LOC2": 4}


def write_qualifying(script: Script, fleet: Fleet, now: datetime) -> None:
    month, today = Month.of(now), market_date(now)
    staged, wind = fleet["COAST", "CC2"], fleet["NORTH", "WND1"]
    columns = ("resource_id", "name", "sc", "technology", "pmax_mw", "pmin_mw", "storage_mwh")
    tables: dict[str, list[Sequence[object]]] = {
        "resources": [
            (*columns, "regulation_only", "distributed"),
            (_RESPONSE, "Citrus Packers Response", "NORTH", "demand_response", 25, 0, "", "", ""),
            (_ROOFTOPS, "Warehouse Rooftops", "NORTH", "solar", 2, 0, "", "", "yes"),
            (_FLYWHEEL, "Spindle Flywheel", "DESERT", "storage", 20, -20, 4, "yes", ""),
            *(
                (
                    u.code,
                    u.name,
                    u.sc,
                    u.technology,
                    u.pmax_mw,
                    u.pmin_mw,
                    hours * u.pmax_mw,
                    "",
                    "",
                )
                for u in fleet.values()
                if (hours := _HOURS_STORED.get(u.suffix))
            ),
        ],
        "demand_reductions": [
            ("resource_id", "trade_date", "hour_ending", "reduction_mw", "dispatched_mw"),
            *_dispatches(month),
        ],
        "certified_capacity": [
            ("resource_id", "month", "certified_mw"),
            *((_RESPONSE, Month(month.year + 1, number), 15) for number in range(1, 13)),
        ],
        "response_tests": [
            ("resource_id", "tested", "reduction_mw"),
            (_RESPONSE, iso_text(wall_clock(today - 20 * DAY, 18)), "19.5"),
        ],
        "combined_facilities": [
            ("resource_id", "name", "technology", "pmax_mw"),
            *((_ROOFTOPS, f"Warehouse {number}", "solar", "0.45") for number in range(1, 5)),
        ],
        "configurations": [
            ("resource_id", "name", "pmin_mw", "startup_minutes"),
            (staged.code, "One turbine", staged.pmin_mw, 180),
            (staged.code, "Two turbines", 2 * staged.pmin_mw, 240),
        ],
        "state_of_charge": [
            ("resource_id", "start", "end", "usable_mwh"),
            (
                (battery := fleet["NORTH", "BESS1"]).code,
                *(iso_text(wall_clock((month - 2).first_date + days * DAY)) for days in (3, 13)),
                2 * battery.pmax_mw,
            ),
        ],
        "import_tags": [
            ("resource_id", "trade_date", "tagged", "firm"),
            *(
                (
                    wind.code,
                    today - back * DAY,
                    iso_text(wall_clock(today - (back + 1) * DAY, hour)),
                    "yes",
                )
                for back, hour in ((1, 9), (2, 11), (3, 8))
            ),
        ],
    }
    script.run(load_rows, at=now - 4 * DAY, actor=script.actors["admin"], tables=tables)


def _dispatches(month: Month) -> Iterator[Sequence[object]]:
    """Two evenings in each of the last thirty months."""
    for back, each in enumerate((month - 30).through(month - 1)):
        for day in [day for day in each.dates if is_workday(day)][5:7]:
            for hour in (19, 20):
                yield _RESPONSE, day, hour, 16 + (back + day.day + hour) % 5, 20
