"""The rest of a month, cut into slots in which nothing that matters to cover changes."""

from collections.abc import Iterable
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from outages.platform.clock import from_epoch
from outages.platform.units import HOUR_SECONDS
from outages.tariff.pieces import Integers
from outages.tariff.steps import Steps
from settlement.availability.basis import Basis

Floats = NDArray[np.float64]


def seconds_of(instants: Iterable[datetime]) -> list[int]:
    return [int(each.timestamp()) for each in instants]


class Grid:
    """Slot `i` runs from bound `i` to bound `i + 1`."""

    def __init__(self, period: tuple[datetime, datetime], cuts: Iterable[int]) -> None:
        first, last = seconds_of(period)
        self.bounds: Integers = np.unique(np.clip([first, last, *cuts], first, last))
        self.starts = self.bounds[:-1]
        self.hours: Floats = np.diff(self.bounds) / HOUR_SECONDS

    def __len__(self) -> int:
        return len(self.starts)

    def instant(self, bound: int) -> datetime:
        return from_epoch(int(self.bounds[bound]))

    def bound(self, instant: datetime) -> int:
        """The first at or after an instant, or else the last."""
        return min(int(self.bounds.searchsorted(int(instant.timestamp()))), len(self))

    def hours_in(self, basis: Basis) -> Integers:
        """The hour of the month in which each slot starts, or the last for one beyond it."""
        return np.minimum((self.starts - basis.period[0]) // HOUR_SECONDS, len(basis.hours.day) - 1)

    def levels(self, curve: Steps) -> Floats:
        """The MW at the start of each slot."""
        mw = np.array(curve.levels_mw, float)
        return mw[np.searchsorted(seconds_of(curve.times[1:-1]), self.starts, side="right")]
