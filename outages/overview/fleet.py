"""The fleet's MW out and RA out through a period, and whose they are.

A resource is never out by more than its PMax. Its RA out is the RA that it sold above what it can
give, before any cover. Outages that overlap share both in proportion to their MW.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from outages.overview.fleet_facts import FleetFacts, read_facts
from outages.overview.losses import IS_EXCUSED, NATURE, joined_losses
from outages.platform.accounts.actors import Actor
from outages.platform.units import WATTS_PER_MW
from outages.requests.capacity.lost_by_fleet import OUTAGE, cut_rows
from outages.tariff.pieces import Flags, Integers, Pieces

Watts = NDArray[np.float64]
OF_RESOURCES, OF_OUTAGES = ("technology", "sc", "area"), ("cause", "treatment")
OVERSOLD = "above_pmax"
"""Stands for the cause of RA that is out with no outage, as more was sold than PMax."""
COUNTS, EXCUSED, EXEMPT = TREATMENTS = "counts", "excused", "exempt"


@dataclass(frozen=True)
class Split:
    """Stretches of constant MW, each in one of some groups. Times are epoch seconds."""

    keys: Sequence[str]
    group: Integers
    start: Integers
    end: Integers
    watts: dict[str, Watts]
    """`out` and `ra_out` and, for groups of resources, `ra`."""

    def totals(self, name: str) -> Watts:
        """Each group's watt-seconds."""
        weights = self.watts[name] * (self.end - self.start)
        return np.bincount(self.group, weights, len(self.keys)).astype(float)

    def hourly(self, name: str, first: int, hours: int) -> Watts:
        """Each group's mean watts in each hour from `first`."""
        watts, width = self.watts[name], hours + 2
        apart = np.ones(len(watts) + 1, bool)  # A stretch that only continues another is no change.
        apart[1:-1] = (np.diff(watts) != 0) | (np.diff(self.group) != 0)
        apart[1:-1] |= self.start[1:] != self.end[:-1]
        changes = np.zeros(size := len(self.keys) * width)
        for times, edges, sign in ((self.start, apart[:-1], 1), (self.end, apart[1:], -1)):
            some = np.flatnonzero(edges & (watts != 0))
            rows = self.group[some] * width
            changes += _hourly_steps(times[some] - first, sign * watts[some], rows, size)
        return _means(changes.reshape(len(self.keys), width))[:, :hours]


def _hourly_steps(
    offsets: Integers, changes: Watts | Integers, rows: Integers | int, size: int
) -> Watts:
    """What each hour's mean adds to the one before, from `changes` at `offsets` in seconds."""
    hour, seconds = np.divmod(offsets, 3600)
    later = changes * seconds / 3600  # The part that shows only from the next hour on.
    steps = np.bincount(rows + hour, changes - later, size)
    return np.add(steps, np.bincount(rows + hour + 1, later, size), dtype=float)


def _means(steps: Watts) -> Watts:
    found: Watts = np.maximum(steps.cumsum(axis=-1), 0).round(3)
    return found


class FleetLevels:
    """A pure function of its facts."""

    def __init__(self, facts: FleetFacts) -> None:
        self._units, self._months = facts.units, facts.months
        self.period = period = facts.period
        losses = joined_losses([each.losses for each in facts.months], *period)
        self._ids, self._natures = np.unique(facts.tables.units[:, 0]), losses.natures
        self._lost, units, sales, imports, self._grants = tables = [
            self._placed(losses.rows),
            *(self._placed(cut_rows(each, *period)) for each in facts.tables),
        ]
        window = np.array([[int(each.timestamp()) for each in period]])
        self._pieces = pieces = Pieces(len(self._ids), window, tables)
        self._unit, self._start = pieces.level(units) - 1, pieces.starts
        is_seen = self._unit >= 0
        own_pmax = np.array([each.pmax_w for each in self._units], np.int64)[self._unit]
        pmax = np.maximum(own_pmax, pieces.level(imports)) * is_seen
        row, piece = pieces.pairs(self._lost)
        self._pairs = row, piece = row[is_seen[piece]], piece[is_seen[piece]]
        self._claimed = np.bincount(piece, self._lost[row, 3], len(is_seen)).astype(np.int64)
        self._ra = pieces.level(sales) * is_seen
        self._out = np.minimum(self._claimed, pmax)
        self._ra_out = np.maximum(self._ra - (pmax - self._out), 0)
        self._oversold = np.maximum(self._ra - pmax, 0)

    def _placed(self, rows: Integers) -> Integers:
        """The rows of these resources, each with its resource's place for its ID."""
        places = np.full(max(self._ids.max(initial=0), rows[:, 0].max(initial=0)) + 1, -1)
        places[self._ids] = np.arange(len(self._ids))
        rows[:, 0] = places[rows[:, 0]]
        return rows if rows[:, 0].min(initial=0) == 0 else rows[rows[:, 0] >= 0]

    def hourly_mw(self, hours: int) -> dict[str, Watts]:
        """The whole's mean `out`, `ra` and `ra_out` in each of the period's hours."""
        offsets, found = self._start - int(self.period[0].timestamp()), {}
        firsts = np.flatnonzero(offsets == 0)  # Each resource starts from nothing.
        for name, watts in (("out", self._out), ("ra", self._ra), ("ra_out", self._ra_out)):
            changes = np.diff(watts, prepend=0)
            changes[firsts] = watts[firsts]
            some = np.flatnonzero(changes)
            steps = _hourly_steps(offsets[some], changes[some], 0, hours + 2)
            found[name] = _means(steps)[:hours] / WATTS_PER_MW
        return found

    def by(self, grouping: str) -> Split:
        """One of `OF_RESOURCES` or `OF_OUTAGES`, or `outage`, whose keys are their numbers."""
        if grouping in OF_RESOURCES:
            return self._by_resources(grouping)
        row, piece = self._pairs
        if grouping == "outage":
            is_there = np.bincount(self._lost[:, OUTAGE]) > 0  # Quicker than a sort.
            numbers, places = np.flatnonzero(is_there).tolist(), is_there.cumsum() - 1
            return self._by_outages(list(map(str, numbers)), places[self._lost[row, OUTAGE]])
        if grouping == "cause":
            return self._by_outages(self._natures, self._lost[row, NATURE])
        group = np.where(
            self._is_exempt()[piece], TREATMENTS.index(EXEMPT), self._lost[row, IS_EXCUSED]
        )
        return self._by_outages(list(TREATMENTS), group)

    def _by_resources(self, grouping: str) -> Split:
        keys, places = np.unique(
            [getattr(each, grouping) for each in self._units], return_inverse=True
        )
        some = np.flatnonzero(self._unit >= 0)
        levels = {"out": self._out, "ra": self._ra, "ra_out": self._ra_out}
        watts = {name: each[some].astype(float) for name, each in levels.items()}
        return self._split(keys.tolist(), places[self._unit[some]], some, watts)

    def _by_outages(self, keys: list[str], group: Integers) -> Split:
        groups = np.concatenate([group, np.full(np.count_nonzero(self._oversold), len(keys))])
        return self._split([*keys, OVERSOLD], groups, *self._shares)

    @cached_property
    def _shares(self) -> tuple[Integers, dict[str, Watts]]:
        """The piece and the watts of each of `_pairs`, and then of the RA sold above PMax."""
        (row, piece), over = self._pairs, np.flatnonzero(self._oversold)
        share = self._lost[row, 3] / self._claimed[piece]
        watts = {
            "out": np.concatenate([share * self._out[piece], np.zeros(len(over))]),
            "ra_out": np.concatenate(
                [share * (self._ra_out - self._oversold)[piece], self._oversold[over]]
            ),
        }
        return np.concatenate([piece, over]), watts

    def _split(
        self, keys: list[str], group: Integers, piece: Integers, watts: dict[str, Watts]
    ) -> Split:
        start = self._start[piece]
        return Split(keys, group, start, start + self._pieces.seconds[piece], watts)

    def _is_exempt(self) -> Flags:
        """On each piece, by what the resource is or by a grant."""
        by_month = np.zeros((len(self._months), len(self._units) + 1), bool)
        for row, rules in zip(by_month, self._months, strict=True):
            row[:-1] = [
                each.technology in rules.exempt_technologies
                or (each.pmax_w < rules.exempt_below_w and not each.follows_commitments)
                for each in self._units
            ]
        ends = [each.month.seconds[1] for each in self._months]
        month = np.searchsorted(ends, self._start, side="right")
        found: Flags = by_month[month, self._unit] | (self._pieces.level(self._grants) > 0)
        return found


class Fleet(FleetLevels):
    """As much of it as an actor may see. `wanted` narrows it, as for `units_of`."""

    def __init__(self, actor: Actor, start_at: datetime, end_at: datetime, **wanted: str) -> None:
        super().__init__(read_facts(actor, start_at, end_at, **wanted))
