"""The dates that the windows turn on. A last moment is the last whole second that is in time."""

from datetime import date, datetime

from outages.platform.clock import DAY, MINUTE, SECOND, market_date, wall_clock
from outages.tariff.calendar import add_business_days
from outages.tariff.months import Month
from outages.tariff.parameters import Values


def last_second(day: date) -> datetime:
    return wall_clock(day, 24) - SECOND


def window_opens_date(start_at: datetime, values: Values) -> date:
    return Month.of(start_at).first_date - values.whole("window_opens_days") * DAY


def notice_closes_at(start_at: datetime, values: Values) -> datetime:
    return last_second(market_date(start_at) - values.whole("minimum_notice_days") * DAY)


def showing_date(month: Month, values: Values) -> date:
    """The last day of a month's RA showing."""
    return month.first_date - values.whole("showing_days") * DAY


def first_unshown_month(now: datetime, values: Values) -> Month:
    month = Month.of(now)
    while showing_date(month, values) < market_date(now):
        month += 1
    return month


def mid_range_closes_at(start_at: datetime, values: Values) -> datetime:
    day = Month.of(start_at).first_date - values.whole("mid_range_days") * DAY
    return wall_clock(day) + MINUTE


def short_range_closes_at(start_at: datetime, values: Values) -> datetime:
    """Full business days ahead of the reliability coordinator's own deadline, a week before."""
    start_date = market_date(start_at)
    monday_before = start_date - (start_date.weekday() + 7) * DAY
    day = add_business_days(monday_before, -values.whole("short_range_business_days"), values)
    return wall_clock(day) + MINUTE
