"""One month as the engine's arrays, for a caller that runs the engine itself."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from outages.fleet.exemptions import standing_exemption
from outages.fleet.models import Resource
from outages.tariff.months import Month
from outages.tariff.parameters import Values
from settlement.availability.basis import Basis
from settlement.availability.engine import Facts, Integers
from settlement.availability.framing import facts_of
from settlement.availability.reading import read_units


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
    assessed = {each.pk: each for each in fleet if not standing_exemption(each, values)}
    units = sorted(read_units(month, only=list(assessed)), key=lambda unit: unit.id)
    return Inputs(
        [assessed[unit.id] for unit in units],
        np.array([unit.pmax_w for unit in units], np.int64),
        facts_of(units, Basis(rules="", month=month, values=values, workdays=())),
        {unit.id for unit in units if unit.has_flexible},
    )
