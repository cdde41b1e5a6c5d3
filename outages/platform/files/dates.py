"""Reads a date or a time in any spelling that has one reading."""

import calendar
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from decimal import Decimal

from outages.platform.clock import FIRST_YEAR, LAST_YEAR, MARKET_ZONE

_ADVICE = "Give a date as 2024-07-31 or 7/31/2024, and a time after it as 17:00."
_MONTHS = {
    spelling.lower(): number
    for number in range(1, 13)
    for spelling in (calendar.month_name[number], calendar.month_abbr[number])
} | {"sept": 9}
_WEEKDAYS = "|".join((*calendar.day_name, *calendar.day_abbr)).lower()
_NAME = rf"(?P<month>{'|'.join(sorted(_MONTHS, reverse=True))})\.?"
_DAY, _GAP = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?", r"(?:[-/]|[.,]? )"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_CLOCK = (
    r"(?:(?:t|,? |:| at )(?P<hour>\d{1,2})(?=:| ?[ap])"
    r"(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?)(?:[.,]\d+)?)?)?(?: ?(?P<half>[ap])\.?m\.?)?)?"
    r"(?: ?\(?(?P<zone>z|utc|gmt|p[sdp]?t|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?)\)?)?"
)
_SHAPES = [
    re.compile(rf"(?:(?:{_WEEKDAYS})\.?,? )?{each}{_CLOCK}", re.ASCII)
    for each in (
        rf"(?P<one>\d{{1,2}})(?P<mark>[-/.])(?P<other>\d{{1,2}})(?P=mark){_YEAR}",
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d{1,2})(?P=mark)(?P<day>\d{1,2})",
        rf"{_DAY}{_GAP}?{_NAME}{_GAP}?{_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}{_GAP}{_YEAR}",
        rf"(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}",
    )
]
_MONTH_SHAPES = [
    re.compile(each, re.ASCII)
    for each in (
        r"(?P<year>\d{4})(?:[-/.m]|(?=\d\d))(?P<month>\d{1,2})",
        r"(?P<month>\d{1,2})[-/.](?P<year>\d{4})",
        rf"{_NAME}{_GAP}?{_YEAR}",
        rf"(?P<year>\d{{4}}){_GAP}{_NAME}",
    )
]
_SERIAL, _SERIAL_START = re.compile(r"\d{5}([.,]\d+)?", re.ASCII), datetime(1899, 12, 30)  # noqa: DTZ001

NUMBERED = r"^[0-9]{1,2}(/[0-9]{1,2}/[0-9]{2}|[-/.][0-9]{1,2}[-/.][0-9]{4})(,? +[0-9]|$)"
"""A date that might have its day or its month first."""


@dataclass(frozen=True)
class Order:
    """A file's dates that can be read only with the day first, or only with the month first."""

    day_first: str = ""
    month_first: str = ""

    @classmethod
    def among(cls, numbered: Iterable[str]) -> "Order":
        found: dict[str, str] = {}
        for text in numbered:
            one, other = map(int, re.split(r"[-/.]", text)[:2])
            if min(one, other) <= 12 < max(one, other) <= 31:
                found.setdefault("day_first" if one > other else "month_first", text)
        return cls(**found)

    def month_and_day(self, one: int, other: int, mark: str) -> tuple[int, int]:
        """With nothing to go by, slashes are in US order."""
        if self.month_first and other <= 12 < one:
            raise ValueError(
                f"It has the day first, but {self.month_first} has the month first. Write every "
                "date one way, such as 2024-07-31."
            )
        if self.month_first or other > 12:
            return one, other
        if self.day_first or one > 12:
            return other, one
        if mark != "/" and one != other:
            raise ValueError("The day or the month could be first. Write it as 2024-07-31.")
        return one, other


def _tidy(text: str) -> str:
    return " ".join(text.lower().split())


def _year(text: str) -> int:
    """Two digits are read as `strptime` reads them."""
    return int(text) + (0 if len(text) == 4 else 1900 if int(text) > 68 else 2000)


def read_time(text: str, order: Order) -> datetime:
    """With a zone only if the text has one other than PT."""
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    if _SERIAL.fullmatch(text):
        seconds = round(Decimal(text.replace(",", ".")) * 24 * 3600)
        value = _SERIAL_START + timedelta(seconds=seconds)
        if FIRST_YEAR <= value.year <= LAST_YEAR:
            return value
    text = _tidy(text)
    for shape in _SHAPES:
        if found := shape.fullmatch(text):
            return _from_parts(found.groupdict(""), order)
    raise ValueError(_ADVICE)


def _from_parts(parts: dict[str, str], order: Order) -> datetime:
    if "one" in parts:
        month, day = order.month_and_day(int(parts["one"]), int(parts["other"]), parts["mark"])
    else:
        month, day = _MONTHS.get(parts["month"]) or int(parts["month"]), int(parts["day"])
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] == "p") if 1 <= hour <= 12 else -1
    ends_day = (hour, minute, second) == (24, 0, 0)
    try:
        value = datetime(_year(parts["year"]), month, day, hour - ends_day, minute, second)  # noqa: DTZ001
        value += timedelta(hours=ends_day)
    except (ValueError, OverflowError):
        raise ValueError(f"{_ADVICE} There is no such day or time.") from None
    return value.replace(tzinfo=_zone(parts["zone"], value))


def _zone(name: str, value: datetime) -> tzinfo | None:
    if name in ("", "pt", "ppt"):
        return None
    if name in ("pst", "pdt"):
        local = [value.replace(tzinfo=MARKET_ZONE, fold=fold).tzname() for fold in (0, 1)]
        if name.upper() not in local:  # It could be meant to the letter, or loosely.
            raise ValueError(f"Pacific time is then {local[0]}. Write that, or PT.")
        return timezone(timedelta(hours=-8 if name == "pst" else -7))
    if not (offset := re.search(r"([+-])(\d\d?):?(\d\d)?$", name)):
        return UTC
    size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
    if size > timedelta(hours=14):
        raise ValueError(f"No zone has that offset. {_ADVICE}")
    return timezone(-size if offset[1] == "-" else size)


def read_month(text: str) -> date | None:
    """The first day of a month that is given with no day."""
    for shape in _MONTH_SHAPES:
        if found := shape.fullmatch(_tidy(text)):
            with suppress(ValueError):
                month = _MONTHS.get(found["month"]) or int(found["month"])
                return date(_year(found["year"]), month, 1)
    return None
