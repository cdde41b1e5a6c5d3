"""Hours in which RA that could run was not offered, and the bids that 40.6.8 then generates.

The duty to offer holds in every hour, and for exempt resources too. No amount depends on this.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from outages.tariff.pieces import Exact, Flags, Integers
from settlement.availability import framing, series
from settlement.availability.basis import Basis
from settlement.availability.engine import Levels
from settlement.availability.framing import Frame
from settlement.availability.reserve_offers import (
    UNLIMITED_W,
    ancillary_terms,
    during,
    has_ancillary_duty,
    has_ruc_offers,
    ruc_terms,
)
from settlement.availability.units import Unit

_AS_EXPECTED = ("hydro", "pumping_load")


@dataclass(frozen=True)
class Missed:
    """One resource in one market. The arrays hold watt-seconds for each hour of the month."""

    unit: Unit
    market: str
    unoffered_ws: Exact
    uneconomic_ws: Exact
    """Flexible MW that were self-scheduled or not offered."""
    generated_ws: Exact
    ancillary_ws: Exact | None = None
    """Summed over the services that it is certified for. None if it has no such duty."""
    ruc_ws: Exact | None = None
    """None in real time, and with no RUC offer on file."""

    @property
    def hours(self) -> Flags:
        kinds = self.unoffered_ws, self.uneconomic_ws, self.ancillary_ws, self.ruc_ws
        found: Flags = np.any([each > 0 for each in kinds if each is not None], axis=0)
        return found


def missed_offers(units: Iterable[Unit], basis: Basis) -> Iterator[Missed]:
    bidding = (u for u in units if u.has_bids or has_ancillary_duty(u) or has_ruc_offers(u))
    for frame in framing.frames(bidding, basis, every_hour=True):
        yield from (each for each in _missed(frame) if each.hours.any())


def _missed(frame: Frame) -> Iterator[Missed]:
    basis, units, (pieces, at) = frame.basis, frame.units, frame.levels()
    held = np.minimum(at["committed"] + at["moved_in"], at["ceiling"]) - at["moved_out"]
    is_firm = np.array([not framing.is_variable(unit, basis) for unit in units])
    spared, expected = (
        pieces.pick(np.array([of(unit, basis) for unit in units]))
        for of in (_in_load_following_mss, _expected_energy)
    )
    owed = np.maximum(held * is_firm[pieces.resource], at["owed_flexible"]) - spared
    duty = np.minimum(np.minimum(owed, expected), at["capability"])

    def unmet(terms: Sequence[Integers], late: Exact) -> Exact:
        most, offered = map(pieces.pick, np.stack(terms, axis=1))
        return pieces.total(np.maximum(np.minimum(duty - late, most) - offered, 0))

    for market in series.MARKETS:
        is_ahead = market == series.DAY_AHEAD
        late = np.maximum(at["late"], at["flexible_late"]) * is_ahead
        unoffered = pieces.total(np.maximum(duty - at[f"top_{market}"] - late, 0))
        uneconomic = pieces.total(_uneconomic(at, market) * (spared < UNLIMITED_W))
        ancillary, ruc = 0 * unoffered, 0 * unoffered
        for service in series.SERVICES if any(map(has_ancillary_duty, units)) else ():
            ancillary += unmet([ancillary_terms(u, market, service, basis) for u in units], late)
        if is_ahead and any(map(has_ruc_offers, units)):
            ruc = unmet([ruc_terms(unit, basis) for unit in units], late)
        for index, unit in enumerate(units):
            bound = _is_bound(unit, market, basis)
            for_energy = bound & (unit.has_bids and not unit.is_regulation_only)
            yield Missed(
                unit,
                market,
                unoffered[index] * for_energy,
                uneconomic[index] * for_energy,
                unoffered[index] * for_energy * _gets_generated_bids(unit, basis),
                ancillary[index] * bound if has_ancillary_duty(unit) else None,
                ruc[index] * bound if is_ahead and has_ruc_offers(unit) else None,
            )


def _uneconomic(at: Levels, market: str) -> Exact:
    charging = np.minimum(at["lowest"], 0)
    lost = np.maximum(at["owed_flexible"] - at["capability"] + charging, 0)
    short = at["owed_flexible"] - at[f"met_flexible_{market}"] - lost
    could_offer_more = (at[f"top_{market}"] < at["capability"]) | (
        (at[f"self_schedule_{market}"] != 0) | (at[f"floor_{market}"] > at["lowest"])
    )
    found: Exact = np.maximum(short, 0) * could_offer_more
    return found


def _in_load_following_mss(unit: Unit, basis: Basis) -> Integers:
    """40.6 does not apply to those watts."""
    spared = np.zeros(len(basis.hours.day), np.int64)
    for each in (each for each in unit.grants if each.ground == "load_following_mss"):
        spared[during(each.start, each.end, basis)] += each.watts or UNLIMITED_W
    return spared


def _expected_energy(unit: Unit, basis: Basis) -> Integers:
    """Hydro and pumping load owe only what they expect, where that is on file (40.6.4.3.2(a))."""
    forecast = unit.series(series.FORECAST) if unit.technology in _AS_EXPECTED else None
    if forecast is None:
        return np.full(len(basis.hours.day), UNLIMITED_W)
    return np.where(forecast == series.NONE, UNLIMITED_W, forecast)


def _is_bound(unit: Unit, market: str, basis: Basis) -> Flags:
    hours = basis.contract_mask(unit.contract_hours) & ~framing.flagged(
        unit, series.PATH_OUT, basis
    )
    if series.ENERGY_SCHEDULE in unit.packed:
        hours &= ~_uncommitted_days(unit, basis)
    if market == series.REAL_TIME:
        return hours & ~framing.released(unit, basis)
    return hours & (not framing.is_variable(unit, basis))


def _uncommitted_days(unit: Unit, basis: Basis) -> Flags:
    """An extremely long start owes offers only on the days that it is committed (40.6.1.1(c))."""
    day = basis.hours.day
    is_idle: Flags = (np.bincount(day, ~framing.unscheduled(unit, basis)) == 0)[day]
    return is_idle & framing.starts_slower_than(unit, "extremely_long_start_minutes", basis)


def _gets_generated_bids(unit: Unit, basis: Basis) -> Flags:
    """40.6.8(e) leaves some resources out, and (f) limits imports to the assessment hours."""
    spared = unit.technology in basis.values.codes("no_generated_bid_technologies")
    return (basis.generic.mask | (not unit.is_import)) & (not (spared or unit.is_use_limited))
