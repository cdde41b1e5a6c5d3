"""Hours in which RA that could run was not offered, and the bids that 40.6.8 then generates.

The duty to offer holds in every hour, and for exempt resources too. No amount depends on this.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from outages.tariff.pieces import Exact, Flags
from settlement.availability import framing, series
from settlement.availability.basis import Basis
from settlement.availability.framing import Frame
from settlement.availability.units import Unit


@dataclass(frozen=True)
class Missed:
    """One resource in one market. The arrays hold watt-seconds for each hour of the month."""

    unit: Unit
    market: str
    unoffered_ws: Exact
    uneconomic_ws: Exact
    """Flexible MW that were self-scheduled or not offered."""
    generated_ws: Exact

    @property
    def hours(self) -> Flags:
        return (self.unoffered_ws > 0) | (self.uneconomic_ws > 0)


def missed_offers(units: Iterable[Unit], basis: Basis) -> Iterator[Missed]:
    for frame in framing.frames((u for u in units if u.has_bids), basis, every_hour=True):
        yield from (each for each in _missed(frame) if each.hours.any())


def _missed(frame: Frame) -> Iterator[Missed]:
    basis, (pieces, at) = frame.basis, frame.levels()
    held = np.minimum(at["committed"] + at["moved_in"], at["ceiling"]) - at["moved_out"]
    is_firm = np.array([not framing.is_variable(unit, basis) for unit in frame.units])
    duty = np.minimum(
        np.maximum(held * is_firm[pieces.resource], at["owed_flexible"]), at["capability"]
    )
    for market in series.MARKETS:
        late = np.maximum(at["late"], at["flexible_late"]) * (market == series.DAY_AHEAD)
        unoffered = pieces.total(np.maximum(duty - at[f"top_{market}"] - late, 0))
        charging = np.minimum(at["lowest"], 0)
        lost = np.maximum(at["owed_flexible"] - at["capability"] + charging, 0)
        short = at["owed_flexible"] - at[f"met_flexible_{market}"] - lost
        could_offer_more = (at[f"top_{market}"] < at["capability"]) | (
            (at[f"self_schedule_{market}"] != 0) | (at[f"floor_{market}"] > at["lowest"])
        )
        uneconomic = pieces.total(np.maximum(short, 0) * could_offer_more)
        for index, unit in enumerate(frame.units):
            bound = _is_bound(unit, market, basis)
            generated = unoffered[index] * bound * _gets_generated_bids(unit, basis)
            yield Missed(
                unit, market, unoffered[index] * bound, uneconomic[index] * bound, generated
            )


def _is_bound(unit: Unit, market: str, basis: Basis) -> Flags:
    hours = basis.contract_mask(unit.contract_hours) & ~framing.flagged(
        unit, series.PATH_OUT, basis
    )
    if market == series.REAL_TIME:
        return hours & ~framing.flagged(unit, series.RELEASED, basis)
    return hours & (not framing.is_variable(unit, basis))


def _gets_generated_bids(unit: Unit, basis: Basis) -> Flags:
    """40.6.8(e) leaves some resources out, and (f) limits imports to the assessment hours."""
    spared = unit.technology in basis.values.codes("no_generated_bid_technologies")
    return (basis.generic.mask | (not unit.is_import)) & (not (spared or unit.is_use_limited))
