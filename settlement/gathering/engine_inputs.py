"""One month as the engine's arrays, for a caller that runs the engine itself."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from outages.fleet.models import Resource
from outages.tariff.months import Month
from outages.tariff.parameters import Values
from settlement.availability.basis import Basis
from settlement.availability.engine import Facts, Integers
from settlement.availability.framing import facts_of, is_exempt, takes_on
from settlement.availability.units import GENERIC
from settlement.gathering.units_on_file import read_units


@dataclass(frozen=True)
class Inputs:
    resources: list[Resource]
    """Those whose generic capacity RAAIM assesses. The arrays refer to them by position."""
    pmax_w: Integers
    facts: Facts
    flexible_ids: set[int]
    """Those of them that also owe flexible capacity in the month."""


def read_inputs(month: Month, values: Values, *, only: Sequence[Resource] | None = None) -> Inputs:
    fleet = Resource.objects.all() if only is None else only
    by_id = {each.pk: each for each in fleet}
    basis = Basis(rules="", month=month, values=values, workdays=())
    found = sorted(read_units(month, only=list(by_id)), key=lambda unit: unit.id)
    units = [unit for unit in found if not is_exempt(unit, GENERIC, basis) or takes_on(unit)]
    return Inputs(
        [by_id[unit.id] for unit in units],
        np.array([unit.pmax_w for unit in units], np.int64),
        facts_of(units, basis),
        {unit.id for unit in units if unit.has_flexible},
    )
