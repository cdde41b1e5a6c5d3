"""The MW that requests compete for: a need, a unit's free MW, an offer, an import allocation."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from outages.tariff.pieces import Integers
from settlement.cover.search.grid import Floats
from settlement.cover.search.program import NO_ROW, Program

UNLIMITED = 0
_AMPLE_MW, _SLACK_MW = 1e9, 1e-6


class Draw(NamedTuple):
    """What each MW of a block takes of a limit, from one bound to another."""

    limit: int
    first: int
    last: int
    rate: float = 1


class Limits:
    """A limit gets rows only once a solution has broken it. Most never are."""

    def __init__(self, slots: int) -> None:
        self._keys: dict[Hashable, int] = {None: UNLIMITED}
        self._curves: list[Floats] = [np.full(slots, _AMPLE_MW)]
        self._drawn: dict[int, list[tuple[int, int, int, float]]] = defaultdict(list)

    def add(self, key: Hashable, room: Floats) -> int:
        """One that is given again keeps the larger room."""
        index = self._keys.setdefault(key, len(self._curves))
        if index == len(self._curves):
            self._curves.append(room)
        self._curves[index] = np.maximum(self._curves[index], room)
        return index

    def close(self) -> None:
        """No more are added."""
        self.room: Floats = np.array(self._curves)
        self.rows: Integers = np.full(self.room.shape, NO_ROW)
        self.is_contested = np.zeros(len(self.room), bool)
        self._may_peak = np.zeros(self.room.shape, bool)

    def enter(self, column: int, draws: Iterable[Draw]) -> None:
        for each in draws:
            self._drawn[each.limit].append((column, *each[1:]))
            self._may_peak[each.limit, each.first] = True

    def prices(self, duals: Floats) -> Floats:
        """By bound and limit: what a MW is worth up to there."""
        return running(-duals[self.rows])

    def left(self, held: Iterable[tuple[Iterable[Draw], float]]) -> Floats:
        left = self.room.copy()
        for draws, mw in held:
            take(left, draws, mw)
        return left

    def enforce(self, program: Program, left: Floats) -> bool:
        """Gives rows to the limits that are overdrawn. Returns whether any was."""
        is_over = (left < -_SLACK_MW) & (self.rows == NO_ROW)
        self.is_contested |= is_over.any(axis=1)
        self._may_peak |= is_over & (np.diff(left, axis=1, prepend=0) != 0)
        return self.add_rows(program) and bool(is_over.any())

    def add_rows(self, program: Program) -> bool:
        """A limit is tightest where a block starts or where its room falls."""
        is_due = self._may_peak & self.is_contested[:, None] & (self.rows == NO_ROW)
        limits, slots = np.nonzero(is_due)
        if not len(limits):
            return False
        parts = []
        for limit in np.unique(limits).tolist():
            own = np.flatnonzero(limits == limit)
            columns, first, last, rates = np.array(self._drawn[limit]).T
            at, drawn = np.nonzero((first <= slots[own, None]) & (slots[own, None] < last))
            parts.append((own[at], columns[drawn].astype(int), rates[drawn]))
        rows, columns, rates = map(np.hstack, zip(*parts, strict=True))
        self.rows[limits, slots] = program.add_rows(
            self.room[limits, slots], (rows, columns, rates)
        )
        return True


def running(values: Floats) -> Floats:
    """From a row of slots for each thing, to a row for each bound with the sums up to it."""
    sums = np.zeros((values.shape[1] + 1, len(values)))
    np.cumsum(values.T, axis=0, out=sums[1:])
    return sums


def take(left: Floats, draws: Iterable[Draw], mw: float) -> None:
    for limit, first, last, rate in draws:
        left[limit, first:last] -= rate * mw


def most_mw(left: Floats, draws: Iterable[Draw]) -> float:
    return min(float(left[limit, a:b].min()) / rate for limit, a, b, rate in draws)
