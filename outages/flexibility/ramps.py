"""Finds a month's steepest three-hour rises in net load. It knows no database. All is in watts."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from outages.platform.clock import wall_clock
from outages.tariff.months import Month
from outages.tariff.pieces import Flags, Integers

RAMP_SECONDS = 3 * 3600


class Rise(NamedTuple):
    """The change in each over three hours from `start`."""

    start: int
    load_w: int
    wind_w: int
    solar_w: int

    @property
    def net_w(self) -> int:
        return self.load_w - self.wind_w - self.solar_w


@dataclass(frozen=True)
class Readings:
    """In order of time. Wind or solar that was not loaded is 0, and unmarked in `has_outputs`."""

    starts: Integers
    load_w: Integers
    wind_w: Integers
    solar_w: Integers
    has_outputs: Flags
    """A column for wind, and one for solar."""

    @property
    def net_w(self) -> Integers:
        return self.load_w - self.wind_w - self.solar_w

    def within(self, first: int, last: int) -> "Readings":
        part = slice(*np.searchsorted(self.starts, [first, last]))
        return Readings(*(each[part] for each in vars(self).values()))


def daily_rises(readings: Readings, month: Month) -> list[Rise]:
    """Each day's steepest, by the day on which it starts. The steepest, then earliest, is first.

    Both ends must be on file, and alike in what they hold: a gap in solar is no sunset.
    """
    starts, net_w = readings.starts, readings.net_w
    ends = np.minimum(np.searchsorted(starts, starts + RAMP_SECONDS), len(starts) - 1)
    is_paired = (starts[ends] == starts + RAMP_SECONDS) & (
        readings.has_outputs[ends] == readings.has_outputs
    ).all(axis=1)
    midnights = [*(int(wall_clock(day).timestamp()) for day in month.dates), month.seconds[1]]
    edges, found = np.searchsorted(starts, midnights), []
    for first, last in pairwise(edges):
        if len(paired := first + np.flatnonzero(is_paired[first:last])):
            at = paired[np.argmax(net_w[ends[paired]] - net_w[paired])]
            parts = readings.load_w, readings.wind_w, readings.solar_w
            found.append(Rise(int(starts[at]), *(int(e[ends[at]] - e[at]) for e in parts)))
    return sorted(found, key=lambda each: (-each.net_w, each.start))
