"""A block is some MW of one lot for one stretch of one opening: a column of the program."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from outages.platform.units import HOUR_SECONDS
from outages.tariff.pieces import Flags
from settlement.cover.search.charges import Effect
from settlement.cover.search.grid import Floats, Grid
from settlement.cover.search.limits import UNLIMITED, Draw
from settlement.cover.search.shelf import IMPORT, OFFER, UCAP, UNIT, Shelf
from settlement.cover.search.stretches import Stretch
from substitution.finding.openings import Opening, Source
from substitution.models import Market

_REQUEST_USD = 0.05
"""What a request is taken to cost, so that of equal plans one with few wins."""
_LEAST_GAIN_USD = 0.004
_DUTY_USD = 1000.0
"""For each MWh. It sets the SC's own MW aside for an outage that cannot be approved without."""
_LOTS_AT_ONCE = 3


class Prices(NamedTuple):
    """By bound and lot: what the last solution says that a MW of it is worth, up to there."""

    unit: Floats
    ucap: Floats | None
    period: Floats
    """Of its offer and its import allocation, and for what giving does to its own charge."""


@dataclass(frozen=True, eq=False)
class Block:
    menu: "Menu"
    row: int
    lot: int

    @property
    def stretch(self) -> Stretch:
        return self.menu.stretches[self.row]

    @property
    def source(self) -> Source:
        return self.menu.shelf.sources[self.lot]

    @property
    def most_mw(self) -> float:
        return float(self.menu.most_mw[self.row, self.lot])

    @property
    def cost_usd(self) -> float:
        return float(self.menu.costs_usd[self.row, self.lot])

    @cached_property
    def draws(self) -> list[Draw]:
        return self.menu.draws(self.stretch, self.lot)


class Menu:
    """Every block of one opening. Arrays of two axes are by stretch and lot."""

    def __init__(
        self,
        opening: Opening,
        stretches: Sequence[Stretch],
        shelf: Shelf,
        needs: Sequence[int],
        effect: Effect | None,
        grid: Grid,
        day_ahead: int,
    ) -> None:
        self.opening, self.stretches, self.shelf, self.grid = opening, stretches, shelf, grid
        self.needs, self.effect, self.day_ahead = needs, effect, day_ahead
        self.rate = float(opening.ucap_rate)
        self.is_fine = np.array([each.is_fine for each in stretches])
        self.bounds = np.array([each[:5] for each in stretches]).T
        self.is_other = np.array(
            [each.lot.resource.pk != opening.outage.resource_id for each in shelf.sources]
        )
        self._is_local = np.cumsum(np.append(0, grid.levels(opening.held.local) > 0))
        self._allowed: dict[tuple[bool, str], Flags] = {}
        self.most_mw: Floats = np.array([self._most_mw(each) for each in stretches])
        first, _, until = self.bounds[:3]
        hours = (grid.bounds[until] - grid.bounds[first])[:, None] / HOUR_SECONDS
        # Later cover is a little better: the outage may end before it is needed.
        request_usd = _REQUEST_USD * (1.1 - 0.1 * first / len(grid))[:, None]
        self.costs_usd: Floats = hours * (shelf.hourly_usd - _DUTY_USD * opening.is_duty)
        self.costs_usd += request_usd * shelf.bother / np.maximum(self.most_mw, 1e-3)
        # Openings that all asked for the same lots would each need a round to find others.
        spread = np.random.default_rng(opening.outage.pk).uniform(0.9, 1, len(shelf.sources))
        self._untried: Floats = self.most_mw * spread

    def market(self, stretch: Stretch) -> str:
        return Market.REAL_TIME if stretch.first < self.day_ahead else Market.DAY_AHEAD

    def allowed(self, stretch: Stretch) -> Flags:
        is_local = bool(self._is_local[stretch.until] > self._is_local[stretch.first])
        if (key := (is_local, self.market(stretch))) not in self._allowed:
            need = self.opening.need(*map(self.grid.instant, (stretch.first, stretch.until)))
            allowed = self.shelf.eligible(need, key[1]) & self.is_other
            self._allowed[key] = allowed & self.shelf.is_own if self.opening.is_duty else allowed
        return self._allowed[key]

    def _most_mw(self, stretch: Stretch) -> Floats:
        lowest, period = self.shelf.lowest, (stretch.first, stretch.until)
        mw = np.minimum(lowest(UNIT, stretch.held_first, stretch.held_last), stretch.room_mw)
        mw = np.minimum(mw, np.minimum(lowest(OFFER, *period), lowest(IMPORT, *period)))
        if self.rate:
            mw = np.minimum(mw, lowest(UCAP, *period) / self.rate)
        return np.where(self.allowed(stretch), mw, 0)

    def draws(self, stretch: Stretch, lot: int) -> list[Draw]:
        first, last, until, held_first, held_last = stretch[:5]
        unit, ucap, offer, allocation = self.shelf.drawn[:, lot].tolist()
        draws = (
            *(Draw(each, first, last) for each in self.needs),
            Draw(unit, held_first, held_last),
            Draw(ucap, first, until, self.rate),
            *(Draw(each, first, until) for each in (offer, allocation)),
        )
        return [each for each in draws if each.limit != UNLIMITED and each.rate]

    def best(
        self, duals: Floats, need_prices: Floats, prices: Prices, *, finely: bool
    ) -> Iterator[Block]:
        """The untried blocks that would improve the last solution most."""
        rows = np.flatnonzero(self.is_fine == finely)
        first, last, until, held_first, held_last = self.bounds[:, rows]
        worth = -need_prices[:, self.needs].sum(axis=1)
        if self.effect:
            worth[1:] += np.cumsum(self.effect.worth(duals))
        margin = (worth[last] - worth[first])[:, None] - self.costs_usd[rows]
        margin -= prices.unit[held_last] - prices.unit[held_first]
        margin -= prices.period[until] - prices.period[first]
        if prices.ucap is not None:
            margin -= self.rate * (prices.ucap[until] - prices.ucap[first])
        gains = margin * self._untried[rows]
        for at in np.flatnonzero(gains.max(axis=1) > _LEAST_GAIN_USD).tolist():
            for lot in np.argsort(-gains[at], kind="stable")[:_LOTS_AT_ONCE].tolist():
                if gains[at, lot] > _LEAST_GAIN_USD:
                    self._untried[rows[at], lot] = 0
                    yield Block(self, int(rows[at]), lot)
