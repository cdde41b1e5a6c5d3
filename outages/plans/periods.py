"""The month or year that a plan is for, and the dates that its filing turns on."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import Self

from outages.platform.clock import DAY, check_year, wall_clock
from outages.requests.rules.editions import PlanRules, edition_at
from outages.tariff.calendar import add_business_days
from outages.tariff.months import Month
from outages.tariff.parameters import values_on


@dataclass(frozen=True)
class Period:
    first_date: date
    is_yearly: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        if re.fullmatch(r"[1-9]\d{3}", text.strip(), re.ASCII):
            check_year(first_date := date(int(text), 1, 1))
            return cls(first_date, is_yearly=True)
        try:
            return cls(Month.parse(text).first_date)
        except ValueError:
            raise ValueError("Give a month as 2024-07, or a year as 2025.") from None

    def __str__(self) -> str:
        return str(self.first_date.year if self.is_yearly else self.months[0])

    @property
    def label(self) -> str:
        return str(self) if self.is_yearly else self.months[0].label

    @property
    def months(self) -> list[Month]:
        return [Month.of(self.first_date) + each for each in range(12 if self.is_yearly else 1)]

    @property
    def last_date(self) -> date:
        return self.months[-1].last_date

    @property
    def span(self) -> tuple[datetime, datetime]:
        return wall_clock(self.first_date), wall_clock(self.last_date, 24)

    @property
    def fields(self) -> dict[str, object]:
        """As a record stores it."""
        return {"first_date": self.first_date, "is_yearly": self.is_yearly}


@dataclass(frozen=True)
class Timetable:
    """Each is the last day on which the thing is in time."""

    due_date: date
    notice_date: date
    correction_date: date
    caveat: str

    @property
    def due_at(self) -> datetime:
        return wall_clock(self.due_date, 24)

    @property
    def closes_at(self) -> datetime:
        """From then on, the supply plan settles any mismatch."""
        return wall_clock(self.correction_date, 24)


def _due_date(period: Period) -> date:
    first_date, values = period.first_date, values_on(period.first_date)
    if period.is_yearly:
        return add_business_days(date(first_date.year - 1, 11, 1), -1, values)
    return first_date - values.whole("showing_days") * DAY


def plan_rules_of(period: Period) -> PlanRules:
    """A showing keeps the edition that was in force when its plans were due."""
    return edition_at(_due_date(period)).plans


def timetable_of(period: Period, rules: PlanRules | None = None) -> Timetable:
    """Under its own edition's rules, or under others."""
    values, rules = values_on(period.first_date), rules or plan_rules_of(period)

    def before(name: str) -> date:
        return period.first_date - values.whole(name) * DAY

    if period.is_yearly:
        later = before("yearly_notice_days"), before("yearly_correction_days")
        return Timetable(_due_date(period), *later, values.caveat("yearly_correction_days"))
    later = before(rules.notice_days), before(rules.correction_days)
    return Timetable(_due_date(period), *later, "")


def coming_periods(now: datetime) -> list[Period]:
    """This month, the three after it and next year."""
    month = Month.of(now)
    months = [Period((month + ahead).first_date) for ahead in range(4)]
    return [*months, Period(date(month.year + 1, 1, 1), is_yearly=True)]
