"""Computes a month from one consistent read of the data, as unsaved rows."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from outages.platform.database import consistent_read
from outages.platform.errors import RuleBroken
from outages.platform.progress import Report
from outages.platform.units import from_cents, round_half_up
from outages.tariff.calendar import assessment_windows
from outages.tariff.months import Month
from outages.tariff.parameters import Values, describe, values_on
from settlement.availability import engine
from settlement.availability.inputs import Inputs, read_inputs
from settlement.raaim import money, rules_2018
from settlement.statements.models import GENERIC, Line, Pool, Run
from settlement.statements.selectors import previous_pool

OUTAGE_BASED = "Outage-based: no bids are on file, so each resource is taken to have offered PMax."
FLEXIBLE_LEFT_OUT = (
    "This resource also sold flexible RA, which is not assessed. Its generic capacity is assessed "
    "in full, with no overlap taken off."
)


@dataclass(frozen=True)
class Result:
    pool: Pool
    lines: list[Line]
    windows: list[list[int]]
    values: list[dict[str, str]]
    notes: list[str]


def choose_rules(month: Month, requested: str | None = None) -> str:
    """The rule set for a month. Refuses now what the calculation would refuse later."""
    values = values_on(month.first_date)
    name = requested or values.text("rule_set")
    if name != rules_2018.NAME:
        origin = f"{name!r} was asked for" if requested else f"{month.label} falls under {name}"
        message = f"{origin}, and only {rules_2018.NAME} can be computed."
        raise RuleBroken.because("rules", message, field="rules" if requested else "month")
    terms_of(values)
    return name


def calculate(run: Run, report: Report) -> Result:
    month = run.month
    report(0.05, f"Reading {month.label}")
    with consistent_read():
        values = values_on(month.first_date)
        terms = terms_of(values)
        inputs = read_inputs(month, values)
        opened_from = previous_pool(run, GENERIC)
    windows = windows_of(month, values)

    report(0.5, f"Assessing {month.label}")
    energy, performances = assess(inputs, windows)

    report(0.8, f"Pricing {month.label}")
    opening_cents = int(opened_from.closing_usd * 100) if opened_from else 0
    distribution = money.distribute(performances, opening_cents=opening_cents, terms=terms)
    lines = _lines(inputs, energy, performances, distribution)
    return Result(
        pool=_pool(distribution, terms, opened_from),
        lines=lines,
        windows=windows,
        values=[describe(value) for value in values.used.values()],
        notes=_notes(run, opened_from, lines),
    )


def windows_of(month: Month, values: Values) -> list[list[int]]:
    first, last = values.hours("assessment_hours")
    return [
        [int(start.timestamp()), int(end.timestamp())]
        for start, end in assessment_windows(month, first_hour_ending=first, last_hour_ending=last)
    ]


def assess(
    inputs: Inputs, windows: list[list[int]]
) -> tuple[engine.Energy, dict[str, money.Performance]]:
    """The performance of each resource that owes anything, by its ID."""
    energy = engine.assess(inputs.pmax_w, np.array(windows, np.int64), inputs.facts)
    seconds = sum(end - start for start, end in windows)
    totals = zip(inputs.resources, energy.owed.sum(axis=1), energy.met.sum(axis=1), strict=True)
    return energy, {
        resource.code: rules_2018.generic_performance(
            owed_ws=int(owed), met_ws=int(met), assessed_seconds=seconds
        )
        for resource, owed, met in totals
        if owed
    }


def terms_of(values: Values) -> money.Terms:
    cap_usd_per_kw = Fraction(values.number("soft_offer_cap"))
    share, standard, band = (
        Fraction(values.number(name)) / 100
        for name in ("price_share", "availability_standard", "availability_band")
    )
    return money.Terms(
        price_usd=cap_usd_per_kw * 1000 * share,
        lower_bound=standard - band,
        upper_bound=standard + band,
        payment_cap=Fraction(values.number("payment_cap")),
    )


def _lines(
    inputs: Inputs,
    energy: engine.Energy,
    performances: dict[str, money.Performance],
    distribution: money.Distribution,
) -> list[Line]:
    lines = []
    for index, resource in sorted(enumerate(inputs.resources), key=lambda pair: pair[1].code):
        if performance := performances.get(resource.code):
            amounts = distribution.amounts[resource.code]
            lines.append(
                Line(
                    resource=resource,
                    sc_id=resource.sc_id,
                    product=GENERIC,
                    obligation_mw=round_half_up(performance.obligation_mw, 4),
                    availability_pct=_percent(performance.availability, 4),
                    eligible_mw=round_half_up(amounts.eligible_mw, 4),
                    charge_usd=from_cents(amounts.charge_cents),
                    payment_usd=from_cents(-amounts.payment_cents),
                    days=np.column_stack([energy.owed[index], energy.met[index]]).tolist(),
                    notes=[FLEXIBLE_LEFT_OUT] if resource.pk in inputs.flexible_ids else [],
                )
            )
    return lines


def _pool(distribution: money.Distribution, terms: money.Terms, opened_from: Pool | None) -> Pool:
    return Pool(
        product=GENERIC,
        opened_from=opened_from,
        opening_usd=from_cents(distribution.opening_cents),
        charges_usd=from_cents(distribution.charges_cents),
        payments_usd=from_cents(-distribution.payments_cents),
        closing_usd=from_cents(distribution.closing_cents),
        price_usd=round_half_up(terms.price_usd, 6),
        rate_usd=round_half_up(distribution.rate_usd, 4),
        is_capped=distribution.capped,
        lower_bound_pct=_percent(terms.lower_bound, 6),
        upper_bound_pct=_percent(terms.upper_bound, 6),
    )


def _percent(share: Fraction, places: int) -> Decimal:
    return round_half_up(share * 100, places)


def _notes(run: Run, opened_from: Pool | None, lines: list[Line]) -> list[str]:
    """SCs read these too, so they name no resource and no amount."""
    month, notes = run.month, [OUTAGE_BASED]
    if run.is_forecast:
        notes.append("The month is not over: this takes outages and cover to run as filed.")
    if month.number == 1:
        notes.append("The pool opens at zero, as it does each January.")
    elif opened_from:
        notes.append(
            f"The pool opens with what {(month - 1).label} left, by run {opened_from.run_id}."
        )
    else:
        notes.append(f"{(month - 1).label} has no draft, so the pool opens at zero.")
    if month.number == 12:
        notes.append("What December leaves is owed to LSEs. It does not roll over.")
    if any(line.notes for line in lines):
        notes.append(
            "Flexible RA is not assessed, and its overlap with generic RA is not deducted."
        )
    return notes
