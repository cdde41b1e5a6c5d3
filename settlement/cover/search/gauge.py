"""Asks the settlement engine what cover would do to a resource in each slot.

So the search holds no second copy of the rules of availability.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from outages.platform.units import WATTS_PER_MW
from outages.tariff.pieces import Flags, Integers
from settlement.availability import engine, framing
from settlement.availability.basis import Basis
from settlement.availability.engine import TOTALLED
from settlement.availability.series import MARKETS
from settlement.availability.units import FLEXIBLE, GENERIC, Unit
from settlement.cover.search.grid import Floats, Grid

PRODUCTS = (GENERIC, FLEXIBLE)
"""Wherever an array has an axis for the product, it is in this order."""

_GROSS, _NET, _FLEXIBLE = map(TOTALLED.index, ("owed_generic", "net", "owed_flexible"))
_MET = [[TOTALLED.index(f"met_{product}_{market}") for market in MARKETS] for product in PRODUCTS]
_STRAIGHT_MW = 1e-5


@dataclass(frozen=True)
class Reading:
    """One resource. Its totals are the engine's TOTALLED, in MW."""

    totals: Floats
    """By slot, with no more cover."""
    slopes: Floats
    """By product and slot: the change in the totals for each MW, where that is a straight line."""
    bent_slots: Integers
    bent_mw: Floats
    bent_changes: Floats
    """These three have a row for each corner of the other slots: its MW, and what they change."""

    @property
    def is_owed(self) -> Flags:
        """By product and slot."""
        return self.totals[:, [_GROSS, _FLEXIBLE]].T > 0


class Gauge:
    def __init__(self, units: Iterable[Unit], basis: Basis, since: int) -> None:
        among = basis.hours.windows[:, 1] > since
        frames = framing.frames(units, basis, every_hour=True)
        self._frames = [_Frame(replace(each, among=among)) for each in frames]

    def changes(self, periods: Mapping[int, Sequence[tuple[int, int]]]) -> Iterator[int]:
        """The instants at which a resource's figures change, within its periods."""
        for frame in self._frames:
            yield from frame.changes(periods)

    def read(self, grid: Grid, most_mw: Mapping[int, Floats]) -> dict[int, Reading]:
        """`most_mw` is the cover that each resource may have, by product and slot."""
        return {pk: each for frame in self._frames for pk, each in frame.read(grid, most_mw)}


class _Frame:
    def __init__(self, frame: framing.Frame) -> None:
        arrays = frame.arrays
        self.ids, self.conduct = [each.id for each in frame.units], arrays[-1]
        self.pieces, self.at = engine.levels(*arrays)
        self.starts, self.end = self.pieces.starts, frame.basis.period[1]
        self.firsts = np.searchsorted(self.pieces.resource, np.arange(len(self.ids) + 1))

    def changes(self, periods: Mapping[int, Sequence[tuple[int, int]]]) -> Iterator[int]:
        names = (*TOTALLED, *(f"{n}_{market}" for n in ("top", "floor") for market in MARKETS))
        differs = np.zeros(len(self.starts), bool)
        for name in names:
            differs[1:] |= self.at[name][1:] != self.at[name][:-1]
        for index, pk in enumerate(self.ids):
            own = slice(*self.firsts[index : index + 2])
            times = self.starts[own][differs[own]]
            for first, last in periods[pk]:
                yield from times[(first < times) & (times < last)].tolist()

    def read(self, grid: Grid, most_mw: Mapping[int, Floats]) -> Iterator[tuple[int, Reading]]:
        most = np.stack([most_mw[pk].T for pk in self.ids]) * (grid.starts < self.end)[:, None]
        owners, slots = np.nonzero(most.any(axis=2))
        span = int(grid.bounds[-1]) + 1
        line = self.pieces.resource * span + self.starts
        chosen = np.searchsorted(line, owners * span + grid.starts[slots], side="right") - 1
        now = self._totals(chosen, np.zeros((len(chosen), 2)))
        most = most[owners, slots] * (now[:, [_GROSS, _FLEXIBLE]] > 0)
        slopes = np.stack([self._slopes(chosen, most * each, now) for each in np.eye(2)])
        cells, mw = self._corners(chosen, most, now)
        changes = self._totals(chosen[cells], mw) - now[cells]
        straight = np.einsum("cp,pct->ct", mw, slopes[:, cells])
        is_bent = np.zeros(len(chosen), bool)
        is_bent[cells[np.abs(changes - straight).max(axis=1, initial=0) > _STRAIGHT_MW]] = True
        slopes[:, is_bent] = 0
        kept = is_bent[cells] & mw.any(axis=1)
        cells, mw, changes = cells[kept], mw[kept], changes[kept]
        shape = len(grid), len(TOTALLED)
        for index, pk in enumerate(self.ids):
            own, corners = owners == index, owners[cells] == index
            totals, by_slot = np.zeros(shape), np.zeros((len(PRODUCTS), *shape))
            totals[slots[own]], by_slot[:, slots[own]] = now[own], slopes[:, own]
            yield pk, Reading(totals, by_slot, slots[cells[corners]], mw[corners], changes[corners])

    def _totals(self, chosen: Integers, mw: Floats) -> Floats:
        watts = np.rint(mw * WATTS_PER_MW).astype(np.int64)
        found = engine.with_cover(self.pieces, self.at, self.conduct, chosen, watts)
        totals: Floats = np.column_stack([found[name].astype(float) for name in TOTALLED])
        return totals / WATTS_PER_MW

    def _slopes(self, chosen: Integers, mw: Floats, now: Floats) -> Floats:
        size = mw.sum(axis=1, keepdims=True)
        slopes: Floats = (self._totals(chosen, mw) - now) / np.where(size, size, 1)
        return slopes

    def _corners(self, chosen: Integers, most: Floats, now: Floats) -> tuple[Integers, Floats]:
        """Where a cell's totals may bend: as a shortfall ends, or as generic RA is laid bare.

        Flexible RA stands in for generic RA, so covering the first can leave the second owed.
        """
        unmet = now[:, [_FLEXIBLE]] - now[:, _MET[1]]
        enough = np.minimum(unmet.max(axis=1), most[:, 1])
        met = self._totals(chosen, np.column_stack([0 * enough, enough]))[:, _MET[0]].min(axis=1)
        bared = now[:, _FLEXIBLE] - now[:, _GROSS]
        tried = [0 * bared, *unmet.T, most[:, 1], bared, bared + met, bared + met + most[:, 0]]
        cells, flexible = _distinct(np.column_stack(tried), most[:, 1])
        alone = self._totals(chosen[cells], np.column_stack([0 * flexible, flexible]))
        net = alone[:, _NET]
        tried = [0 * net, *(net - alone[:, each] for each in _MET[0]), net, most[cells, 0]]
        rows, generic = _distinct(np.column_stack(tried), most[cells, 0])
        return cells[rows], np.column_stack([generic, flexible[rows]])


def _distinct(tried: Floats, most: Floats) -> tuple[Integers, Floats]:
    """Each row's different values, within 0 and its most, with the row that each is from."""
    values = np.sort(np.clip(tried, 0, most[:, None]).round(6), axis=1)
    is_new = np.diff(values, axis=1, prepend=-1) > 0
    return np.nonzero(is_new)[0], values[is_new]
