"""The periods that a request for an opening might have, as its edition allows them."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from outages.platform.clock import whole_days
from outages.tariff.pieces import Flags
from settlement.cover.search.grid import Floats, Grid
from substitution.finding.openings import Opening
from substitution.judging.assessment import uncovered
from substitution.models import Market
from substitution.rules import periods

_ENDS_TRIED = 4


class Stretch(NamedTuple):
    """Each number but the last is a bound of the grid."""

    first: int
    last: int
    until: int
    """The request's end. It is after `last` if the rules make it run on beyond its need."""
    held_first: int
    held_last: int
    """The time for which it holds a substitute's MW."""
    room_mw: float
    is_fine: bool = False
    """It is only tried once longer ones have nothing more to give."""


def stretches_of(
    opening: Opening, grid: Grid, room: Floats, pays: Flags, state: Floats, *, now: datetime
) -> list[Stretch]:
    """Cover can matter in the slots that `pays` marks, and alike while `state` stays alike."""
    starts = {
        market: grid.bound(periods.first_start(opening.outage, market, now=now))
        for market in periods.markets_for(opening.outage)
    }
    pays = pays & (room > 0) & (np.arange(len(grid)) >= min(starts.values()))
    if opening.by.is_by_the_day:
        found = _by_the_day(opening, grid, room, pays, starts[Market.DAY_AHEAD], now)
    else:
        found = _by_the_hour(room, pays, state, starts[Market.DAY_AHEAD])
    unique: dict[tuple[int, ...], Stretch] = {}
    for each in found:
        unique.setdefault(each[:3], each)
    return [each for each in unique.values() if each.room_mw > 0]


def _runs(flags: Flags) -> Iterator[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


def _long_runs(room: Floats, pays: Flags) -> Iterator[tuple[int, int]]:
    """For each level of the need, from the first slot that pays to the last."""
    for level in np.unique(room[pays]):
        for first, last in _runs(room >= level):
            if len(inside := np.flatnonzero(pays[first:last])):
                yield first + int(inside[0]), first + int(inside[-1]) + 1


def _by_the_hour(room: Floats, pays: Flags, state: Floats, day_ahead: int) -> Iterator[Stretch]:
    def stretch(first: int, last: int, is_fine: bool = False) -> Stretch:
        return Stretch(first, last, last, first, last, float(room[first:last].min()), is_fine)

    is_ahead = np.arange(len(room)) >= day_ahead
    for part in (pays, *((pays & is_ahead, pays & ~is_ahead) if pays[:day_ahead].any() else ())):
        yield from (stretch(*each) for each in (*_long_runs(room, part), *_runs(part)))
    changes = np.flatnonzero(np.diff(np.column_stack([state, room]), axis=0).any(axis=1)) + 1
    for first, last in _runs(pays):
        cuts = [first, *changes[(first < changes) & (changes < last)].tolist(), last]
        yield from (stretch(*each) for each in pairwise(cuts))
    yield from (stretch(slot, slot + 1, True) for slot in np.flatnonzero(pays).tolist())


def _by_the_day(
    opening: Opening, grid: Grid, room: Floats, pays: Flags, day_ahead: int, now: datetime
) -> Iterator[Stretch]:
    def days(first: int, last: int) -> tuple[int, int]:
        start_at, end_at = whole_days(grid.instant(first), grid.instant(last))
        return grid.bound(start_at), grid.bound(end_at)

    def ahead(first: int, last: int) -> Stretch:
        first, last = days(first, last)
        return Stretch(first, last, last, first, last, float(room[first:last].min()))

    later = pays & (np.arange(len(room)) >= day_ahead)
    slots = np.flatnonzero(later).tolist()
    yield from (ahead(*each) for each in _long_runs(room, later))
    yield from (ahead(*each) for each in sorted({days(slot, slot + 1) for slot in slots}))

    by, outage = opening.by, opening.outage
    ends = {last for _, last in _runs(pays)}
    # An earlier start can take in the day's peak, and so allow more MW in the hours that pay.
    soonest = grid.bound(periods.first_start(outage, Market.REAL_TIME, now=now))
    paying = np.flatnonzero(pays[:day_ahead]).tolist()
    for slot in sorted({*paying, *(max(days(each, each + 1)[0], soonest) for each in paying)}):
        start_at = by.opening(grid.instant(slot), is_real_time=True)
        first, midnight = grid.bound(start_at), days(slot, slot + 1)[1]
        least = grid.bound(by.least_end_at(start_at, outage.end_at, received_at=now))
        allowed = [end for end in sorted({least, *ends}) if end >= least and end > slot]
        for last in sorted({midnight, *allowed[:_ENDS_TRIED]}):
            until = max(last, least)
            # A request is tested on its own period, whose peak may be under the day's.
            held = opening.held.during(start_at, grid.instant(until))
            own = uncovered(outage, held, by).during(start_at, grid.instant(last)).lowest_mw
            room_mw = min(float(own), float(room[first:last].min()))
            # Only MW beyond the next day's need run on without being in force.
            if last == until or room[last:until].min() < room_mw:
                yield Stretch(first, last, until, *days(first, until), room_mw)
