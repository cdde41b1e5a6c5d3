import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import Self

from outages.platform.clock import DAY, check_year, market_date, wall_clock


@dataclass(frozen=True, order=True)
class Month:
    """A calendar month in market time."""

    year: int
    number: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"([1-9]\d{3})-(0[1-9]|1[0-2])", text.strip(), re.ASCII)
        if not match:
            raise ValueError(f"{text!r} is not a month. Write it as 2024-07.")
        month = cls(int(match[1]), int(match[2]))
        check_year(month.first_date)
        return month

    @classmethod
    def of(cls, moment: date) -> Self:
        day = market_date(moment) if isinstance(moment, datetime) else moment
        return cls(day.year, day.month)

    def __str__(self) -> str:
        return f"{self.year}-{self.number:02}"

    def __add__(self, months: int) -> Self:
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return type(self)(year, index + 1)

    def __sub__(self, months: int) -> Self:
        return self + -months

    def through(self, last: Self) -> list[Self]:
        count = (last.year - self.year) * 12 + last.number - self.number + 1
        return [self + offset for offset in range(count)]

    @property
    def label(self) -> str:
        return f"{self.first_date:%B %Y}"

    @property
    def first_date(self) -> date:
        return date(self.year, self.number, 1)

    @property
    def last_date(self) -> date:
        return (self + 1).first_date - DAY

    @property
    def dates(self) -> list[date]:
        return [self.first_date + offset * DAY for offset in range(self.last_date.day)]

    @property
    def start_at(self) -> datetime:
        return wall_clock(self.first_date)

    @property
    def end_at(self) -> datetime:
        return (self + 1).start_at

    @property
    def seconds(self) -> tuple[int, int]:
        """Its start and its end, from the epoch."""
        return int(self.start_at.timestamp()), int(self.end_at.timestamp())


def months_of(start_at: datetime, end_at: datetime) -> list[Month]:
    return Month.of(start_at).through(Month.of(end_at - end_at.resolution))
