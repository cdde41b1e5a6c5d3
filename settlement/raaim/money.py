"""A month's charges and payments for one product's pool (40.9.5, 40.9.6). Exact throughout."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import floor


@dataclass(frozen=True, kw_only=True)
class Terms:
    price_usd: Fraction
    """For each MW-month."""
    lower_bound: Fraction
    upper_bound: Fraction
    payment_cap: Fraction
    """The highest payment rate, as a multiple of the price."""


@dataclass(frozen=True)
class Performance:
    obligation_mw: Fraction
    availability: Fraction


@dataclass(frozen=True)
class Amounts:
    eligible_mw: Fraction
    charge_cents: int
    payment_cents: int
    """Paid to the resource, so not negative here."""


@dataclass(frozen=True)
class Distribution:
    amounts: dict[str, Amounts]
    opening_cents: int
    rate_usd: Fraction
    """Paid for each eligible MW, before rounding."""
    capped: bool

    @property
    def charges_cents(self) -> int:
        return sum(each.charge_cents for each in self.amounts.values())

    @property
    def payments_cents(self) -> int:
        return sum(each.payment_cents for each in self.amounts.values())

    @property
    def closing_cents(self) -> int:
        return self.opening_cents + self.charges_cents - self.payments_cents


def cents_for(charged_mw: Fraction, terms: Terms) -> int:
    return floor(charged_mw * terms.price_usd * 100 + Fraction(1, 2))


def charge_cents(performance: Performance, terms: Terms) -> int:
    shortfall = max(terms.lower_bound - performance.availability, Fraction(0))
    return cents_for(performance.obligation_mw * shortfall, terms)


def eligible_mw(performance: Performance, terms: Terms) -> Fraction:
    return performance.obligation_mw * max(
        performance.availability - terms.upper_bound, Fraction(0)
    )


def distribute(
    performances: Mapping[str, Performance], *, opening_cents: int, terms: Terms
) -> Distribution:
    """Charge and pay each resource, keyed by its ID."""
    charges = {key: charge_cents(each, terms) for key, each in performances.items()}
    eligible = {key: eligible_mw(each, terms) for key, each in performances.items()}
    return pay_out(charges, eligible, opening_cents=opening_cents, terms=terms)


def pay_out(
    charges: Mapping[str, int],
    eligible: Mapping[str, Fraction],
    *,
    opening_cents: int,
    terms: Terms,
) -> Distribution:
    """Share a pool by eligible MW, up to the cap."""
    pool_cents, total_mw = opening_cents + sum(charges.values()), sum(eligible.values())
    rate_usd = terms.payment_cap * terms.price_usd
    capped = pool_cents >= total_mw * rate_usd * 100
    if capped:
        payments = {key: floor(mw * rate_usd * 100) for key, mw in eligible.items()}
    else:
        rate_usd = Fraction(pool_cents, 100) / total_mw
        payments = share_out(pool_cents, eligible)
    amounts = {key: Amounts(eligible[key], charges[key], payments[key]) for key in charges}
    return Distribution(amounts, opening_cents, rate_usd, capped)


def share_out(cents: int, weights: Mapping[str, Fraction]) -> dict[str, int]:
    """Split every cent by weight: spare cents go to the largest remainders, ties by key."""
    total = sum(weights.values())
    exact = {key: cents * weight / total for key, weight in weights.items()}
    shares = {key: floor(share) for key, share in exact.items()}
    by_remainder = sorted(exact, key=lambda key: (shares[key] - exact[key], key))
    for key in by_remainder[: cents - sum(shares.values())]:
        shares[key] += 1
    return shares
