"""Workdays, business days, on-peak hours and assessment hours."""

from collections.abc import Container
from datetime import date, datetime
from functools import cache

import holidays

from outages.platform.clock import DAY, market_date, wall_clock
from outages.tariff import formats
from outages.tariff.months import Month
from outages.tariff.parameters import Values


@cache
def _federal_holidays(year: int) -> Container[date]:
    # The "government" category would add one-off closures by executive order.
    return frozenset(holidays.country_holidays("US", years=year, observed=True))


def is_workday(day: date) -> bool:
    return day.weekday() < 5 and day not in _federal_holidays(day.year)


def add_business_days(day: date, count: int, values: Values) -> date:
    """The `count`th business day after `day`, or before it if `count` is negative."""
    exceptions = formats.business_days(values.text("business_days"))
    for _ in range(abs(count)):
        step = DAY if count > 0 else -DAY
        day += step
        while not exceptions.get(day, is_workday(day)):
            day += step
    return day


def next_on_peak(instant: datetime, values: Values) -> datetime:
    """When the off-peak stretch that holds `instant` ends. `instant` itself if it is on-peak."""
    first_hour, last_hour = formats.clock_hours(values.text("on_peak_hours"))
    day = market_date(instant)
    while not is_workday(day) or wall_clock(day, last_hour) <= instant:
        day += DAY
    return max(instant, wall_clock(day, first_hour))


def first_day_ahead_at(instant: datetime, values: Values) -> datetime:
    """The start of the first trade day whose day-ahead cut-off is still to come."""
    today = market_date(instant)
    in_time = instant < wall_clock(today, values.whole("day_ahead_cutoff_hour"))
    return wall_clock(today + (1 if in_time else 2) * DAY)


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
