"""Applies RAAIM's exemptions, excuses and bidding rules to units, giving the engine's arrays."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import chain

import numpy as np

from outages.platform.units import HOUR_SECONDS, to_watts
from outages.tariff.pieces import Flags, Integers, Pieces
from settlement.availability import series
from settlement.availability.basis import Basis
from settlement.availability.engine import Conduct, Facts, Levels, levels
from settlement.availability.excuses import lost_rows
from settlement.availability.series import DAY_AHEAD, MARKETS, NONE, REAL_TIME
from settlement.availability.units import (
    BACKSTOP,
    FLEXIBLE,
    GENERIC,
    Grant,
    Span,
    Unit,
    Version,
)

PREFIXES = {GENERIC: "", FLEXIBLE: "flexible_"}
LOWEST_CATEGORY, NO_CATEGORY = 3, 0


def is_exempt(unit: Unit, product: str, basis: Basis) -> bool:
    """Its own RA, by what the resource is, for the whole month."""
    return all(_is_exempt(each, product, basis) for each in unit.versions_in(basis.period))


def _is_exempt(version: Version, product: str, basis: Basis) -> bool:
    technologies = basis.values.codes(f"{PREFIXES[product]}exempt_technologies")
    is_small = version.pmax_w < to_watts(basis.values.number("exempt_below_pmax"))
    return is_small or version.technology in technologies


def is_assessed(unit: Unit, basis: Basis) -> bool:
    """Whether it can owe anything at all."""
    products = (GENERIC, FLEXIBLE) if unit.has_flexible else (GENERIC,)
    return not all(is_exempt(unit, each, basis) for each in products) or takes_on(unit)


def takes_on(unit: Unit) -> bool:
    """MW as a substitute, a replacement or backstop are always assessed (40.9.3.5(a)(2))."""
    return any(each.other is not None or each.source == BACKSTOP for each in unit.promises)


def by_hour(unit: Unit, basis: Basis, value_of: Callable[[Version], int]) -> Integers:
    """Versions change at midnight, so each hour has one."""
    versions = unit.versions_in(basis.period)
    hours = [(each.end - each.start) // HOUR_SECONDS for each in versions]
    return np.repeat(np.array(list(map(value_of, versions)), np.int64), hours)


def grants(unit: Unit, product: str, basis: Basis) -> list[Grant]:
    """An RMR contract in the ledger makes an RMR unit, as a recorded exemption does."""
    grounds = basis.values.codes(f"{PREFIXES[product]}exempt_grounds")
    must_run = (Grant(each.start, each.end, None, "rmr") for each in unit.sold("rmr"))
    return [each for each in (*unit.grants, *must_run) if each.ground in grounds]


def follows_forecast(unit: Unit, basis: Basis) -> bool:
    return series.FORECAST in unit.packed and is_variable(unit, basis)


def is_variable(unit: Unit, basis: Basis) -> bool:
    """In any part of the month."""
    variable = basis.values.codes("variable_technologies")
    return any(each.technology in variable for each in unit.versions_in(basis.period))


def variable_hours(unit: Unit, basis: Basis) -> Flags:
    variable = basis.values.codes("variable_technologies")
    return by_hour(unit, basis, lambda each: each.technology in variable) > 0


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


def _is_fast(startup_minutes: int, basis: Basis) -> bool:
    return startup_minutes <= basis.values.whole("fast_start_minutes")


def _rows_of(unit: Unit, basis: Basis) -> Iterator[tuple[str, Iterable[Span]]]:
    yield from lost_rows(unit, basis).items()
    for start, end, _, pmax_w, pmin_w, minutes in unit.versions:
        yield "pmax_change", [(start, end, pmax_w - unit.pmax_w)]
        yield "pmin_change", [(start, end, pmin_w - unit.pmin_w)]
        if unit.has_flexible:
            change = _is_fast(minutes, basis) - _is_fast(unit.startup_minutes, basis)
            yield "fast_change", [(start, end, change)]
    for product in (GENERIC, FLEXIBLE) if unit.has_flexible else (GENERIC,):
        yield from ((PREFIXES[product] + n, spans) for n, spans in _owing(unit, product, basis))


def _owing(unit: Unit, product: str, basis: Basis) -> Iterator[tuple[str, list[Span]]]:
    sold, given = list(unit.sold(product)), list(unit.given(product))
    yield "committed", [each.span for each in sold]
    yield "moved_in", [each.span for each in given]
    yield "moved_out", [each.span for each in unit.received(product)]
    if not basis.is_first_method:
        yield "backstop", [each.span for each in sold if each.source == BACKSTOP]
        yield "late", [(e.start, min(e.end, e.late_until), e.watts) for e in given if e.late_until]
    versions = unit.versions_in(basis.period)
    yield "exempt", [(v.start, v.end, 1) for v in versions if _is_exempt(v, product, basis)]
    for start, end, watts, _ in grants(unit, product, basis):
        yield ("exempt", [(start, end, 1)]) if watts is None else ("waived", [(start, end, watts)])


def facts_of(units: Sequence[Unit], basis: Basis) -> Facts:
    rows: dict[str, list[Span]] = defaultdict(list)
    owners: dict[str, list[int]] = defaultdict(list)
    for index, unit in enumerate(units):
        for name, spans in _rows_of(unit, basis):
            if spans:
                rows[name] += spans
                owners[name] += [index] * (len(rows[name]) - len(owners[name]))

    def array(name: str) -> Integers:
        spans = np.fromiter(chain.from_iterable(rows[name]), np.int64).reshape(-1, 3)
        return np.column_stack([np.array(owners[name], np.int64), spans])

    return Facts(**{each.name: array(each.name) for each in fields(Facts)})


def days_with_bids(unit: Unit, market: str, basis: Basis) -> Flags:
    """By the day of the month, from 1: whether its bids are taken as they are on file."""
    offered, day = unit.series(series.OFFERED[market]), basis.hours.day
    found = np.bincount(day, None if offered is None else offered != NONE) > 0
    found &= offered is not None
    found[list(unit.complete_days)] = True
    return found


def _offers_of(unit: Unit, market: str, basis: Basis) -> Integers:
    """Its self-schedule, and the top and the bottom of its offer, in each hour.

    A day with no bid on file offers PMax. An hour with no row, on any other day, offers nothing.
    """
    none = np.full(len(basis.hours.day), NONE)
    scheduled, offered, bottom = (
        none if (found := unit.series(names[market])) is None else found
        for names in (series.SELF_SCHEDULE, series.OFFERED, series.OFFERED_MIN)
    )
    is_bid = days_with_bids(unit, market, basis)[basis.hours.day]
    pmax = by_hour(unit, basis, lambda each: each.pmax_w)
    return np.stack(
        [
            np.where(scheduled == NONE, 0, scheduled),
            np.where(is_bid, np.where(offered == NONE, 0, offered), pmax),
            np.where(is_bid & (offered == NONE), 0, bottom),
        ]
    )


def bids_of(unit: Unit, market: str, basis: Basis) -> Integers:
    """Its self-schedule and offer in each hour. A day with no bid on file offers PMax."""
    return _offers_of(unit, market, basis)[:2]


def flagged(unit: Unit, name: str, basis: Basis) -> Flags:
    values = unit.series(name)
    return np.zeros(len(basis.hours.day), bool) if values is None else values > 0


def on_file(unit: Unit, names: Iterable[str], basis: Basis) -> tuple[Integers, Flags]:
    """The sum of some series in each hour, and whether the hour's day has a row of any."""
    day = basis.hours.day
    total, has_row = np.zeros(len(day), np.int64), np.zeros(len(day), bool)
    for values in (each for each in map(unit.series, names) if each is not None):
        total, has_row = (
            total + np.where(values == NONE, 0, abs(values)),
            has_row | (values != NONE),
        )
    return total, (np.bincount(day, has_row) > 0)[day]


def unscheduled(unit: Unit, basis: Basis) -> Flags:
    """The hours that the day-ahead market left it out of, on days whose schedule is on file."""
    awarded_w, is_known = on_file(unit, series.SCHEDULES, basis)
    own_w, _ = on_file(unit, [series.SELF_SCHEDULE[DAY_AHEAD]], basis)
    idle: Flags = is_known & (awarded_w + own_w == 0)
    return idle


def starts_slower_than(unit: Unit, name: str, basis: Basis) -> Flags:
    return by_hour(unit, basis, lambda each: each.startup_minutes) > basis.values.whole(name)


def released(unit: Unit, basis: Basis) -> Flags:
    """From real time (40.6.2): a long start or an import with no schedule, unless a flag says."""
    derived = np.zeros(len(basis.hours.day), bool)
    if series.ENERGY_SCHEDULE in unit.packed:
        is_slow = starts_slower_than(unit, "long_start_minutes", basis)
        derived = unscheduled(unit, basis) & (is_slow | unit.is_import)
    stated = unit.series(series.RELEASED)
    return derived if stated is None else np.where(stated == NONE, derived, stated > 0)


def conduct_of(units: Sequence[Unit], basis: Basis, among: Flags) -> Conduct:
    shape = len(units), int(among.sum())
    is_flexible, forecast = np.zeros(shape, bool), np.full(shape, NONE)
    bids = {market: np.zeros((3, *shape), np.int64) for market in MARKETS}
    for each in bids.values():
        each[1], each[2] = np.array([unit.pmax_w for unit in units], np.int64)[:, None], NONE
    is_fast = np.ones(len(units), bool)
    for index, unit in enumerate(units):
        if unit.has_flexible:
            is_flexible[index] = flexible_hours(unit, basis)[among]
            is_fast[index] = _is_fast(unit.startup_minutes, basis)
        if not (unit.packed or unit.versions or unit.complete_days):
            continue
        ahead, real = (_offers_of(unit, market, basis) for market in MARKETS)
        real = np.where(released(unit, basis), ahead, real)
        if follows_forecast(unit, basis) and (given := unit.series(series.FORECAST)) is not None:
            given = np.where(variable_hours(unit, basis), given, NONE)
            forecast[index] = given[among]
            ahead = np.where(given != NONE, real, ahead)  # It has no day-ahead obligation.
        bids[DAY_AHEAD][:, index], bids[REAL_TIME][:, index] = ahead[:, among], real[:, among]
    return Conduct(
        is_generic_hour=np.tile(basis.generic.mask[among], (len(units), 1)),
        is_flexible_hour=is_flexible,
        self_schedule_w={market: each[0] for market, each in bids.items()},
        offered_w={market: each[1] for market, each in bids.items()},
        offered_min_w={market: each[2] for market, each in bids.items()},
        forecast_w=forecast,
        pmin_w=np.array([unit.pmin_w for unit in units], np.int64),
        is_fast=is_fast,
        efc_w=np.array([unit.efc_w or 0 for unit in units], np.int64),
        is_first_method=basis.is_first_method,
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
