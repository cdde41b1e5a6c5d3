"""`raaim-2018`: generic and flexible capacity apart, each day weighted for their overlap."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from outages.platform.units import HOUR_SECONDS, WATTS_PER_MW
from outages.tariff.pieces import Flags
from settlement.availability.basis import Basis, Schedule
from settlement.availability.framing import flexible_hours
from settlement.availability.outcomes import Amount, Tally
from settlement.availability.series import REAL_TIME
from settlement.availability.units import FLEXIBLE, GENERIC
from settlement.raaim.days import Days, Measured
from settlement.raaim.money import Performance

NAME = "raaim-2018"
OWED = {GENERIC: "net", FLEXIBLE: "owed_flexible"}


def generic_performance(*, owed_ws: Amount, met_ws: Amount, assessed_seconds: int) -> Performance:
    """With no flexible obligation every day's weight is 1, so the days' sums are the month's."""
    return Performance(
        obligation_mw=Fraction(owed_ws, assessed_seconds * WATTS_PER_MW),
        availability=Fraction(met_ws, owed_ws),
    )


def measure(days: Days, basis: Basis) -> Iterator[Measured]:
    generic = basis.generic
    if flexible := {day: basis.flexible(days.categories[day - 1]) for day in days.flexible_days}:
        weights = {day: _weight(days, day, generic, each) for day, each in flexible.items()}
        if any(days.totals["net"]):
            schedules = dict.fromkeys(generic.days, generic)
            yield _weighted(days, GENERIC, schedules, weights, generic.mask)
        yield _weighted(days, FLEXIBLE, flexible, weights, flexible_hours(days.unit, basis))
    elif owed_ws := sum(days.totals["net"]):
        tallies, working = _tallies(days, GENERIC, generic.days)
        performance = generic_performance(
            owed_ws=owed_ws,
            met_ws=sum(each.met_ws for each in tallies),
            assessed_seconds=len(generic.days) * generic.hours_a_day * HOUR_SECONDS,
        )
        yield Measured(GENERIC, performance, tallies, generic.mask, Fraction(owed_ws), working)


def _weight(days: Days, day: int, generic: Schedule, flexible: Schedule) -> Fraction:
    """Scales the day's two obligations so that they add up to the larger of the two commitments."""
    gross, net = (days.on(name, day) * flexible.hours_a_day for name in ("owed_generic", "net"))
    flexible_ws = days.on("owed_flexible", day) * generic.hours_a_day
    return Fraction(max(gross, flexible_ws), net + flexible_ws)


def _tallies(
    days: Days, product: str, listed: tuple[int, ...]
) -> tuple[list[Tally], dict[str, Any]]:
    owed = days.totals[OWED[product]]
    if not days.unit.has_bids:  # Then the two markets are alike.
        met = days.totals[f"met_{product}_{REAL_TIME}"]
        return [Tally(day, owed[day - 1], met[day - 1]) for day in listed], {}
    lower = {day: days.lower_market(day, product) for day in listed}
    tallies = [Tally(day, owed[day - 1], met_ws) for day, (_, met_ws) in lower.items()]
    return tallies, {"markets": [market for market, _ in lower.values()]}


def _weighted(
    days: Days,
    product: str,
    schedules: dict[int, Schedule],
    weights: dict[int, Fraction],
    hours: Flags,
) -> Measured:
    tallies, working = _tallies(days, product, tuple(schedules))
    alike: dict[tuple[int, ...], list[Amount]] = defaultdict(lambda: [0, 0])
    for day, owed_ws, met_ws in tallies:  # Most days share a rate, and fractions are slow.
        weight, schedule = weights.get(day, 1), schedules[day]
        sums = alike[
            weight.numerator, weight.denominator * schedule.hours_a_day, len(schedule.days)
        ]
        sums[0], sums[1] = sums[0] + owed_ws, sums[1] + met_ws
    owed = met = obligation = steepest = Fraction(0)
    for (top, bottom, of_days), (owed_ws, met_ws) in alike.items():
        rate = Fraction(top, bottom)
        owed, met = owed + rate * owed_ws, met + rate * met_ws
        obligation += rate * owed_ws / of_days
        steepest = max(steepest, rate if owed_ws else steepest)
    working |= {
        "weights": [str(weights.get(day, 1)) for day in schedules],
        "hours_a_day": [each.hours_a_day for each in schedules.values()],
        "of_days": [len(each.days) for each in schedules.values()],
    }
    if product == FLEXIBLE:
        working["categories"] = [days.categories[day - 1] for day in schedules]
    performance = Performance(obligation / (HOUR_SECONDS * WATTS_PER_MW), met / owed)
    return Measured(product, performance, tallies, hours, owed / steepest, working)
