"""`raaim-2016`: generic and flexible capacity as one product (40.9.4)."""

from collections.abc import Iterator
from fractions import Fraction

from outages.platform.units import HOUR_SECONDS, WATTS_PER_MW
from settlement.availability.basis import Basis
from settlement.availability.outcomes import Tally
from settlement.availability.units import COMBINED, FLEXIBLE, GENERIC
from settlement.raaim.days import Days, Measured
from settlement.raaim.money import Performance

NAME = "raaim-2016"


def measure(days: Days, basis: Basis) -> Iterator[Measured]:
    hours = basis.generic.mask & any(days.totals["owed_generic"])
    if days.flexible_days:
        hours |= basis.flexible(min(days.categories[day - 1] for day in days.flexible_days)).mask
    listed = sorted({*basis.hours.day[hours].tolist(), *days.flexible_days})
    lower = [days.lower_market(day, GENERIC, FLEXIBLE) for day in listed]
    tallies = [
        Tally(day, days.on("net", day) + days.on("owed_flexible", day), met)
        for day, (_, met) in zip(listed, lower, strict=True)
    ]
    if owed_ws := sum(each.owed_ws for each in tallies):
        count = int(hours.sum())
        performance = Performance(
            obligation_mw=Fraction(owed_ws, count * HOUR_SECONDS * WATTS_PER_MW),
            availability=Fraction(sum(each.met_ws for each in tallies), owed_ws),
        )
        working = {"hours": count, "markets": [market for market, _ in lower]}
        yield Measured(COMBINED, performance, tallies, hours, Fraction(owed_ws), working)
