"""Each resource's month under a RAAIM rule set, priced (40.9.4 to 40.9.6.1)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from settlement.availability import framing
from settlement.availability.basis import Basis
from settlement.availability.outcomes import Outcome
from settlement.availability.units import GENERIC, Unit
from settlement.raaim import money, rules_2016, rules_2018
from settlement.raaim.days import Days, Measured, days_of
from settlement.raaim.premium import premium

MEASURES = {each.NAME: each.measure for each in (rules_2016, rules_2018)}
NO_FORECAST = (
    "It is a variable resource with no forecast on file, so it owes its flexible MW in full."
)


def terms_of(basis: Basis) -> money.Terms:
    cap_usd_per_kw = Fraction(basis.values.number("soft_offer_cap"))
    standard, band = basis.share("availability_standard"), basis.share("availability_band")
    return money.Terms(
        price_usd=cap_usd_per_kw * 1000 * basis.share("price_share"),
        lower_bound=standard - band,
        upper_bound=standard + band,
        payment_cap=Fraction(basis.values.number("payment_cap")),
    )


def assess(units: Iterable[Unit], basis: Basis) -> Iterator[Outcome]:
    return outcomes_of(days_of(units, basis), basis)


def outcomes_of(months: Iterable[Days], basis: Basis) -> Iterator[Outcome]:
    terms, measure = terms_of(basis), MEASURES[basis.rules]
    for days in months:
        for measured in measure(days, basis):
            yield _priced(days.unit, measured, terms, basis)


def _priced(unit: Unit, measured: Measured, terms: money.Terms, basis: Basis) -> Outcome:
    performance, working, product = measured.performance, measured.working, measured.product
    if premium_usd := premium(unit, measured, terms.price_usd, basis):
        terms = replace(terms, price_usd=terms.price_usd + premium_usd)
        working = {**working, "price_usd": str(terms.price_usd)}
    lacks_forecast = (
        product != GENERIC
        and unit.has_flexible
        and framing.is_variable(unit, basis)
        and not framing.follows_forecast(unit, basis)
    )
    return Outcome(
        unit=unit,
        product=product,
        pool=product,
        obligation_mw=performance.obligation_mw,
        availability=performance.availability,
        charge_cents=money.charge_cents(performance, terms),
        eligible_mw=money.eligible_mw(performance, terms),
        margin_ws=measured.reach_ws * (performance.availability - terms.lower_bound),
        days=measured.days,
        working=working,
        notes=(NO_FORECAST,) if lacks_forecast else (),
    )
