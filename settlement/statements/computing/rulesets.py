"""What differs between the rule sets, and the step that they share: charging and paying pools."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from settlement import scp
from settlement.availability.basis import Basis
from settlement.availability.outcomes import Outcome
from settlement.availability.units import COMBINED, FLEXIBLE, GENERIC, Unit
from settlement.raaim import assessment as raaim
from settlement.raaim import money, rules_2016, rules_2018
from settlement.scp import assessment as standard_product

POOLS = {
    scp.NAME: (GENERIC, scp.IMPORTS, scp.ADVISORY),
    rules_2016.NAME: (COMBINED,),
    rules_2018.NAME: (GENERIC, FLEXIBLE),
}
"""A run always has the first, and the others when they hold a line or money."""


def assess(units: Iterable[Unit], basis: Basis) -> list[Outcome]:
    rules = standard_product if basis.rules == scp.NAME else raaim
    return sorted(rules.assess(units, basis), key=lambda each: (each.unit.code, each.product))


def terms_of(basis: Basis, pool: str) -> money.Terms:
    is_scp = basis.rules == scp.NAME
    return standard_product.terms_of(basis, pool) if is_scp else raaim.terms_of(basis)


def openings(rules: str, left_cents: Mapping[str, int]) -> dict[str, int]:
    """What the month before left goes to the pool of the same name, or else to the first."""
    opened: dict[str, int] = {}
    for pool, cents in left_cents.items() if rules != scp.NAME else ():
        name = pool if pool in POOLS[rules] else POOLS[rules][0]
        opened[name] = opened.get(name, 0) + cents
    return opened


@dataclass(frozen=True)
class Settled:
    terms: money.Terms
    distribution: money.Distribution


def settle_pools(
    outcomes: Sequence[Outcome], basis: Basis, left_cents: Mapping[str, int]
) -> dict[str, Settled]:
    opened, settled = openings(basis.rules, left_cents), dict[str, Settled]()
    for pool in POOLS[basis.rules]:
        own, opening = [each for each in outcomes if each.pool == pool], opened.get(pool, 0)
        if own or opening or not settled:
            terms = terms_of(basis, pool)
            charges = {each.unit.code: each.charge_cents for each in own}
            eligible = {each.unit.code: each.eligible_mw for each in own}
            paid = money.pay_out(charges, eligible, opening_cents=opening, terms=terms)
            settled[pool] = Settled(terms, paid)
    return settled
