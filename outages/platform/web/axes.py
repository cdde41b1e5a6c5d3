"""The time axis that charts and timelines share. Positions are percentages of its length."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import count

from outages.platform.clock import DAY, HOUR, MARKET_ZONE, market_date, wall_clock

MOST_TICKS = 7
_HOURS_APART = (1, 2, 3, 6, 12, 24, 48, 96, 168, 336)
_LAST_LABEL_X = 93


@dataclass(frozen=True)
class Axis:
    start_at: datetime
    end_at: datetime
    now: datetime

    def x(self, instant: datetime) -> float:
        share = (instant - self.start_at) / (self.end_at - self.start_at)
        return round(100 * min(max(share, 0), 1), 3)

    @property
    def now_x(self) -> float | None:
        return self.x(self.now) if self.start_at < self.now < self.end_at else None

    @property
    def ticks(self) -> list[tuple[float, str]]:
        found = []
        for instant, label in self._round_times():
            if self.x(instant) > _LAST_LABEL_X:
                break
            if instant >= self.start_at:
                found.append((self.x(instant), label))
        return found

    def _round_times(self) -> Iterator[tuple[datetime, str]]:
        length, first = self.end_at - self.start_at, market_date(self.start_at)
        if hours := next((n for n in _HOURS_APART if (length - HOUR) / (n * HOUR) < MOST_TICKS), 0):
            for hour in count(0, hours):
                local = (instant := wall_clock(first, hour)).astimezone(MARKET_ZONE)
                yield instant, f"{local:%H:%M}" if local.hour else f"{local.day} {local:%b}"
        for months in count(first.month - 1, -(-length // (31 * DAY * MOST_TICKS))):
            day = date(first.year + months // 12, months % 12 + 1, 1)
            yield wall_clock(day), f"{day:%b %Y}"
