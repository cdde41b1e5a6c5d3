"""The duties to offer RA as ancillary services and in RUC (40.6.1, 40.6.2(b), 40.6.4.3).

As with energy, a day with nothing on file is taken as offered, unless its bids are complete.
"""

from collections.abc import Iterable

import numpy as np

from outages.platform.units import MAX_MW, to_watts
from outages.tariff.pieces import Flags, Integers
from settlement.availability import framing, series
from settlement.availability.basis import Basis
from settlement.availability.units import Unit

UNLIMITED_W = to_watts(MAX_MW)
_REGULATION = ("regulation_up", "regulation_down")
_WHOLE_IN_RUC = ("storage", "demand_response")
"""They offer all their RA in RUC, and the others what has no day-ahead schedule."""


def has_ancillary_duty(unit: Unit) -> bool:
    return bool(unit.certified) or unit.is_regulation_only


def has_ruc_offers(unit: Unit) -> bool:
    return series.RUC_OFFERED in unit.packed


def during(start: int, end: int, basis: Basis) -> Flags:
    starts = basis.hours.windows[:, 0]
    return (start <= starts) & (starts < end)


def _judged(unit: Unit, names: Iterable[str], basis: Basis) -> Flags:
    return framing.on_file(unit, names, basis)[1] | basis.hours.on_days(unit.complete_days)


def ancillary_terms(unit: Unit, market: str, service: str, basis: Basis) -> Integers:
    """For each hour, the most that it owes of a service, and what it offered."""
    names, most = series.ANCILLARY[market], np.zeros(len(basis.hours.day), np.int64)
    if unit.is_regulation_only and service in _REGULATION:
        most += UNLIMITED_W
    for each in (each for each in unit.certified if each.service == service):
        most[during(each.start, each.end, basis)] = each.watts
    offered, _ = framing.on_file(unit, [names[service]], basis)
    return np.stack([most * _judged(unit, names.values(), basis), offered])


def ruc_terms(unit: Unit, basis: Basis) -> Integers:
    """For each hour, the most that it owes in RUC, and what it offered or had scheduled."""
    if not has_ruc_offers(unit) or _is_spared_ruc(unit, basis):
        return np.zeros((2, len(basis.hours.day)), np.int64)
    is_owed = _judged(unit, [series.RUC_OFFERED], basis)
    if unit.technology == "demand_response":
        is_owed &= ~framing.starts_slower_than(unit, "long_start_minutes", basis)
    offered, _ = framing.on_file(unit, [series.RUC_OFFERED], basis)
    if unit.technology not in _WHOLE_IN_RUC:
        awarded, _ = framing.on_file(unit, [series.ENERGY_SCHEDULE, series.ANCILLARY_AWARD], basis)
        own, _ = framing.on_file(unit, [series.SELF_SCHEDULE[series.DAY_AHEAD]], basis)
        offered = offered + np.maximum(awarded, own)
    return np.stack([is_owed * UNLIMITED_W, offered])


def _is_spared_ruc(unit: Unit, basis: Basis) -> bool:
    return unit.technology in basis.values.codes("no_ruc_technologies")
