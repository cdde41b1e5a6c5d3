"""What a month is settled on besides its records: the rules, the values and the calendar."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import Protocol

import numpy as np

from outages.platform.clock import MARKET_ZONE, from_epoch
from outages.platform.units import HOUR_SECONDS
from outages.tariff import formats
from outages.tariff.months import Month
from outages.tariff.pieces import Exact, Flags, Integers

REPEATED_HOUR = 25

FIRST_METHOD, METHOD = 1, 2
"""A correction that would change an issued cent takes a new number, and the old way stays.

docs/statements.md lists what each method does otherwise.
"""


class Values(Protocol):
    def text(self, name: str) -> str: ...
    def number(self, name: str) -> Decimal: ...
    def whole(self, name: str) -> int: ...
    def codes(self, name: str) -> frozenset[str]: ...
    def hours(self, name: str) -> tuple[int, int]: ...


@dataclass(frozen=True)
class Hours:
    """Each array has a value for each hour of a month."""

    windows: Integers
    day: Integers
    """Of the month, from 1."""
    clock: Integers
    """The hour ending by the wall clock, on which autumn has two hours 2."""
    ending: Integers
    """As the market numbers it: the second of those is 25."""

    def on_days(self, days: Collection[int]) -> Flags:
        return np.isin(self.day, list(days))

    def between(self, first: int, last: int) -> Flags:
        return (first <= self.clock) & (self.clock <= last)

    def by_day(self, values: Exact, among: Flags) -> Exact:
        """Sums rows that have a column for each hour `among`. Column 0 is the month's first day."""
        days, firsts = np.unique(self.day[among], return_index=True)
        sums = np.zeros((len(values), self.day[-1]), values.dtype)
        sums[:, days - 1] = np.add.reduceat(values, firsts, axis=1)
        return sums


@cache
def hours_of(month: Month) -> Hours:
    first, last = month.seconds
    starts = np.arange(first, last, HOUR_SECONDS)
    local = [from_epoch(start).astimezone(MARKET_ZONE) for start in starts.tolist()]
    return Hours(
        np.column_stack([starts, starts + HOUR_SECONDS]),
        np.array([each.day for each in local]),
        np.array([each.hour + 1 for each in local]),
        np.array([REPEATED_HOUR if each.fold else each.hour + 1 for each in local]),
    )


@dataclass(frozen=True)
class Schedule:
    """A product's assessment hours."""

    mask: Flags
    days: tuple[int, ...]
    hours_a_day: int


@dataclass(frozen=True, kw_only=True)
class Basis:
    rules: str
    month: Month
    values: Values
    workdays: tuple[int, ...]
    standards: Mapping[str, Fraction] = field(default_factory=dict)
    """For `scp`: each pool's availability standard."""
    method: int = METHOD
    _flexible: dict[int, Schedule] = field(default_factory=dict, init=False, repr=False)

    @property
    def is_first_method(self) -> bool:
        return self.method == FIRST_METHOD

    @property
    def hours(self) -> Hours:
        return hours_of(self.month)

    @cached_property
    def period(self) -> tuple[int, int]:
        return int(self.hours.windows[0, 0]), int(self.hours.windows[-1, 1])

    def date(self, day: int) -> date:
        return self.month.first_date.replace(day=day)

    def share(self, name: str) -> Fraction:
        return Fraction(self.values.number(name)) / 100

    def contract_mask(self, contract_hours: str) -> Flags:
        """The hours of a subset-of-hours contract. With none stated, every hour."""
        if not contract_hours:
            return np.ones(len(self.hours.day), bool)
        wanted, first = formats.weekly_hours(contract_hours), self.month.first_date.weekday()
        weekdays = (first + self.hours.day - 1) % 7
        return np.array([each in wanted for each in zip(weekdays, self.hours.clock, strict=True)])

    def _schedule(self, name: str, days: tuple[int, ...]) -> Schedule:
        first, last = self.values.hours(name)
        mask = self.hours.between(first, last) & self.hours.on_days(days)
        return Schedule(mask, days, last - first + 1)

    @cached_property
    def generic(self) -> Schedule:
        return self._schedule("assessment_hours", self.workdays)

    def flexible(self, category: int) -> Schedule:
        if category not in self._flexible:
            on_workdays = str(category) in self.values.codes("flexible_workday_categories")
            days = self.workdays if on_workdays else tuple(day.day for day in self.month.dates)
            self._flexible[category] = self._schedule(f"flexible_hours_{category}", days)
        return self._flexible[category]
