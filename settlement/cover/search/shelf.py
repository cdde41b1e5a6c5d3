"""The lots of one product, as arrays with a column for each lot."""

from collections.abc import Hashable, Sequence

import numpy as np

from outages.platform.units import WATTS_PER_MW
from outages.requests.capacity.import_allocations import point_of
from outages.tariff.pieces import Flags, Integers
from outages.tariff.steps import Steps
from settlement.availability import framing, series
from settlement.availability.units import FLEXIBLE, GENERIC
from settlement.cover.books import Books
from settlement.cover.search.grid import Floats, Grid
from settlement.cover.search.limits import UNLIMITED, Limits
from substitution.finding.openings import Source
from substitution.rules.eligibility import Need, period_checks

UNIT, UCAP, OFFER, IMPORT = range(4)


class Shelf:
    def __init__(
        self,
        sources: Sequence[Source],
        books: Books,
        grid: Grid,
        limits: Limits,
        day_ahead: int,
        category: int,
    ) -> None:
        """`category` is the highest that any flexible cover would have to meet."""
        self.sources, self.limits = sources, limits
        self.hourly_usd: Floats = np.array([float(each.lot.price_usd) / 24 for each in sources])
        self.is_own: Flags = np.array([each.lot.offer is None for each in sources], bool)
        self.bother: Floats = 2.0 - self.is_own + [_is_unproven(each) for each in sources]
        """Of lots that cost alike, the one with less of this is taken."""
        self._eligible: dict[Hashable, Flags] = {}
        self._lowest: dict[tuple[int, int, int], Floats] = {}

        def limit(key: Hashable, curve: Steps | None) -> int:
            return limits.add(key, grid.levels(curve)) if curve else UNLIMITED

        def limits_of(each: Source) -> tuple[int, ...]:
            unit, lot = each.lot.resource, each.lot
            free = np.minimum(grid.levels(each.free), _offered_mw(each, books, grid, day_ahead))
            lost = lot.held.lost
            free *= ~_is_strained(each, books, grid)
            if not lot.offer and category < (lot.held.category or 0) and lost and lost.highest_mw:
                # Its own RA would be assessed in more hours of a day on which it is out.
                free *= grid.levels(lost.daily_peaks()) == 0
            return (
                limits.add((UNIT, unit.pk, each.product), free),
                limit((UCAP, unit.pk), each.free_ucap),
                limit((OFFER, lot.offer), each.left),
                limit((IMPORT, point_of(unit)), lot.allocation),
            )

        self.drawn: Integers = np.array(list(map(limits_of, sources)), int).reshape(-1, 4).T
        """By kind of limit and lot."""

    def lowest(self, kind: int, first: int, last: int) -> Floats:
        if (key := (kind, first, last)) not in self._lowest:
            self._lowest[key] = self.limits.room[self.drawn[kind], first:last].min(axis=1)
        return self._lowest[key]

    def eligible(self, need: Need, market: str) -> Flags:
        """Needs that the rules cannot tell apart share one answer."""
        key: tuple[Hashable, ...] = (need.is_planned, need.is_flexible and need.category)
        if need.is_local and not need.is_flexible:
            key += (frozenset(need.prequalified), *(e.local_area for e in need.resource.versions))
        if (key := (*key, market)) not in self._eligible:
            checks = (
                period_checks(need, each.lot.held, market=market, is_alone=True)
                for each in self.sources
            )
            passed = [not any(check.blocks for check in each) for each in checks]
            self._eligible[key] = np.array(passed, bool)
        return self._eligible[key]


def _is_unproven(source: Source) -> bool:
    """Nothing on file shows that it can meet a flexible category. That does not bar it."""
    held = source.lot.held
    return source.product == FLEXIBLE and not (held.resource.best_category or held.category)


def _is_strained(source: Source, books: Books, grid: Grid) -> Flags:
    """The days on which a unit falls short, if giving cover would change their weights."""
    days = books.days.get(source.lot.resource.pk)
    if days is None or not (days.unit.has_flexible or source.product == FLEXIBLE):
        return np.zeros(len(grid), bool)
    outcomes = (books.outcomes.get((days.unit.id, each)) for each in (GENERIC, FLEXIBLE))
    short = [day.day for each in outcomes if each for day in each.days if day.met_ws < day.owed_ws]
    return np.isin(books.basis.hours.day[grid.hours_in(books.basis)], short)


def _offered_mw(source: Source, books: Books, grid: Grid, day_ahead: int) -> Floats:
    """Where the SC's own unit has bids on file, it is lent only as far as they would meet."""
    unit, basis = books.units.get(source.lot.resource.pk), books.basis
    if unit is None or not unit.has_bids:
        return np.full(len(grid), np.inf)
    hour = grid.hours_in(basis)
    is_flexible = source.product == FLEXIBLE

    def offered(market: str) -> Floats:
        scheduled, top = framing.bids_of(unit, market, basis)[:, hour]
        watts = top - scheduled - min(unit.pmin_w, 0) if is_flexible else np.maximum(scheduled, top)
        mw: Floats = watts / WATTS_PER_MW
        return mw

    mw = offered(series.REAL_TIME)
    mw[day_ahead:] = np.minimum(mw, offered(series.DAY_AHEAD))[day_ahead:]
    is_assessed = (basis.flexible(1) if is_flexible else basis.generic).mask[hour]
    spare = np.maximum(mw - grid.levels(source.lot.held.committed), 0)
    return np.where(is_assessed, spare, np.inf)
