"""The course of an outage: what it takes away at each instant, and when each MW was received."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple, Self

from outages.platform.units import MAX_MW
from outages.tariff.steps import ZERO, Steps, period_of

UNACCEPTED = "EXCUSE_NOT_ACCEPTED"
"""Stands for an exempt nature of work that was claimed after the fact, and is not accepted."""

NatureSpan = tuple[datetime, datetime, str]


class Stretch(NamedTuple):
    start_at: datetime
    end_at: datetime
    lost_mw: Decimal
    charging_mw: Decimal | None
    nature_of_work: str


def mask(start_at: datetime, end_at: datetime) -> Steps:
    """Lets everything through for a period."""
    return Steps.constant(MAX_MW, start_at, end_at)


@dataclass(frozen=True)
class Course:
    lost: Steps
    nature_of_work: str
    charging: Steps | None = None
    """The charging MW lost, over the same period, if it states its own."""
    earlier_natures: tuple[tuple[datetime, str], ...] = ()
    """Each holds until its time, in order. `nature_of_work` holds after the last."""

    @property
    def period(self) -> tuple[datetime, datetime]:
        return self.lost.period

    @property
    def charging_lost(self) -> Steps:
        """Storage loses as much charging as discharging, unless it says otherwise."""
        return self.charging or self.lost

    @property
    def extent(self) -> Steps:
        """Above 0 whenever it takes anything away."""
        return self.lost.at_least(self.charging_lost)

    def nature_at(self, instant: datetime) -> str:
        earlier = (nature for until, nature in self.earlier_natures if instant < until)
        return next(earlier, self.nature_of_work)

    @property
    def natures(self) -> list[NatureSpan]:
        first, last = self.period
        times = [first, *(at for at, _ in self.earlier_natures if first < at < last), last]
        return [(start, end, self.nature_at(start)) for start, end in pairwise(times)]

    def with_natures(self, natures: Sequence[NatureSpan]) -> Self:
        """They run on from one another, and the last goes on. Its name is the last that is real."""
        joined = [(list(own)[-1][1], name) for name, own in groupby(natures, key=lambda n: n[2])]
        if joined[-1][1] == UNACCEPTED:
            return replace(self, earlier_natures=tuple(joined))
        return replace(self, nature_of_work=joined[-1][1], earlier_natures=tuple(joined[:-1]))

    def recoded(self, nature_of_work: str, where: Steps) -> Self:
        """With another nature while `where` is above 0."""
        first, last = self.period
        where = where.over(first, last)
        times = sorted({*where.times, *(start for start, _, _ in self.natures)})
        return self.with_natures(
            [
                (a, b, nature_of_work if where.at(a) else self.nature_at(a))
                for a, b in pairwise(times)
            ]
        )

    def over(self, start_at: datetime, end_at: datetime) -> Self:
        charging = self.charging and self.charging.over(start_at, end_at)
        return replace(self, lost=self.lost.over(start_at, end_at), charging=charging)

    def trimmed(self) -> Self | None:
        """From the first MW that it takes away to the last, or None if it takes none."""
        extent = self.extent.trimmed()
        return self.over(*extent.period) if extent else None

    def where(self, limit: Steps) -> Self:
        charging = self.charging and self.charging.where(limit)
        return replace(self, lost=self.lost.where(limit), charging=charging)

    def at_least(self, other: "Course") -> Self:
        """The greater MW at each instant, under its own natures."""
        period = period_of([self.period, other.period])
        own, theirs = self.over(*period), other.over(*period)
        charging = own.charging_lost.at_least(theirs.charging_lost)
        is_stated = own.charging or theirs.charging
        return replace(own, lost=own.lost.at_least(theirs.lost), charging=is_stated and charging)

    def beyond(self, other: "Course") -> Steps | None:
        """Above 0 where it takes away more than `other`, charging or discharging."""
        theirs = other.over(*self.period)
        more = (self.lost - theirs.lost).at_least(self.charging_lost - theirs.charging_lost)
        return more.at_least(ZERO).trimmed()

    def differences(self, other: "Course") -> Steps | None:
        """Above 0 wherever the two differ, in MW or in the nature of MW that either takes."""
        own, theirs = (each.over(*period_of([self.period, other.period])) for each in (self, other))
        times = sorted({at for each in (own, theirs) for s in each.stretches() for at in s[:2]})

        def said(course: Course, at: datetime) -> object:
            mw = course.lost.at(at), course.charging_lost.at(at)
            return mw, any(mw) and course.nature_at(at)

        spans = [(a, b, MAX_MW) for a, b in pairwise(times) if said(own, a) != said(theirs, a)]
        return Steps.total(spans, *own.period).trimmed()

    def stretches(self) -> Iterator[Stretch]:
        """Those in which it takes anything away."""
        changes = {*self.lost.times, *self.charging_lost.times, *(n[0] for n in self.natures)}
        for first, last in pairwise(sorted(changes)):
            lost, charging = self.lost.at(first), self.charging.at(first) if self.charging else None
            if lost or charging:
                yield Stretch(first, last, lost, charging, self.nature_at(first))


def layers(said: Sequence[tuple[datetime, Course]]) -> list[tuple[datetime, Course]]:
    """The last course, in parts by when they were received. `said` is each version, oldest first.

    A MW was received with the first version from which it has stood without a break.
    """
    current = said[-1][1]
    lost, charging, found = current.lost, current.charging_lost, []
    for position in range(len(said) - 1, 0, -1):
        earlier = said[position - 1][1].over(*current.period)
        below = lost.at_most(earlier.lost), charging.at_most(earlier.charging_lost)
        found.append((said[position][0], lost - below[0], charging - below[1]))
        lost, charging = below
    parts = (
        (received_at, replace(current, lost=lost, charging=current.charging and charging))
        for received_at, lost, charging in [(said[0][0], lost, charging), *reversed(found)]
    )
    return [(received_at, part) for received_at, part in parts if part.extent.highest_mw]
