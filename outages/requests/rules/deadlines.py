"""The dates that the windows turn on. A last moment is the last whole second that is in time."""

from datetime import date, datetime

from outages.platform.clock import DAY, MINUTE, SECOND, market_date, wall_clock
from outages.tariff.calendar import add_business_days
from outages.tariff.months import Month
from outages.tariff.parameters import Values, values_on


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


def _daily_assessment_at(day: date) -> datetime:
    return wall_clock(day, values_on(day).whole("daily_assessment_hour"))


def latest_assessment_at(now: datetime) -> datetime:
    """The daily run that is the last to have fallen due."""
    today_at = _daily_assessment_at(today := market_date(now))
    return today_at if today_at <= now else _daily_assessment_at(today - DAY)


def _next_assessment_at(instant: datetime) -> datetime:
    return _daily_assessment_at(market_date(latest_assessment_at(instant)) + DAY)


def first_assessment_at(month: Month) -> datetime:
    values = values_on(month.first_date)
    day = month.first_date - values.whole("first_assessment_days") * DAY
    return _daily_assessment_at(day)


def assessed_at(month: Month, since: datetime) -> datetime:
    """The first daily run to see what arises for a month at some time."""
    return max(first_assessment_at(month), _next_assessment_at(since))


def substitutes_due_at(month: Month, since: datetime) -> datetime:
    """The run after that one. It goes by the wall clock, also on a day when that changes."""
    return _next_assessment_at(assessed_at(month, since))
