"""A resource's month for one product, as any rule set gives it. Exact throughout."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from settlement.availability.units import Unit

Amount = int | Fraction


class Tally(NamedTuple):
    """One day, in watt-seconds."""

    day: int
    owed_ws: Amount
    met_ws: Amount


@dataclass(frozen=True, kw_only=True)
class Outcome:
    unit: Unit
    product: str
    pool: str
    obligation_mw: Fraction
    availability: Fraction
    charge_cents: int
    eligible_mw: Fraction
    margin_ws: Fraction
    """What it could lose beyond this without a charge. Negative if it is charged."""
    days: list[Tally]
    working: dict[str, Any] = field(default_factory=dict)
    """What its explanation needs besides the days. A line stores it."""
    notes: tuple[str, ...] = ()
