"""The written forms of market values. Each parser raises ValueError with the form it expects."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import lru_cache

from outages.platform.clock import FIRST_YEAR, LAST_YEAR

MONTH_NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
RULE_SET_TITLES = {
    "scp": "Standard Capacity Product",
    "raaim-2016": "RAAIM rules of 2016",
    "raaim-2018": "RAAIM rules of 2018",
}
RULE_SETS = tuple(RULE_SET_TITLES)
EDITION_TITLES = {
    "2015": "Draft rules of 2015",
    "2020": "Proposal of 2020",
    "2021": "Rules since July 2021",
}
EDITIONS = tuple(EDITION_TITLES)
_THANKSGIVING = "not the day after thanksgiving"


@lru_cache(maxsize=256)
def number(text: str) -> Decimal:
    if not re.fullmatch(r"\d{1,4}(\.\d{1,6})?", text, re.ASCII):
        raise ValueError("Give a number under 10,000, such as 7.34.")
    return Decimal(text)


def percent(text: str) -> Decimal:
    if number(text) > 100:
        raise ValueError("Give a percentage from 0 to 100.")
    return Decimal(text)


@lru_cache(maxsize=256)
def whole(text: str) -> int:
    if not re.fullmatch(r"\d{1,4}", text, re.ASCII):
        raise ValueError("Give a whole number under 10,000.")
    return int(text)


def hour(text: str) -> int:
    if whole(text) > 23:
        raise ValueError("Give an hour from 0 to 23.")
    return int(text)


@lru_cache(maxsize=64)
def codes(text: str) -> frozenset[str]:
    items = [item.strip() for item in text.split(",")]
    if not all(re.fullmatch(r"\w{1,64}", item, re.ASCII) for item in items):
        raise ValueError("Give codes with commas between them.")
    return frozenset(items)


def resource_ids(text: str) -> frozenset[str]:
    items = [] if text.strip().lower() == "none" else [each.strip() for each in text.split(",")]
    if not all(re.fullmatch(r"[ -~]{1,64}", item) for item in items):
        raise ValueError("Give resource IDs with commas between them, or none.")
    return frozenset(item.upper() for item in items)


def rule_set(text: str) -> str:
    if text not in RULE_SETS:
        raise ValueError(f"Use one of: {', '.join(RULE_SETS)}.")
    return text


def edition(text: str) -> str:
    if text not in EDITIONS:
        raise ValueError(f"Use one of: {', '.join(EDITIONS)}.")
    return text


def switch(text: str) -> bool:
    if text not in ("on", "off"):
        raise ValueError("Use on or off.")
    return text == "on"


def clock_hours(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d\d):00-(\d\d):00", text, re.ASCII)
    if not match or not int(match[1]) < int(match[2]) <= 24:
        raise ValueError("Give two whole hours of one day, as in 06:00-22:00.")
    return int(match[1]), int(match[2])


def _days_after_thanksgiving() -> dict[date, bool]:
    """The Friday from 23 to 29 November."""
    days = (date(year, 11, n) for year in range(FIRST_YEAR, LAST_YEAR + 1) for n in range(23, 30))
    return {day: False for day in days if day.weekday() == WEEKDAYS.index("fri")}


@lru_cache(maxsize=64)
def business_days(text: str) -> dict[date, bool]:
    """The days that differ from workdays, and whether each is a business day."""
    fault = ValueError(
        "Write it as: workdays, not the day after Thanksgiving, not 2024-12-24, also 2024-10-14."
    )
    base, *items = (item.strip() for item in text.lower().split(","))
    closed = _days_after_thanksgiving() if _THANKSGIVING in items else {}
    items = [item for item in items if item != _THANKSGIVING]
    matches = [re.fullmatch(r"(not|also) +(\d{4}-\d\d-\d\d)", item, re.ASCII) for item in items]
    if base != "workdays" or not all(matches):
        raise fault
    try:
        return closed | {date.fromisoformat(m[2]): m[1] == "also" for m in matches if m}
    except ValueError:
        raise fault from None


@lru_cache(maxsize=256)
def hours(text: str) -> dict[int, tuple[int, int]]:
    """The first and last hour ending for each month's number. A season may wrap past December."""
    fault = ValueError("Cover each month once, as in: Mar-May 18-22, Jun-Feb 17-21.")
    names = "|".join(MONTH_NAMES)
    covered = []
    for season in text.lower().split(","):
        match = re.fullmatch(rf"({names})-({names}) +(\d\d?)-(\d\d?)", season.strip(), re.ASCII)
        if not match or not 1 <= int(match[3]) <= int(match[4]) <= 24:
            raise fault
        first, last = MONTH_NAMES.index(match[1]), MONTH_NAMES.index(match[2])
        for step in range((last - first) % 12 + 1):
            covered.append(((first + step) % 12 + 1, (int(match[3]), int(match[4]))))
    if len(covered) != 12 or len(dict(covered)) != 12:
        raise fault
    return dict(covered)


def weekly_hours(text: str) -> frozenset[tuple[int, int]]:
    """Each weekday, from 0 for Monday, with each of its hours ending."""
    names, found = "|".join(WEEKDAYS), set[tuple[int, int]]()
    for part in text.lower().split(","):
        match = re.fullmatch(rf"({names})(?:-({names}))? +(\d\d?)-(\d\d?)", part.strip(), re.ASCII)
        if not match or not 1 <= int(match[3]) <= int(match[4]) <= 24:
            raise ValueError("Give days and hours ending, as in: Mon-Fri 7-22, Sat 9-16.")
        first, last = WEEKDAYS.index(match[1]), WEEKDAYS.index(match[2] or match[1])
        days = [(first + step) % 7 for step in range((last - first) % 7 + 1)]
        found |= {(day, hour) for day in days for hour in range(int(match[3]), int(match[4]) + 1)}
    return frozenset(found)


def wholes(text: str) -> list[int]:
    if not re.fullmatch(r"\d{1,3}(, *\d{1,3})*", text, re.ASCII):
        raise ValueError("Give whole numbers under 1,000, with commas between them.")
    return sorted(int(each) for each in text.split(","))


def weights(text: str) -> list[int]:
    if not re.fullmatch(r"[1-9]\d?(, *[1-9]\d?){0,4}", text, re.ASCII):
        raise ValueError("Give up to five whole numbers from 1 to 99, with commas between them.")
    return [int(each) for each in text.split(",")]


PARSERS: dict[str, Callable[[str], object]] = {
    parser.__name__: parser
    for parser in (
        *(number, percent, whole, hour, codes, rule_set, hours),
        *(edition, switch, clock_hours, business_days, wholes, weights, resource_ids),
    )
}
