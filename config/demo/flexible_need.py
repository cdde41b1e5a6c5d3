"""The demo's flexible need: three invented months of next year, and two LSEs' submissions."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from math import ceil, cos, exp, pi, sin

from config.demo.fleet import load_rows
from config.demo.script import Script
from outages.platform.clock import DAY, iso_text, wall_clock
from outages.tariff.months import Month

_MONTHS = (6, 7, 8)
"""They are further ahead than any showing of the demo but next year's."""
_PEAKS_MW = {"LSE1": 2100, "LSE2": 1700, "LSE3": 900}


def write_flexible_need(script: Script, now: datetime) -> None:
    year = Month.of(now).year
    months = [Month(year + 1, number) for number in _MONTHS]
    readings = [each for month in months for each in _readings(month)]
    tables: dict[str, list[Sequence[object]]] = {
        "system_load": [("start", "load_mw", "wind_mw", "solar_mw"), *readings],
        "lse_load": [
            ("lse", "start", "load_mw"),
            *(
                (lse, start, ceil(load_mw * peak_mw / sum(_PEAKS_MW.values())))
                for lse, peak_mw in _PEAKS_MW.items()
                for start, load_mw, _, _ in readings
            ),
        ],
        "wind_and_solar": [
            (
                *("lse", "year", "name", "technology", "status"),
                *("installed_mw", "contracted_mw", "online_date"),
            ),
            ("LSE1", year, "Sandhill Solar", "solar_pv", "in_service", 900, 700, ""),
            ("LSE1", year, "Gap Wind", "wind", "in_development", 300, 300, f"{year + 1}-07-01"),
            ("LSE1", year, "Rooftops", "behind_the_meter", "in_service", 420, 420, ""),
            ("LSE2", year, "Playa Solar", "solar_pv", "in_service", 500, 500, ""),
            ("LSE2", year, "Summit Wind", "wind", "in_service", 400, 250, ""),
        ],
    }
    script.run(load_rows, at=now - 4 * DAY, actor=script.actors["admin"], tables=tables)


def _readings(month: Month) -> Iterator[tuple[str, int, int, int]]:
    """Load peaks at 19:00, as the sun sets."""
    for day in month.dates:
        heat = 1 + 0.06 * sin(day.toordinal() / 2.3) + 0.03 * (month.number - _MONTHS[0])
        for hour in range(24):
            load_mw = (2700 + 1500 * exp(-(((hour - 19) / 4.2) ** 2))) * heat
            wind_mw = 300 + 120 * cos(2 * pi * hour / 24) + 90 * sin(day.day)
            solar_mw = 1500 * max(sin(pi * (hour - 6) / 14), 0) ** 0.6
            yield iso_text(wall_clock(day, hour)), int(load_mw), int(wind_mw), int(solar_mw)
