"""Workdays and assessment hours."""

from collections.abc import Container
from datetime import date, datetime
from functools import cache

import holidays

from outages.platform.clock import market_date, wall_clock
from outages.tariff.months import Month


@cache
def _federal_holidays(year: int) -> Container[date]:
    # The "government" category would add one-off closures by executive order.
    return frozenset(holidays.country_holidays("US", years=year, observed=True))


def is_workday(day: date) -> bool:
    return day.weekday() < 5 and day not in _federal_holidays(day.year)


def market_days_between(earlier: datetime, later: datetime) -> int:
    return (market_date(later) - market_date(earlier)).days


def assessment_windows(
    month: Month, *, first_hour_ending: int, last_hour_ending: int
) -> list[tuple[datetime, datetime]]:
    """The start and end of each workday's assessment hours."""
    return [
        (wall_clock(day, first_hour_ending - 1), wall_clock(day, last_hour_ending))
        for day in month.dates
        if is_workday(day)
    ]
