"""The periods in which one request, of level MW, might take an offer."""

from datetime import datetime, timedelta
from decimal import Decimal
from itertools import groupby

from outages.platform.clock import MINUTE, SECOND, dates_of, wall_clock
from outages.tariff.calendar import is_workday
from outages.tariff.steps import ZERO, Span, Steps, period_of

_MOST_RUNS = 5


def size(span: Span) -> Decimal:
    """In MW-seconds."""
    return span[2] * ((span[1] - span[0]) // SECOND)


def largest(room: Steps) -> Span | None:
    """The level stretch under a curve that has the most MWh, in the whole minutes of a form."""
    rising: list[tuple[datetime, Decimal]] = []
    found = []
    for at, mw in zip(room.times, (*room.levels_mw, ZERO), strict=True):
        since = at
        while rising and rising[-1][1] >= mw:
            since, level = rising.pop()
            found.append((_minute(since + MINUTE - SECOND), _minute(at), level))
        rising.append((since, mw))
    return max((each for each in found if size(each) > 0), key=size, default=None)


def _minute(instant: datetime) -> datetime:
    return instant - timedelta(seconds=instant.second)


def on_workdays(start_at: datetime, end_at: datetime) -> list[tuple[datetime, datetime]]:
    """Shorter periods: from the first workday to the last, then each early run of workdays."""
    runs = [list(days) for works, days in groupby(dates_of(start_at, end_at), is_workday) if works]
    found = [(max(start_at, wall_clock(e[0])), min(end_at, wall_clock(e[-1], 24))) for e in runs]
    periods = dict.fromkeys([period_of(found), *found[:_MOST_RUNS]] if found else [])
    return [each for each in periods if each != (start_at, end_at)]
