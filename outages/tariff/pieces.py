"""Cuts time into pieces on which every level is constant, for many resources at once."""

from collections.abc import Iterable
from copy import copy
from fractions import Fraction
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Exact = NDArray[Any]
"""Whole numbers or, where a rule divides, Fractions."""


def table(rows: Iterable[tuple[int, ...]]) -> Integers:
    """Rows of (resource index, start, end, watts)."""
    return np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, 4)


def scaled(amount: Exact, top: Exact, bottom: Exact) -> Exact:
    """amount x top / bottom, exactly, and 0 where `bottom` is 0."""
    rows = zip(amount.tolist(), top.tolist(), bottom.tolist(), strict=True)
    return np.array([(a if t == b else Fraction(a * t, b)) if b else 0 for a, t, b in rows], object)


class Pieces:
    """Time outside the windows is cut out and the resources are laid end to end.

    That leaves one line, on which each start and end in `tables` is a point.
    """

    def __init__(self, count: int, windows: Integers, tables: Iterable[Integers]) -> None:
        """`windows` are sorted rows of (start, end)."""
        self.count, self.windows = count, windows
        self._before = np.concatenate([[0], np.cumsum(windows[:, 1] - windows[:, 0])])
        self._length = int(self._before[-1])
        firsts = (np.arange(count)[:, None] * self._length + self._before[:-1]).ravel()
        ends = [self._on_line(rows, column) for rows in tables for column in (1, 2)]
        points = np.sort(np.concatenate([firsts, [count * self._length], *ends]), kind="stable")
        self._points = points[np.concatenate([[True], points[1:] != points[:-1]])]
        self._firsts = np.searchsorted(self._points, firsts)
        self.seconds = np.diff(self._points)
        self._cell = np.repeat(
            np.arange(len(firsts)), np.diff(self._firsts, append=len(self.seconds))
        )
        self.resource, self.window = np.divmod(self._cell, len(windows))

    def _on_line(self, rows: Integers, column: int) -> Integers:
        times, starts, before = rows[:, column], self.windows[:, 0], self._before
        window: Any = 0
        if len(starts) > 1:
            window = np.maximum(np.searchsorted(starts, times, side="right") - 1, 0)
        seconds = np.minimum(
            before[window] + np.maximum(times - starts[window], 0), before[window + 1]
        )
        placed: Integers = rows[:, 0] * self._length + seconds
        return placed

    @property
    def starts(self) -> Integers:
        offsets = self._points[:-1] % self._length - self._before[self.window]
        starts: Integers = self.windows[self.window, 0] + offsets
        return starts

    def level(self, rows: Integers) -> Integers:
        """The sum on each piece of some rows of the tables."""
        changes = np.zeros(len(self._points), np.int64)
        if not len(rows):
            return changes[:-1]
        starts, ends = self._bounds(rows)
        np.add.at(changes, starts, rows[:, 3])
        np.subtract.at(changes, ends, rows[:, 3])
        return np.cumsum(changes)[:-1]

    def _bounds(self, rows: Integers) -> list[Integers]:
        return [np.searchsorted(self._points, self._on_line(rows, column)) for column in (1, 2)]

    def pairs(self, rows: Integers) -> tuple[Integers, Integers]:
        """The place of each of some rows of the tables, beside each piece that it lasts through."""
        starts, ends = self._bounds(rows)
        counts = ends - starts
        row = np.repeat(np.arange(len(rows)), counts)
        return row, np.arange(len(row)) + (ends - np.cumsum(counts))[row]

    def only(self, chosen: Integers) -> Self:
        """Some of the pieces, each as often as it is chosen. They serve to `pick`, not to sum."""
        some = copy(self)
        for name in ("seconds", "_cell", "resource", "window"):
            setattr(some, name, getattr(self, name)[chosen])
        return some

    def pick(self, cells: Exact) -> Exact:
        """From a value for each resource and window to one for each piece."""
        return cells.reshape(-1)[self._cell]

    def total(self, watts: Exact) -> Exact:
        """Watt-seconds, with a row for each resource and a column for each window."""
        summed: Exact = np.add.reduceat(watts * self.seconds, self._firsts)
        return summed.reshape(self.count, -1)
