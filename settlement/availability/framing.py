"""Applies RAAIM's exemptions, excuses and bidding rules to units, giving the engine's arrays."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from itertools import chain

import numpy as np

from outages.platform.units import to_watts
from settlement.availability import series
from settlement.availability.basis import Basis
from settlement.availability.engine import Conduct, Facts, Levels, levels
from settlement.availability.pieces import Flags, Integers, Pieces
from settlement.availability.series import DAY_AHEAD, MARKETS, NONE, REAL_TIME
from settlement.availability.units import (
    EXCUSED,
    FLEXIBLE,
    GENERIC,
    OVERRUN,
    Event,
    Grant,
    Span,
    Unit,
)

PREFIXES = {GENERIC: "", FLEXIBLE: "flexible_"}
LOWEST_CATEGORY, NO_CATEGORY = 3, 0


def is_exempt(unit: Unit, product: str, basis: Basis) -> bool:
    """By what the resource is, for the whole month."""
    technologies = basis.values.codes(f"{PREFIXES[product]}exempt_technologies")
    is_small = unit.pmax_w < to_watts(basis.values.number("exempt_below_pmax"))
    return is_small or unit.technology in technologies


def grants(unit: Unit, product: str, basis: Basis) -> list[Grant]:
    """An RMR contract in the ledger makes an RMR unit, as a recorded exemption does."""
    grounds = basis.values.codes(f"{PREFIXES[product]}exempt_grounds")
    must_run = (Grant(each.start, each.end, None, "rmr") for each in unit.sold("rmr"))
    return [each for each in (*unit.grants, *must_run) if each.ground in grounds]


def is_excused(event: Event, basis: Basis) -> bool:
    by_nature = event.nature in basis.values.codes("exempt_natures")
    return event.treatment == EXCUSED or (by_nature and event.treatment != OVERRUN)


def follows_forecast(unit: Unit, basis: Basis) -> bool:
    return series.FORECAST in unit.packed and is_variable(unit, basis)


def is_variable(unit: Unit, basis: Basis) -> bool:
    return unit.technology in basis.values.codes("variable_technologies")


def categories(unit: Unit, basis: Basis) -> Integers:
    """For each day, the highest among its plans and the flexible cover that it gives."""
    hours = basis.hours
    found = np.full(hours.day[-1], NO_CATEGORY)
    flexible = (each for each in unit.promises if each.product == FLEXIBLE and each.watts > 0)
    for each in sorted(flexible, key=lambda each: -(each.category or LOWEST_CATEGORY)):
        touched = (hours.windows[:, 0] < each.end) & (hours.windows[:, 1] > each.start)
        found[hours.day[touched] - 1] = each.category or LOWEST_CATEGORY
    return found


def flexible_hours(unit: Unit, basis: Basis) -> Flags:
    by_hour = categories(unit, basis)[basis.hours.day - 1]
    mask = np.zeros(len(by_hour), bool)
    for category in set(by_hour.tolist()) - {NO_CATEGORY}:
        mask |= basis.flexible(category).mask & (by_hour == category)
    return mask


def facts_of(units: Sequence[Unit], basis: Basis) -> Facts:
    rows: dict[str, list[Span]] = defaultdict(list)
    owners: dict[str, list[int]] = defaultdict(list)
    for index, unit in enumerate(units):

        def add(name: str, spans: Iterable[Span], index: int = index) -> None:
            rows[name] += spans
            owners[name] += [index] * (len(rows[name]) - len(owners[name]))

        for event in unit.events:
            add("excused" if is_excused(event, basis) else "counted", event.spans)
        for product in (GENERIC, FLEXIBLE) if unit.has_flexible else (GENERIC,):
            prefix = PREFIXES[product]
            add(f"{prefix}committed", (each.span for each in unit.sold(product)))
            add(f"{prefix}moved_in", (each.span for each in unit.given(product)))
            add(f"{prefix}moved_out", (each.span for each in unit.received(product)))
            if is_exempt(unit, product, basis):
                add(f"{prefix}exempt", [(*basis.period, 1)])
            for start, end, watts, _ in grants(unit, product, basis):
                name = "exempt" if watts is None else "waived"
                add(prefix + name, [(start, end, 1 if watts is None else watts)])

    def array(name: str) -> Integers:
        spans = np.fromiter(chain.from_iterable(rows[name]), np.int64).reshape(-1, 3)
        return np.column_stack([np.array(owners[name], np.int64), spans])

    return Facts(**{each.name: array(each.name) for each in fields(Facts)})


def bids_of(unit: Unit, market: str, basis: Basis) -> Integers:
    """Its self-schedule and offer in each hour. A day with no bid on file offers PMax."""
    offered, scheduled = (unit.series(n[market]) for n in (series.OFFERED, series.SELF_SCHEDULE))
    day = basis.hours.day
    if offered is None or scheduled is None:
        return np.stack([np.zeros_like(day), np.full(len(day), unit.pmax_w)])
    has_bids = (np.bincount(day, offered != NONE) > 0)[day]
    offered = np.where(has_bids, np.maximum(offered, 0), unit.pmax_w)
    return np.stack([np.maximum(scheduled, 0), offered])


def flagged(unit: Unit, name: str, basis: Basis) -> Flags:
    values = unit.series(name)
    return np.zeros(len(basis.hours.day), bool) if values is None else values > 0


def conduct_of(units: Sequence[Unit], basis: Basis, among: Flags) -> Conduct:
    shape = len(units), int(among.sum())
    is_flexible, forecast = np.zeros(shape, bool), np.full(shape, NONE)
    bids = {market: np.zeros((2, *shape), np.int64) for market in MARKETS}
    is_fast = np.ones(len(units), bool)
    for index, unit in enumerate(units):
        for market in MARKETS:
            bids[market][1, index] = unit.pmax_w
        if unit.has_flexible:
            is_flexible[index] = flexible_hours(unit, basis)[among]
            is_fast[index] = unit.startup_minutes <= basis.values.whole("fast_start_minutes")
        if not unit.packed:
            continue
        ahead, real = (bids_of(unit, market, basis) for market in MARKETS)
        real = np.where(flagged(unit, series.RELEASED, basis), ahead, real)  # 40.6.2
        if follows_forecast(unit, basis) and (given := unit.series(series.FORECAST)) is not None:
            forecast[index] = given[among]
            ahead = np.where(given != NONE, real, ahead)  # It has no day-ahead obligation.
        bids[DAY_AHEAD][:, index], bids[REAL_TIME][:, index] = ahead[:, among], real[:, among]
    return Conduct(
        is_generic_hour=np.tile(basis.generic.mask[among], (len(units), 1)),
        is_flexible_hour=is_flexible,
        self_schedule_w={market: each[0] for market, each in bids.items()},
        offered_w={market: each[1] for market, each in bids.items()},
        forecast_w=forecast,
        pmin_w=np.array([unit.pmin_w for unit in units], np.int64),
        is_fast=is_fast,
        efc_w=np.array([unit.efc_w or 0 for unit in units], np.int64),
    )


@dataclass(frozen=True)
class Frame:
    """Some units over some of the month's hours."""

    units: Sequence[Unit]
    basis: Basis
    among: Flags

    @property
    def arrays(self) -> tuple[Integers, Integers, Facts, Conduct]:
        return (
            np.array([unit.pmax_w for unit in self.units], np.int64),
            self.basis.hours.windows[self.among],
            facts_of(self.units, self.basis),
            conduct_of(self.units, self.basis, self.among),
        )

    def levels(self) -> tuple[Pieces, Levels]:
        return levels(*self.arrays)


MOST_AT_ONCE = 200


def frames(units: Iterable[Unit], basis: Basis, *, every_hour: bool = False) -> list[Frame]:
    """Units that are alike go together: most need few hours, and only a few need fractions."""
    groups: dict[tuple[bool, bool], list[Unit]] = defaultdict(list)
    for unit in units:
        groups[every_hour or unit.has_flexible, follows_forecast(unit, basis)].append(unit)
    return [
        Frame(group[first : first + MOST_AT_ONCE], basis, basis.generic.mask | needs_all)
        for (needs_all, _), group in groups.items()
        for first in range(0, len(group), MOST_AT_ONCE)
    ]
