"""MW as a function of time, for rules that must hold at every instant."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from operator import add, sub
from typing import Self

from outages.platform.clock import OPEN_END, iso_text, whole_days
from outages.platform.units import mw_text

Span = tuple[datetime, datetime, Decimal]
ZERO = Decimal(0)


def span_text(span: Span) -> str:
    """Exact to the second, for the audit trail."""
    first, last, mw = span
    end = "an unknown end" if last == OPEN_END else iso_text(last)
    return f"{iso_text(first)} to {end}: {mw_text(mw)}"


@dataclass(frozen=True)
class Steps:
    """`levels_mw[i]` holds from `times[i]` up to `times[i + 1]`. The ends bound the period."""

    times: tuple[datetime, ...]
    levels_mw: tuple[Decimal, ...]

    @classmethod
    def constant(cls, mw: Decimal, start_at: datetime, end_at: datetime) -> Self:
        return cls((start_at, end_at), (mw,))

    @classmethod
    def total(cls, spans: Iterable[Span], start_at: datetime, end_at: datetime) -> Self:
        """The sum of `spans` over a period."""
        changes: dict[datetime, Decimal] = defaultdict(Decimal, {start_at: ZERO})
        for first, last, mw in spans:
            if first < end_at and last > start_at:
                changes[max(first, start_at)] += mw
                changes[min(last, end_at)] -= mw
        level, levels = ZERO, {}
        for time in sorted(changes):
            level += changes[time]
            levels[time] = level
        return cls._merged(levels, end_at)

    @classmethod
    def _merged(cls, levels: dict[datetime, Decimal], end_at: datetime) -> Self:
        times: list[datetime] = []
        for time, level in levels.items():
            if not times or (time < end_at and level != levels[times[-1]]):
                times.append(time)
        return cls((*times, end_at), tuple(levels[time] for time in times))

    def __str__(self) -> str:
        return "; ".join(map(span_text, self.spans()))

    @property
    def period(self) -> tuple[datetime, datetime]:
        return self.times[0], self.times[-1]

    def at(self, instant: datetime) -> Decimal:
        """The level at `instant`, or the nearest one if that is outside the period."""
        index = bisect_right(self.times, instant, hi=len(self.levels_mw)) - 1
        return self.levels_mw[max(index, 0)]

    def next_change(self, instant: datetime) -> datetime:
        """The first change after `instant`, or the end."""
        return self.times[bisect_right(self.times, instant, hi=len(self.levels_mw))]

    def during(self, start_at: datetime, end_at: datetime) -> Self:
        """The same levels over a part of the period."""
        inside = self.times[bisect_right(self.times, start_at) : bisect_left(self.times, end_at)]
        return self._merged({time: self.at(time) for time in (start_at, *inside)}, end_at)

    def over(self, start_at: datetime, end_at: datetime) -> Self:
        """The same levels over any period, with 0 outside this one."""
        return self.total(self.spans(), start_at, end_at)

    def trimmed(self) -> Self | None:
        """From the first level above 0 to the last, or None if there is none."""
        held = [span for span in self.spans() if span[2] > 0]
        return self.during(held[0][0], held[-1][1]) if held else None

    def beyond(self, other: "Steps") -> Self | None:
        """The MW by which this exceeds `other`, whatever their periods."""
        return (self - other.over(*self.period)).at_least(ZERO).trimmed()

    def within(self, other: "Steps") -> Self | None:
        """The MW that this shares with `other`, whatever their periods."""
        return self.at_most(other.over(*self.period)).trimmed()

    def daily_peaks(self) -> Self:
        """Each market day's highest level, held for the whole of that day."""
        period = whole_days(*self.period)
        peaks = self.constant(ZERO, *period)
        for first, last, mw in self.spans():
            peaks = peaks.at_least(self.total([(*whole_days(first, last), mw)], *period))
        return peaks

    def daily_lows(self) -> Self:
        """Each market day's lowest level within the period, which stays as it is."""
        top = self.constant(self.highest_mw, *self.period)
        return top - (top - self).daily_peaks().during(*self.period)

    def spans(self) -> Iterator[Span]:
        return zip(self.times, self.times[1:], self.levels_mw, strict=False)

    @property
    def highest_mw(self) -> Decimal:
        return max(self.levels_mw)

    @property
    def lowest_mw(self) -> Decimal:
        return min(self.levels_mw)

    @property
    def peak_text(self) -> str:
        """Such as "90 MW" or, if the level varies, "up to 90 MW"."""
        return "up to " * (self.lowest_mw < self.highest_mw) + mw_text(self.highest_mw)

    @property
    def lowest_at(self) -> datetime:
        return self.times[self.levels_mw.index(self.lowest_mw)]

    def _combine(
        self, other: "Steps | Decimal", how: Callable[[Decimal, Decimal], Decimal]
    ) -> Self:
        if not isinstance(other, Steps):
            if len(self.levels_mw) == 1:
                return type(self)(self.times, (how(self.levels_mw[0], other),))
            other = Steps.constant(other, self.times[0], self.times[-1])
        ours, theirs, end_at = self.times, other.times, self.times[-1]
        if (theirs[0], theirs[-1]) != (ours[0], end_at):
            raise ValueError("Steps over different periods cannot be combined.")
        times, levels = [ours[0]], [how(self.levels_mw[0], other.levels_mw[0])]
        one = two = 1  # The next change of each.
        while (time := ours[one] if ours[one] < theirs[two] else theirs[two]) < end_at:
            one, two = one + (ours[one] == time), two + (theirs[two] == time)
            if (level := how(self.levels_mw[one - 1], other.levels_mw[two - 1])) != levels[-1]:
                times.append(time)
                levels.append(level)
        return type(self)((*times, end_at), tuple(levels))

    def __add__(self, other: "Steps | Decimal") -> Self:
        return self._combine(other, add)

    def __sub__(self, other: "Steps | Decimal") -> Self:
        return self._combine(other, sub)

    def at_most(self, other: "Steps | Decimal") -> Self:
        return self._combine(other, min)

    def at_least(self, other: "Steps | Decimal") -> Self:
        return self._combine(other, max)

    def mapped(self, how: Callable[..., Decimal], *others: "Steps") -> Self:
        """`how` takes this level, then that of each of `others`, all through this period."""
        first, last = self.period
        curves: list[Steps] = [self, *(each.over(first, last) for each in others)]
        times = sorted({time for each in curves for time in each.times[:-1]})
        return self._merged({t: how(*(each.at(t) for each in curves)) for t in times}, last)

    def where(self, mask: "Steps") -> Self:
        """These levels while `mask` is above 0, and otherwise 0."""
        return self.mapped(lambda mw, is_open: mw if is_open > 0 else ZERO, mask)


def period_of(spans: Iterable[tuple[datetime, datetime] | Span]) -> tuple[datetime, datetime]:
    """From the first start to the last end."""
    starts, ends = zip(*(span[:2] for span in spans), strict=True)
    return min(starts), max(ends)
