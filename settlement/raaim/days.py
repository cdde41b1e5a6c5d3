"""A resource's MWh on each day of the month, from which both RAAIM rule sets start."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from outages.tariff.pieces import Flags
from settlement.availability import engine, framing
from settlement.availability.basis import Basis
from settlement.availability.outcomes import Amount, Tally
from settlement.availability.series import DAY_AHEAD, REAL_TIME
from settlement.availability.units import Unit
from settlement.raaim.money import Performance


@dataclass(frozen=True)
class Days:
    unit: Unit
    totals: dict[str, list[Amount]]
    """The engine's, in watt-seconds. The month's first day is at 0."""
    categories: list[int]

    def on(self, name: str, day: int) -> Amount:
        return self.totals[name][day - 1]

    def lower_market(self, day: int, *products: str) -> tuple[str, Amount]:
        """And what was met in it. A tie goes to real time (40.9.4(b))."""
        ahead, real = (
            sum(self.on(f"met_{product}_{market}", day) for product in products)
            for market in (DAY_AHEAD, REAL_TIME)
        )
        return (DAY_AHEAD, ahead) if ahead < real else (REAL_TIME, real)

    @property
    def flexible_days(self) -> list[int]:
        return [day for day, owed in enumerate(self.totals["owed_flexible"], start=1) if owed]


@dataclass(frozen=True)
class Measured:
    """One product's month, before it is priced."""

    product: str
    performance: Performance
    days: list[Tally]
    hours: Flags
    """Those of the month in which the product was assessed."""
    reach_ws: Fraction
    """The fewest watt-seconds that would take its availability from 100% to 0."""
    working: dict[str, Any] = field(default_factory=dict)


def days_of(units: Iterable[Unit], basis: Basis) -> Iterator[Days]:
    assessed = (unit for unit in units if framing.is_assessed(unit, basis))
    for frame in framing.frames(assessed, basis):
        totals = engine.assess(*frame.arrays).totals
        by_day = {
            name: basis.hours.by_day(each, frame.among).tolist() for name, each in totals.items()
        }
        for index, unit in enumerate(frame.units):
            categories = framing.categories(unit, basis).tolist() if unit.has_flexible else []
            yield Days(unit, {name: rows[index] for name, rows in by_day.items()}, categories)
