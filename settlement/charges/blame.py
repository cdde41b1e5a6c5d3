"""How much of what a line missed is due to each outage, and how much to its bids.

At each instant, what would still be missed with all MW offered is due to the outages that count,
in proportion to their MW. The rest is due to bids. Each day weighs as it does in the line.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from outages.tariff.pieces import Integers, Pieces
from settlement import scp
from settlement.availability import framing, series
from settlement.availability.basis import Basis
from settlement.availability.engine import Levels
from settlement.availability.excuses import is_excused
from settlement.availability.units import COMBINED, FLEXIBLE, GENERIC, Event, Span, Unit
from settlement.scp import availability as standard_product

BIDS, NO_OUTAGE = "missing_bids", "no_outage"
"""The causes that are no nature of work."""
_NO_BIDS = (series.FORECAST, series.OUTPUT, series.PATH_OUT)

_Floats = NDArray[np.float64]


class Culprit(NamedTuple):
    outage: int | None
    cause: str


@dataclass(frozen=True)
class Charged:
    """A line. Its days are those of the month, and one that is left out weighs 1, in real time."""

    unit: Unit
    product: str
    rates: Mapping[int, float]
    markets: Mapping[int, str]


@dataclass(frozen=True)
class _Month:
    """One resource's pieces, with its levels as they were and with all MW offered."""

    start: Integers
    seconds: Integers
    day: Integers
    at: Levels
    offering: Levels


def blame(
    lines: Sequence[Charged], fleet: Mapping[str, Unit], basis: Basis
) -> list[dict[Culprit, float]]:
    """The weighted watt-seconds of each line's culprits. Under scp, `fleet` has the substitutes."""
    units = {each.unit.code: each.unit for each in lines}.values()
    found = (
        _under_scp(units, fleet, basis) if basis.rules == scp.NAME else _under_raaim(units, basis)
    )
    months = dict(found)
    return [_blame(each, months[each.unit.code], basis) for each in lines]


def _offering_all(unit: Unit) -> Unit:
    kept = {name: each for name, each in unit.packed.items() if name in _NO_BIDS}
    return replace(unit, packed=kept, complete_days=())


def _under_raaim(units: Iterable[Unit], basis: Basis) -> Iterator[tuple[str, _Month]]:
    for frame in framing.frames(units, basis):
        pieces, at = frame.levels()
        offering = at
        if any(each.has_bids for each in frame.units):
            _, offering = replace(frame, units=list(map(_offering_all, frame.units))).levels()
        months = _by_resource(pieces, basis.hours.day[frame.among], at, offering)
        yield from zip((each.code for each in frame.units), months, strict=True)


def _under_scp(
    units: Iterable[Unit], fleet: Mapping[str, Unit], basis: Basis
) -> Iterator[tuple[str, _Month]]:
    for unit in units:
        real, ideal = (
            standard_product.Instants(each, fleet, basis) for each in (unit, _offering_all(unit))
        )
        days = basis.hours.day[real.among]
        yield unit.code, next(_by_resource(real.pieces, days, real.levels(), ideal.levels()))


def _by_resource(pieces: Pieces, days: Integers, at: Levels, offering: Levels) -> Iterator[_Month]:
    starts, days = pieces.starts, days[pieces.window]
    bounds = np.searchsorted(pieces.resource, np.arange(pieces.count + 1))
    for own in map(slice, bounds[:-1], bounds[1:]):
        levels = ({name: each[own] for name, each in both.items()} for both in (at, offering))
        yield _Month(starts[own], pieces.seconds[own], days[own], *levels)


def _missed(at: Levels, product: str, is_day_ahead: NDArray[np.bool_]) -> _Floats:
    if "owed" in at:  # scp has one product and one market.
        return (at["owed"] - at["met"]).astype(float)
    missed = np.zeros(len(is_day_ahead))
    for each in (GENERIC, FLEXIBLE) if product == COMBINED else (product,):
        met = np.where(is_day_ahead, *(at[f"met_{each}_{market}"] for market in series.MARKETS))
        missed += (at["net" if each == GENERIC else "owed_flexible"] - met).astype(float)
    return missed


def _blame(line: Charged, month: _Month, basis: Basis) -> dict[Culprit, float]:
    days = range(32)
    is_day_ahead = np.array([line.markets.get(d) == series.DAY_AHEAD for d in days])[month.day]
    weights = np.array([line.rates.get(d, 1) for d in days])[month.day] * month.seconds
    missed = _missed(month.at, line.product, is_day_ahead)
    anyway = np.minimum(_missed(month.offering, line.product, is_day_ahead), missed)
    found: dict[Culprit, float] = defaultdict(float)
    found[Culprit(None, BIDS)] = float((missed - anyway) @ weights)
    counting = _counting(line, month, basis)
    total = sum((watts for _, watts in counting), np.zeros(len(missed)))
    per_watt = np.divide(anyway * weights, total, out=np.zeros(len(total)), where=total > 0)
    for event, watts in counting:
        found[Culprit(event.id, event.nature)] += float(watts @ per_watt)
    found[Culprit(None, NO_OUTAGE)] = float((anyway * (total == 0)) @ weights)
    return {culprit: weight for culprit, weight in found.items() if weight > 0}


def _level(spans: Sequence[Span], starts: Integers) -> _Floats:
    rows, size = np.array(spans, np.int64).reshape(-1, 3), len(starts) + 1
    first, last = np.searchsorted(starts, rows[:, :2].T)
    changes = np.bincount(first, rows[:, 2], size) - np.bincount(last, rows[:, 2], size)
    return changes.cumsum(dtype=float)[:-1]


def _counting(line: Charged, month: _Month, basis: Basis) -> list[tuple[Event, _Floats]]:
    """Each outage's watts that count, on each piece."""
    unit, product = line.unit, FLEXIBLE if line.product == FLEXIBLE else GENERIC

    def lost(event: Event) -> _Floats:
        watts = _level(event.spans, month.start)
        if event.charging and line.product != GENERIC:
            return np.maximum(watts, _level(event.charging, month.start))
        return watts

    if basis.rules == scp.NAME:
        limits = [e for e in unit.events if e.nature.endswith("USE_LIMIT_REACHED")]
        counted = (e for e in unit.events if standard_product.counts(e, basis))
        return [(e, _level(_spans_under_scp(unit, e, limits, basis), month.start)) for e in counted]
    found = [(each, lost(each)) for each in unit.events if not is_excused(each, basis, product)]
    # A filed outage's excuse has limits, and the MW beyond them count too.
    limited = [(e, lost(e)) for e in unit.events if e.is_filed and is_excused(e, basis, product)]
    if limited:
        counted_w = month.at["counted"] - month.at["flexible_excused_change"] * (
            product == FLEXIBLE
        )
        beyond = np.maximum(counted_w - sum(watts for _, watts in found), 0)
        claimed = np.maximum(sum(watts for _, watts in limited), 1)
        found += [(each, watts * beyond / claimed) for each, watts in limited]
    return found


def _spans_under_scp(unit: Unit, event: Event, limits: list[Event], basis: Basis) -> list[Span]:
    """A use limit may cut an outage short, so the outages that reach one go in beside it."""
    spans = standard_product.counted_spans(replace(unit, events=(event, *limits)), basis)
    return spans[: len(event.spans)]
