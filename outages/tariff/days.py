"""A run of whole market days, as a page shows them, and the runs before and after it."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Self

from outages.platform.clock import DAY, FIRST_YEAR, LAST_YEAR, date_text, wall_clock
from outages.tariff.months import Month

SPANS = ("day", "week", "month", "year")


@dataclass(frozen=True)
class Days:
    """Both dates are included."""

    first_date: date
    last_date: date

    @classmethod
    def around(cls, day: date, span: str) -> Self:
        monday, month = day - day.weekday() * DAY, Month.of(day)
        first, last = {
            "day": (day, day),
            "week": (monday, monday + 6 * DAY),
            "month": (month.first_date, month.last_date),
            "year": (date(day.year, 1, 1), date(day.year, 12, 31)),
        }[span]
        return cls(max(first, date(FIRST_YEAR, 1, 1)), min(last, date(LAST_YEAR, 12, 31)))

    @property
    def count(self) -> int:
        return (self.last_date - self.first_date).days + 1

    @property
    def period(self) -> tuple[datetime, datetime]:
        return wall_clock(self.first_date), wall_clock(self.last_date, 24)

    @property
    def span(self) -> str | None:
        """One of `SPANS`, if it is exactly one."""
        return next((each for each in SPANS if self.around(self.first_date, each) == self), None)

    @property
    def label(self) -> str:
        first = self.first_date
        named = {"day": date_text(first), "month": Month.of(first).label, "year": str(first.year)}
        return named.get(self.span or "") or f"{date_text(first)} to {date_text(self.last_date)}"

    @property
    def query(self) -> str:
        return f"first_day={self.first_date}&last_day={self.last_date}"

    def beside(self, step: int) -> Self | None:
        """The run before (-1) or after (1) it, unless the calendar ends first."""
        first, last = (each + step * self.count * DAY for each in (self.first_date, self.last_date))
        day = first if step > 0 else last
        if not FIRST_YEAR <= day.year <= LAST_YEAR:
            return None
        return self.around(day, self.span) if self.span else type(self)(first, last)
