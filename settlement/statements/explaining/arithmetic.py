"""The arithmetic behind a line, from what its run stored."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from outages.platform.clock import from_epoch, market_date
from outages.platform.units import (
    MINUS,
    OVER,
    TIMES,
    mw_text,
    mwh,
    number_text,
    round_half_up,
    usd_text,
)
from settlement.statements.models import Line


@dataclass(frozen=True)
class Day:
    date: date
    owed_mwh: Decimal
    met_mwh: Decimal
    market: str | None = None
    """The lower of the two, for a resource with bids."""
    weight: Decimal | None = None
    category: int | None = None


def days_of(line: Line) -> list[Day]:
    working, first_date = line.working, line.run.month_date
    dates = [first_date.replace(day=day) for day in working.get("days", ())] or [
        market_date(from_epoch(start)) for start, _ in line.run.windows
    ]
    markets, weights, categories = (
        working.get(name, [None] * len(dates)) for name in ("markets", "weights", "categories")
    )
    rows = zip(dates, line.days, markets, weights, categories, strict=True)
    return [
        Day(day, mwh(owed), mwh(met), market, weight and _rounded(weight), category)
        for day, (owed, met), market, weight, category in rows
    ]


@dataclass(frozen=True)
class Step:
    name: str
    working: str
    result: str
    section: str


def _rounded(exact: str | Fraction) -> Decimal:
    return round_half_up(Fraction(exact), 4)


def _percent(value: Decimal) -> str:
    return f"{number_text(value)}%"


def explain(line: Line) -> list[Step]:
    pool, formula = line.pool, line.working.get("formula")
    measured = _weighted(line) if "weights" in line.working else _plain(line)
    if line.availability_pct < pool.lower_bound_pct or line.charge_usd:
        priced = _scp_charge(line) if formula else _charge(line)
    elif line.availability_pct > pool.upper_bound_pct or line.payment_usd:
        priced = _payment(line)
    else:
        band = f"{_percent(pool.lower_bound_pct)} to {_percent(pool.upper_bound_pct)}"
        working = f"{_percent(line.availability_pct)} is within the band of {band}"
        section = "40.9.6 (2010)" if formula else "40.9.6(c)"
        priced = iter([Step("No charge or payment", working, usd_text(0), section)])
    return [*measured, *priced]


def _plain(line: Line) -> Iterator[Step]:
    owed, met = (f"{number_text(mwh(sum(each)))} MWh" for each in zip(*line.days, strict=True))
    hours = line.working.get("hours") or sum(end - start for start, end in line.run.windows) // 3600
    section = {None: "40.9.4", "import": "40.9.7.2"}.get(line.working.get("formula"), "40.9.4.2")
    working = f"{owed} owed {OVER} {hours} assessment hours"
    yield Step("Obligation", working, mw_text(line.obligation_mw), section)
    yield Step(
        "Availability", f"{met} met {OVER} {owed} owed", _percent(line.availability_pct), section
    )


def _weighted(line: Line) -> Iterator[Step]:
    working = line.working
    rates = [
        Fraction(w) / h for w, h in zip(working["weights"], working["hours_a_day"], strict=True)
    ]
    owed, met = (
        f"{number_text(mwh(sum(rate * ws for rate, ws in zip(rates, each, strict=True))))} MW-days"
        for each in zip(*line.days, strict=True)
    )
    hours, days = (
        " or ".join(map(str, sorted(set(working[n])))) for n in ("hours_a_day", "of_days")
    )
    how = (
        f"Each day's MWh {OVER} {hours} hours {TIMES} its weight for the overlap (assumed), summed"
    )
    yield Step("Weighted total owed", how, owed, "40.9.3.3")
    by_category = ", by each day's category" if " or " in days else ""
    divided = f"{owed} {OVER} {days} assessment days{by_category}"
    yield Step("Obligation", divided, mw_text(line.obligation_mw), "40.9.4")
    yield Step(
        "Availability", f"{met} met {OVER} {owed} owed", _percent(line.availability_pct), "40.9.4"
    )


def _charge(line: Line) -> Iterator[Step]:
    price_usd = line.pool.price_usd
    if "price_usd" in line.working:
        price_usd = _rounded(line.working["price_usd"])
        how = f"{usd_text(line.pool.price_usd)}, but backstop MW at their own higher price"
        yield Step("Average price", how, usd_text(price_usd), "40.9.6.1(a)(2)")
    gap = f"({_percent(line.pool.lower_bound_pct)} {MINUS} {_percent(line.availability_pct)})"
    working = (
        f"{mw_text(line.obligation_mw)} {TIMES} {gap} {TIMES} {usd_text(price_usd)} per MW-month"
    )
    yield Step("Charge", working, usd_text(line.charge_usd), "40.9.6.1")


def _scp_charge(line: Line) -> Iterator[Step]:
    x, pmin, charged = (
        mw_text(_rounded(line.working[f"{n}_mw"])) for n in ("x", "pmin", "charged")
    )
    ra, lower = mw_text(line.obligation_mw), _percent(line.pool.lower_bound_pct)
    working, section = {
        "above_pmin": (f"{ra} {TIMES} {lower} {MINUS} {x} available", "40.9.6.1 (2010)"),
        "below_pmin": (
            f"{ra} {MINUS} ({x} available {OVER} PMin of {pmin}) {TIMES} "
            f"({ra} {TIMES} (100% {MINUS} {lower}) + {pmin}), and at least 0",
            "40.9.6.1 (2010)",
        ),
        "import": (
            f"{ra} {TIMES} (1 {MINUS} {_percent(line.availability_pct)} {OVER} {lower})",
            "40.9.7.3",
        ),
    }[line.working["formula"]]
    yield Step("Capacity charged", working, charged, section)
    price = f"{charged} {TIMES} {usd_text(line.pool.price_usd)} per MW-month"
    yield Step("Charge", price, usd_text(line.charge_usd), "40.9.6.2 (2010)")


def _payment(line: Line) -> Iterator[Step]:
    pool, eligible, formula = line.pool, mw_text(line.eligible_mw), line.working.get("formula")
    availability, upper = _percent(line.availability_pct), _percent(pool.upper_bound_pct)
    working = f"{mw_text(line.obligation_mw)} {TIMES} ({availability} {MINUS} {upper})"
    sections = ("40.9.6.3 (2010)",) * 2 if formula else ("40.9.6.2(b)", "40.9.6.2(c)")
    if formula == "import":
        working, sections = f"All its RA, as {availability} is above {upper}", ("40.9.7.3",) * 2
    yield Step("Eligible", working, eligible, sections[0])
    basis = "the highest rate allowed" if pool.is_capped else "the pool over all eligible MW"
    rate = f"{eligible} {TIMES} ${number_text(pool.rate_usd)} per MW, {basis}"
    yield Step("Payment", rate, usd_text(line.payment_usd), sections[1])
