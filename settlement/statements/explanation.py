"""The arithmetic behind a line, from what its run stored."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from outages.platform.clock import from_epoch, market_date
from outages.platform.units import WATTS_PER_MW, mw_text, number_text, round_half_up, usd_text
from settlement.statements.models import Line

TIMES, MINUS, OVER = "\N{MULTIPLICATION SIGN}", "\N{MINUS SIGN}", "\N{DIVISION SIGN}"


def mwh(watt_seconds: int) -> Decimal:
    return round_half_up(Fraction(watt_seconds, 3600 * WATTS_PER_MW), 4)


@dataclass(frozen=True)
class Day:
    date: date
    owed_mwh: Decimal
    met_mwh: Decimal


def days_of(line: Line) -> list[Day]:
    return [
        Day(market_date(from_epoch(start)), mwh(owed), mwh(met))
        for (start, _), (owed, met) in zip(line.run.windows, line.days, strict=True)
    ]


@dataclass(frozen=True)
class Step:
    name: str
    working: str
    result: str
    section: str


def explain(line: Line) -> list[Step]:
    pool = line.pool
    owed, met = (f"{number_text(mwh(sum(each)))} MWh" for each in zip(*line.days, strict=True))
    hours = round_half_up(Fraction(sum(end - start for start, end in line.run.windows), 3600), 2)
    obligation, availability = mw_text(line.obligation_mw), f"{number_text(line.availability_pct)}%"
    lower, upper = (
        f"{number_text(each)}%" for each in (pool.lower_bound_pct, pool.upper_bound_pct)
    )
    steps = [
        Step(
            "Obligation",
            f"{owed} owed {OVER} {number_text(hours)} assessment hours",
            obligation,
            "40.9.4",
        ),
        Step("Availability", f"{met} met {OVER} {owed} owed", availability, "40.9.4"),
    ]
    if line.availability_pct < pool.lower_bound_pct or line.charge_usd:
        price = f"{usd_text(pool.price_usd)} per MW-month"
        working = f"{obligation} {TIMES} ({lower} {MINUS} {availability}) {TIMES} {price}"
        return [*steps, Step("Charge", working, usd_text(line.charge_usd), "40.9.6.1")]
    if line.availability_pct > pool.upper_bound_pct or line.payment_usd:
        eligible = mw_text(line.eligible_mw)
        rate = f"${number_text(pool.rate_usd)} per MW"
        basis = "the highest rate allowed" if pool.is_capped else "the pool over all eligible MW"
        return [
            *steps,
            Step(
                "Eligible",
                f"{obligation} {TIMES} ({availability} {MINUS} {upper})",
                eligible,
                "40.9.6.2(b)",
            ),
            Step(
                "Payment",
                f"{eligible} {TIMES} {rate}, {basis}",
                usd_text(line.payment_usd),
                "40.9.6.2(c)",
            ),
        ]
    working = f"{availability} is within the band of {lower} to {upper}"
    return [*steps, Step("No charge or payment", working, usd_text(0), "40.9.6(c)")]
