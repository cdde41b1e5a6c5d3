"""Assesses a large month in groups of resources, which any worker can take.

A group carries its units and values, so its worker reads nothing: all see the one state of the data
that the run read. Pools are paid out afterwards, over all the groups' exact outcomes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import orjson
from django.conf import settings

from outages.tariff.models import MarketValue
from outages.tariff.months import Month
from outages.tariff.parameters import Values
from settlement import scp
from settlement.availability.basis import Basis
from settlement.availability.must_offer import missed_offers
from settlement.availability.outcomes import Amount, Outcome, Tally
from settlement.availability.units import Unit
from settlement.statements.computing import result_rows, rulesets
from settlement.statements.computing.month_inputs import Sources
from settlement.statements.models import MissedOffer

FRACTIONS = ("obligation_mw", "availability", "eligible_mw", "margin_ws")
MISSED = ("resource_id", "sc_id", "market", "hours")
MISSED_MWH = ("unoffered_mwh", "uneconomic_mwh", "generated_mwh", "ancillary_mwh", "ruc_mwh")

Spread = Callable[[Sequence[bytes]], list[bytes]]
"""Gets `assess_group` called on each, somewhere."""


@dataclass(frozen=True)
class Assessed:
    outcomes: list[Outcome]
    missed: list[MissedOffer]


def is_large(found: Sources) -> bool:
    """Under `scp` a resource's month depends on its substitutes', so that is never split."""
    return found.basis.rules != scp.NAME and len(found.units) > settings.GROUP_SIZE


def missed_rows(units: Sequence[Unit], basis: Basis) -> list[MissedOffer]:
    bound = [] if basis.rules == scp.NAME else units  # 40.6.8 is of RAAIM's time.
    return [result_rows.missed_row(each) for each in missed_offers(bound, basis)]


def assess_at_once(found: Sources) -> Assessed:
    units, basis = found.units, found.basis
    return Assessed(rulesets.assess(units, basis), missed_rows(units, basis))


def assess_in_groups(found: Sources, spread: Spread) -> Assessed:
    basis, size = found.basis, settings.GROUP_SIZE
    shared = {
        "rules": basis.rules,
        "month": str(basis.month),
        "workdays": basis.workdays,
        "values": {name: each.value for name, each in found.values.in_force.items()},
    }
    groups = (found.units[first : first + size] for first in range(0, len(found.units), size))
    given = [
        orjson.dumps(shared | {"units": list(map(vars, each))}, default=tuple) for each in groups
    ]
    units, assessed = {unit.id: unit for unit in found.units}, Assessed([], [])
    for result in map(orjson.loads, spread(given)):
        assessed.outcomes.extend(_outcome(each, units) for each in result["outcomes"])
        assessed.missed.extend(map(_missed_row, result["missed"]))
        for name in result["used"]:
            found.values.text(name)  # So that the run cites it.
    assessed.outcomes.sort(key=lambda each: (each.unit.code, each.product))
    return assessed


def assess_group(given: bytes) -> bytes:
    group = orjson.loads(given)
    month = Month.parse(group["month"])
    in_force = {name: MarketValue(name=name, value=text) for name, text in group["values"].items()}
    values, units = Values(month.first_date, in_force), list(map(Unit.from_json, group["units"]))
    basis = Basis(
        rules=group["rules"], month=month, values=values, workdays=tuple(group["workdays"])
    )
    outcomes = [
        vars(each) | {"unit": each.unit.id, "days": list(map(tuple, each.days))}
        for each in rulesets.assess(units, basis)
    ]
    missed = [
        {name: getattr(row, name) for name in (*MISSED, *MISSED_MWH)}
        for row in missed_rows(units, basis)
    ]
    result = {"outcomes": outcomes, "missed": missed, "used": list(values.used)}
    return orjson.dumps(result, default=str)  # Fractions and Decimals, with every digit.


def _exact(amount: int | str) -> Amount:
    return Fraction(amount) if isinstance(amount, str) else amount


def _outcome(sent: dict[str, Any], units: dict[int, Unit]) -> Outcome:
    days = [Tally(day, _exact(owed), _exact(met)) for day, owed, met in sent["days"]]
    exact: dict[str, Any] = {name: Fraction(sent[name]) for name in FRACTIONS}
    exact |= {"unit": units[sent["unit"]], "days": days, "notes": tuple(sent["notes"])}
    return Outcome(**sent | exact)


def _missed_row(sent: dict[str, Any]) -> MissedOffer:
    return MissedOffer(
        **sent | {name: Decimal(sent[name]) for name in MISSED_MWH if sent.get(name)}
    )
