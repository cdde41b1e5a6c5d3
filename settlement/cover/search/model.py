"""Turns an SC's books and prospects into the arrays and the rows that the search works on."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np

from outages.fleet.models import Product, Source
from outages.platform.clock import dates_of, market_date, wall_clock
from outages.platform.units import HOUR_SECONDS, WATTS_PER_MW
from outages.tariff.parameters import values_on
from outages.tariff.pieces import Flags
from settlement.availability import framing
from settlement.availability.series import MARKETS
from settlement.availability.units import FLEXIBLE, Promise
from settlement.cover.books import Books
from settlement.cover.search.blocks import Menu
from settlement.cover.search.charges import Charges, Effect
from settlement.cover.search.gauge import PRODUCTS, Gauge, Reading
from settlement.cover.search.grid import Floats, Grid, seconds_of
from settlement.cover.search.limits import Limits
from settlement.cover.search.program import Program
from settlement.cover.search.shelf import UNIT, Shelf
from settlement.cover.search.stretches import stretches_of
from settlement.raaim.days import days_of
from substitution.finding.openings import Opening, Prospects
from substitution.models import Market
from substitution.rules.cover_rules import earliest_start

_FEW_OPENINGS = 30


class Model:
    def __init__(
        self, books: Books, prospects: Prospects, period: tuple[datetime, datetime], now: datetime
    ) -> None:
        self.books, self.now, self.program = books, now, Program()
        openings = prospects.openings
        periods: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for each in openings:
            first, last = seconds_of((each.room.trimmed() or each.room).period)
            periods[each.outage.resource_id].append((first, last))
        short = books.short
        ids = sorted(short)
        gauge = Gauge((books.units[pk] for pk in ids), books.basis, int(period[0].timestamp()))
        values = values_on(market_date(now))
        day_ahead_at = earliest_start(Market.DAY_AHEAD, received_at=now, values=values)
        cuts = [*gauge.changes(periods), *self._cuts(prospects, period, day_ahead_at)]
        if any(each.by.is_by_the_day for each in openings):  # It starts on the hour.
            cuts += [each - each % HOUR_SECONDS for each in cuts if each < day_ahead_at.timestamp()]
        self.grid = grid = Grid(period, cuts)
        day_ahead, self.limits = grid.bound(day_ahead_at), Limits(len(grid))

        most_mw = {pk: np.zeros((len(PRODUCTS), len(grid))) for pk in {*ids, *periods}}
        rooms = {each: grid.levels(each.room) for each in openings}
        needs = {each: self._add_needs(each, rooms[each], most_mw) for each in openings}
        readings = gauge.read(grid, most_mw)
        self.charges = Charges(self.program, books, grid, readings)
        category = min((each.held.category or 3 for each in openings), default=3)
        self.shelves = {
            product: Shelf(sources, books, grid, self.limits, day_ahead, category)
            for product in PRODUCTS
            if (sources := [each for each in prospects.sources if each.product == product])
        }
        self.limits.close()
        self.giving = {product: dict(self._giving(product, short)) for product in self.shelves}
        """By product and lot, for a unit of the SC's that falls short itself."""
        self.menus: list[Menu] = []
        for each in (each for each in openings if each.product in self.shelves):
            pk = each.outage.resource_id
            pays, state = _paying(each, readings.get(pk), len(grid))
            if stretches := stretches_of(each, grid, rooms[each], pays, state, now=now):
                effect = None if each.is_duty else self.charges.covering[pk, each.product]
                shelf = self.shelves[each.product]
                self.menus.append(
                    Menu(each, stretches, shelf, needs[each], effect, grid, day_ahead)
                )

    @property
    def is_large(self) -> bool:
        return len(self.menus) > _FEW_OPENINGS

    def _cuts(
        self, prospects: Prospects, period: tuple[datetime, datetime], day_ahead_at: datetime
    ) -> Iterator[int]:
        basis = self.books.basis
        times = {day_ahead_at, *map(wall_clock, dates_of(*period))}
        for each in prospects.openings:
            times.update(each.room.times, each.shared_room.times, each.held.local.times)
        for source in prospects.sources:
            curves = source.free, source.free_ucap, source.left, source.lot.allocation
            times.update(*(curve.times for curve in curves if curve))
            if (unit := self.books.units.get(source.lot.resource.pk)) and unit.has_bids:
                bids = np.vstack([framing.bids_of(unit, each, basis) for each in MARKETS])
                yield from basis.hours.windows[1:, 0][np.diff(bids).any(axis=0)].tolist()
        yield from seconds_of(times)
        yield from basis.hours.windows[1:, 0][np.diff(basis.generic.mask)].tolist()

    def _add_needs(self, opening: Opening, room: Floats, most_mw: dict[int, Floats]) -> list[int]:
        pk, shared = opening.outage.resource_id, self.grid.levels(opening.shared_room)
        if not opening.is_duty:
            most = most_mw[pk][PRODUCTS.index(opening.product)]
            most[:] = np.maximum(most, np.minimum(most + room, shared))
        return [self.limits.add(opening, room), self.limits.add((opening.product, pk), shared)]

    def _giving(self, product: str, short: set[int]) -> Iterator[tuple[int, Effect]]:
        """Cover that a unit gives adds to what it owes, and so to what it may lose uncharged."""
        shelf, basis, grid = self.shelves[product], self.books.basis, self.grid
        lots = {e.lot.resource.pk: n for n, e in enumerate(shelf.sources) if not e.lot.offer}
        hour = grid.hours_in(basis)
        given, units = {}, []
        for pk in sorted(short & lots.keys()):
            unit, category = self.books.units[pk], shelf.sources[lots[pk]].lot.held.category
            given[pk] = mw = self.limits.room[shelf.drawn[UNIT, lots[pk]]]
            cuts = [0, *(np.flatnonzero(np.diff(mw)) + 1).tolist(), len(grid)]
            times, watts = grid.bounds[cuts].tolist(), np.rint(mw[cuts[:-1]] * WATTS_PER_MW)
            kind = product if product == FLEXIBLE else Product.SYSTEM
            moves = (
                Promise(start, end, int(each), kind, category or 1, Source.SUBSTITUTION, 0, "")
                for (start, end), each in zip(pairwise(times), watts, strict=True)
                if each
            )
            units.append(replace(unit, promises=(*unit.promises, *moves)))
        for days in days_of(units, basis):
            unit = days.unit
            mask = (
                framing.flexible_hours(unit, basis) if product == FLEXIBLE else basis.generic.mask
            )
            counts = mask[hour] & (grid.starts < basis.period[1])
            yield lots[unit.id], self.charges.giving(days, given[unit.id], counts)


def _paying(opening: Opening, reading: Reading | None, slots: int) -> tuple[Flags, Floats]:
    if reading is None or opening.is_duty:
        return np.full(slots, opening.is_duty), np.zeros((slots, 1))
    return reading.is_owed[PRODUCTS.index(opening.product)], reading.totals
