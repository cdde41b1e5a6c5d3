"""The same outage on other days: a copy, or a daily or weekly series."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from outages.platform.checks import Check, enforce
from outages.platform.clock import (
    DAY,
    LAST_YEAR,
    MARKET_ZONE,
    OPEN_END,
    date_text,
    is_skipped,
    market_date,
    to_instant,
)
from outages.platform.errors import RuleBroken
from outages.requests.models import Kind
from outages.requests.rules.filing import Filing, refusal
from outages.requests.rules.kinds import SUGGESTED

INTERVALS = {"daily": DAY, "weekly": 7 * DAY}
_MOST_REPEATS = 62
ONLY_FILED = "A series cannot be a draft. File it, or save the first outage alone."
_LONGEST = 366 * DAY


@dataclass(frozen=True)
class Repeat:
    every: str
    """One of `INTERVALS`."""
    until_date: date
    """The last day on which one may start."""


def _on_the_wall(instant: datetime) -> datetime:
    return instant.astimezone(MARKET_ZONE).replace(tzinfo=None, fold=0)


def _moved_time(instant: datetime, by: timedelta) -> datetime:
    """By the wall clock. A time in the hour that spring skips becomes 03:00."""
    if instant == OPEN_END or not by:
        return instant
    wall = _on_the_wall(instant) + by
    try:
        return to_instant(wall.replace(hour=3, minute=0, second=0) if is_skipped(wall) else wall)
    except (ValueError, OverflowError):
        message = f"It would run past the year {LAST_YEAR}."
        raise RuleBroken.because("period", message, field="start") from None


def _moved(filing: Filing, by: timedelta) -> Filing | None:
    """None if all of it would fall in the hour that spring skips."""
    times = [_moved_time(each, by) for each in filing.times]
    steps = [(a, mw) for a, b, mw in zip(times, times[1:], filing.levels_mw, strict=False) if a < b]
    if not steps:
        return None
    (start_at, first_mw), *later = steps
    moved = replace(filing, start_at=start_at, end_at=times[-1], curtailment_mw=first_mw)
    return replace(moved, steps=tuple(later), discovered_at=None if by else filing.discovered_at)


def copy_of(filing: Filing, start_at: datetime) -> Filing:
    """The same work from another start, with nothing that names the first event or its receipt."""
    fresh = replace(
        filing,
        kind=Kind.INFORMATIONAL if filing.kind == Kind.INFORMATIONAL else SUGGESTED,
        discovered_at=None,
        immediate_repair=False,
        replacements=(),
        follows=None,
        link="",
        earlier_charging=None,
        mrid=None,
        is_separate=False,
        ra_when_approved=None,
        edition=None,
    )
    if moved := _moved(fresh, _on_the_wall(start_at) - _on_the_wall(filing.start_at)):
        return moved
    raise RuleBroken.because("period", "It would take no time on that day.", field="start")


def next_free_start(filing: Filing, now: datetime) -> datetime:
    """Its time of day, on the first day that is after both its end and now."""
    if filing.end_at == OPEN_END:
        return now.replace(microsecond=0)
    after = max(filing.end_at, now)
    by = max(market_date(after) - market_date(filing.start_at), DAY)
    start_at = _moved_time(filing.start_at, by)
    return start_at if start_at >= after else _moved_time(filing.start_at, by + DAY)


def occurrences(filing: Filing, repeat: Repeat) -> list[Filing]:
    """`filing` is the first. One that is no period at all comes back alone, to be refused."""
    if not filing.has_curve:
        return [filing]
    interval, span = INTERVALS[repeat.every], repeat.until_date - market_date(filing.start_at)
    enforce(_series_checks(filing, interval, span))
    moved = (_moved(filing, number * interval) for number in range(span // interval + 1))
    return [each for each in moved if each]


def _series_checks(filing: Filing, interval: timedelta, span: timedelta) -> list[Check]:
    faults, first_date = [], market_date(filing.start_at)
    if filing.end_at == OPEN_END:
        faults.append(("end", "An outage that repeats needs an end."))
    elif _on_the_wall(filing.end_at) - _on_the_wall(filing.start_at) > interval:
        message = "Each would still be out when the next starts. Give the end of the first alone."
        faults.append(("end", message))
    if span < interval:
        second = date_text(first_date + interval)
        faults.append(("repeat_until", f"The second would start on {second}. Give that or later."))
    elif span > (most := min((_MOST_REPEATS - 1) * interval, _LONGEST)):
        message = f"A series has at most {_MOST_REPEATS} outages, within a year. End it by "
        faults.append(("repeat_until", f"{message}{date_text(first_date + most)}."))
    if filing.mrid:
        faults.append(("mrid", "An MRID names one outage, so a series takes none."))
    if filing.follows or filing.link:
        faults.append(("repeat", "An outage that follows another cannot repeat."))
    return [refusal("series", message, field=field) for field, message in faults]
