"""Finds the best blocks by column generation: of all that there are, few are ever tried."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import ceil, floor

import numpy as np

from outages.platform.units import WATTS_PER_MW
from outages.tariff.pieces import Integers
from settlement.cover.books import Books
from settlement.cover.search.blocks import Block, Menu, Prices
from settlement.cover.search.charges import Error
from settlement.cover.search.grid import Floats
from settlement.cover.search.limits import most_mw, running, take
from settlement.cover.search.model import Model
from settlement.cover.search.shelf import IMPORT, OFFER, UCAP, UNIT

_MOST_SOLVES, _STALLED_USD = 200, 0.5
_TRACE_MW = 1e-5


class Search:
    def __init__(self, model: Model) -> None:
        self.model, self.program, self.limits = model, model.program, model.limits
        self.blocks: list[Block] = []
        self.columns: list[int] = []

    def best(self) -> dict[Block, float]:
        """The MW of each block, rounded up to hundredths where there is room.

        Flexible cover is settled first, since rounding it up can leave more generic RA owed.
        A large search leaves that to its correction.
        """
        self._improve(with_flexible=True)
        if self.model.is_large:
            return self._rounded(self.blocks)
        flexible = [each for each in self.blocks if each.menu.opening.is_flexible]
        chosen = self._rounded(flexible)
        if chosen:
            self._hold({each: chosen.get(each, 0) for each in flexible})
            self._improve(with_flexible=False)
        return chosen | self._rounded(e for e in self.blocks if not e.menu.opening.is_flexible)

    def correct(self, chosen: dict[Block, float], books: Books, *, keeps: bool) -> Error:
        """Makes the charges agree with the engine's books of a plan, which it may have to keep."""
        self._hold({each: chosen.get(each, 0) for each in self.blocks})
        self.model.charges.free_sides()
        error = Error()
        if self.program.solve():
            error = self.model.charges.correct(books, with_margin=keeps)
            if not keeps:
                self.model.charges.keep_sides()
        most = np.array([each.most_mw for each in self.blocks])
        least = np.array([chosen.get(each, 0) * keeps for each in self.blocks], float)
        self.program.bound(np.array(self.columns), least, np.maximum(most, least))
        return error

    def _hold(self, mw: dict[Block, float]) -> None:
        columns = dict(zip(self.blocks, self.columns, strict=True))
        values = np.array(list(mw.values()), float)
        self.program.bound(np.array([columns[each] for each in mw]), values, values)

    def _held(self) -> dict[Block, float]:
        """Blocks that came after the last solution have none."""
        columns = np.array(self.columns, int)
        values = self.program.values[columns[columns < len(self.program.values)]]
        return {self.blocks[n]: float(values[n]) for n in np.flatnonzero(values > _TRACE_MW)}

    def _left(self, held: dict[Block, float]) -> Floats:
        return self.limits.left((each.draws, mw) for each, mw in held.items())

    def _improve(self, *, with_flexible: bool) -> None:
        found: list[Block] = []
        spent_usd, is_fine = np.inf, False
        for _ in range(_MOST_SOLVES):
            if not self.program.solve(is_feasible=bool(found)):
                return
            found = []
            if self.limits.enforce(self.program, self._left(self._held())):
                continue
            # With many openings, the last cents come slowly, and only join requests.
            gain_usd, spent_usd = spent_usd - self.program.cost, self.program.cost
            is_stalled = self.model.is_large and gain_usd < _STALLED_USD
            if not (is_stalled or is_fine):
                found = list(self._entering(with_flexible, finely=False))
            if not found and not (is_stalled and is_fine):
                is_fine, found = True, list(self._entering(with_flexible, finely=True))
            if is_fine and not is_stalled:
                found += self._entering(with_flexible, finely=False)
            if not found:
                return
            self._add(found)

    def _entering(self, with_flexible: bool, *, finely: bool) -> Iterator[Block]:
        duals = self.program.duals
        worth = self.limits.prices(duals)
        prices = {}
        for product, shelf in self.model.shelves.items():
            each = worth[:, shelf.drawn]
            period = each[:, OFFER] + each[:, IMPORT]
            if giving := self.model.giving[product]:
                period[:, list(giving)] -= running(
                    np.array([e.worth(duals) for e in giving.values()])
                )
            ucap = each[:, UCAP] if shelf.drawn[UCAP].any() else None
            prices[product] = Prices(each[:, UNIT].copy(), ucap, period)
        for menu in self.model.menus:
            if with_flexible or not menu.opening.is_flexible:
                yield from menu.best(duals, worth, prices[menu.opening.product], finely=finely)

    def _add(self, blocks: list[Block]) -> None:
        parts = [(n, *part) for n, each in enumerate(blocks) for part in self._entries(each)]
        nothing = 0, np.zeros(0, int), np.zeros(0)
        own, rows, amounts = zip(nothing, *parts, strict=True)
        entries = np.repeat(own, list(map(len, rows))), np.concat(rows), np.concat(amounts)
        costs, most = [each.cost_usd for each in blocks], [each.most_mw for each in blocks]
        columns = self.program.add_columns(costs, entries, upper=most).tolist()
        for each, column in zip(blocks, columns, strict=True):
            self.limits.enter(column, each.draws)
        self.blocks += blocks
        self.columns += columns
        self.limits.add_rows(self.program)

    def _entries(self, block: Block) -> Iterator[tuple[Integers, Floats]]:
        first, last, until = block.stretch[:3]
        given = self.model.giving[block.menu.opening.product].get(block.lot)
        for effect, end in ((block.menu.effect, last), (given, until)):
            if effect:
                yield effect.rows[first:end].ravel(), effect.amounts[first:end].ravel()
        for limit, start, end, rate in block.draws:
            if self.limits.is_contested[limit]:
                yield self.limits.rows[limit, start:end], np.full(end - start, float(rate))

    def _rounded(self, blocks: Iterable[Block]) -> dict[Block, float]:
        """Each stays within every limit to the watt, even if the search was cut short.

        An opening's blocks are all rounded down first, so that shares of a whole need stay round.
        """
        held = self._held()
        left, chosen = self._left(held), {}
        by_menu: dict[Menu, list[Block]] = defaultdict(list)
        for each in (each for each in blocks if each in held):
            by_menu[each.menu].append(each)
        for own in by_menu.values():
            lower = {each: floor(held[each] * 100 + 1e-4) / 100 for each in own}
            for each in own:
                take(left, each.draws, lower[each] - held[each])
            for each in sorted(own, key=lambda each: lower[each] - held[each]):
                take(left, each.draws, -lower[each])
                room_w = min(most_mw(left, each.draws), each.most_mw) * WATTS_PER_MW
                mw = min(ceil(held[each] * 100 - 1e-4) / 100, floor(room_w + 1e-3) / WATTS_PER_MW)
                if mw > _TRACE_MW:
                    chosen[each] = mw
                    take(left, each.draws, mw)
        return chosen
