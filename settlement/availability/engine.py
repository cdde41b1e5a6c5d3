"""MW owed and met at each instant, summed over each day's assessment hours (40.9.3).

It knows no database and never rounds: MW are whole watts and times whole seconds.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Facts:
    """Each is an array of rows (resource index, start, end, watts). Rows add up."""

    committed: Integers
    moved_in: Integers
    moved_out: Integers
    excused: Integers
    counted: Integers
    exempt: Integers
    """Periods in which a resource owes nothing. Any watts above 0 mark one."""


@dataclass(frozen=True)
class Energy:
    """Watt-seconds, with a row for each resource and a column for each window."""

    owed: Integers
    met: Integers


def assess(pmax_w: Integers, windows: Integers, facts: Facts) -> Energy:
    """`windows` are the assessment periods as sorted rows of (start, end)."""
    edges, per_window = _assessed_clock(windows)
    count, length = len(pmax_w), int(per_window[-1])
    if not count:
        empty = np.zeros((0, len(windows)), np.int64)
        return Energy(empty, empty)

    # Time outside the windows is cut out and the resources are laid end to end, which leaves one
    # line on which every change is a point. Levels are constant between neighbouring points.
    def on_line(rows: Integers, column: int) -> Integers:
        return rows[:, 0] * length + _assessed_seconds(rows[:, column], edges, per_window)

    window_starts = (np.arange(count)[:, None] * length + per_window[:-1]).ravel()
    spans = {field.name: getattr(facts, field.name) for field in fields(facts)}
    bounds = {name: (on_line(rows, 1), on_line(rows, 2)) for name, rows in spans.items()}
    ends = [end for pair in bounds.values() for end in pair]
    points = np.unique(np.concatenate([window_starts, [count * length], *ends]))

    def level(name: str) -> Integers:
        changes = np.zeros(len(points), np.int64)
        starts, ends = bounds[name]
        np.add.at(changes, np.searchsorted(points, starts), spans[name][:, 3])
        np.subtract.at(changes, np.searchsorted(points, ends), spans[name][:, 3])
        return np.cumsum(changes)[:-1]

    ceiling = np.maximum(pmax_w[points[:-1] // length] - level("excused"), 0)
    capability = np.maximum(ceiling - level("counted"), 0)
    held = np.minimum(level("committed") + level("moved_in"), ceiling)
    owed = np.maximum(held - level("moved_out"), 0) * (level("exempt") == 0)
    met = np.minimum(owed, capability)

    seconds, first_points = np.diff(points), np.searchsorted(points, window_starts)
    owed_ws, met_ws = (
        np.add.reduceat(watts * seconds, first_points).reshape(count, -1) for watts in (owed, met)
    )
    return Energy(owed_ws, met_ws)


def _assessed_clock(windows: Integers) -> tuple[Integers, Integers]:
    """Each window's start, and the assessed seconds before each window and after the last."""
    return windows[:, 0], np.concatenate([[0], np.cumsum(windows[:, 1] - windows[:, 0])])


def _assessed_seconds(times: Integers, starts: Integers, before: Integers) -> Integers:
    """How many assessed seconds have passed at each of `times`."""
    window = np.maximum(np.searchsorted(starts, times, side="right") - 1, 0)
    seconds: Integers = np.clip(
        before[window] + times - starts[window], before[window], before[window + 1]
    )
    return seconds
