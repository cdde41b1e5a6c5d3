"""Market time. Instants travel in UTC, because Python subtracts zoned times by the wall clock."""

import re
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

FIRST_YEAR, LAST_YEAR = 2000, 2099
MARKET_ZONE = ZoneInfo("America/Los_Angeles")
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)
MINUTE = timedelta(minutes=1)
SECOND = timedelta(seconds=1)
OPEN_END = datetime(LAST_YEAR + 2, 1, 1, tzinfo=UTC)
"""Stands for an end that is not known. No typed time reaches it, and periods still compare."""


def market_date(instant: datetime) -> date:
    return instant.astimezone(MARKET_ZONE).date()


def from_epoch(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def wall_clock(day: date, hour: int = 0) -> datetime:
    """The instant at which a market day's clock shows `hour`:00. Hour 24 ends the day."""
    return (datetime.combine(day, time(), MARKET_ZONE) + hour * HOUR).astimezone(UTC)


def last_date(end_at: datetime) -> date:
    """The last market day of a period, which excludes its end."""
    return market_date(end_at - end_at.resolution)


def whole_days(start_at: datetime, end_at: datetime) -> tuple[datetime, datetime]:
    """From 00:00 of a period's first day to 24:00 of its last."""
    return wall_clock(market_date(start_at)), wall_clock(last_date(end_at), 24)


def dates_of(start_at: datetime, end_at: datetime) -> list[date]:
    first = market_date(start_at)
    return [first + offset * DAY for offset in range((last_date(end_at) - first).days + 1)]


def is_skipped(value: datetime) -> bool:
    """Whether a time with no zone falls in the hour that the spring clock change leaves out."""
    if value.tzinfo is not None:
        return False
    shown = value.replace(tzinfo=MARKET_ZONE).astimezone(UTC).astimezone(MARKET_ZONE)
    return shown.replace(tzinfo=None) != value


def check_year(day: date) -> None:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"The year must be from {FIRST_YEAR} to {LAST_YEAR}.")


def to_instant(value: datetime) -> datetime:
    """A typed time as a whole UTC second. With no zone it is market time, first occurrence."""
    check_year(value)
    if is_skipped(value):
        raise ValueError(
            f"{value:%H:%M} does not exist on that day: clocks go from 02:00 to 03:00."
        )
    zoned = value if value.tzinfo else value.replace(tzinfo=MARKET_ZONE)
    return zoned.astimezone(UTC).replace(microsecond=0)


def next_whole_hour(instant: datetime) -> datetime:
    """The first whole hour at or after `instant`."""
    hour = instant.astimezone(UTC).replace(minute=0, second=0, microsecond=0)
    return hour if hour == instant else hour + HOUR


def date_text(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def clock_text(instant: datetime) -> str:
    """For a column whose title says PT."""
    if instant == OPEN_END:
        return "Not known"
    local = instant.astimezone(MARKET_ZONE)
    return f"{date_text(local)}, {local:%H:%M}"


def time_text(instant: datetime) -> str:
    return "further notice" if instant == OPEN_END else f"{clock_text(instant)} PT"


def hour_text(start_at: datetime) -> str:
    """Autumn's repeated hour is told from the first."""
    local = start_at.astimezone(MARKET_ZONE)
    return (
        f"{date_text(local)}, {local.hour:02}:00 to {local.hour + 1:02}:00{' again' * local.fold}"
    )


def iso_text(instant: datetime) -> str:
    return instant.astimezone(MARKET_ZONE).isoformat()


def period_text(start_at: datetime, end_at: datetime) -> str:
    if end_at == OPEN_END:
        return f"{time_text(start_at)} until further notice"
    return f"{time_text(start_at).removesuffix(' PT')} to {time_text(end_at)}"


_ISO_TIME = re.compile(r"\b\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d+)?[+-]\d\d:\d\d)?\b")
_ISO_MONTH = re.compile(r"20\d\d-(0[1-9]|1[0-2])")


def times_in_words(text: object) -> str:
    """With each ISO 8601 date or time in it as pages write them. A month must stand alone."""
    if _ISO_MONTH.fullmatch(str(text)):
        return f"{date.fromisoformat(f'{text}-01'):%B %Y}"
    return _ISO_TIME.sub(_in_words, str(text))


def _in_words(found: re.Match[str]) -> str:
    try:
        if not found[1]:
            return date_text(date.fromisoformat(found[0]))
        instant = datetime.fromisoformat(found[0]).astimezone(MARKET_ZONE)
    except (ValueError, OverflowError):
        return found[0]
    return clock_text(instant) + f":{instant.second:02}" * bool(instant.second) + " PT"
