"""What a designated MW counts for, in the months that measure showings in UCAP."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from decimal import ROUND_CEILING, Decimal

from outages.plans.in_ucap import WHOLE, factors_in, in_ucap, is_in_ucap
from outages.platform.units import HUNDREDTH
from outages.tariff.months import Month
from outages.tariff.steps import ZERO
from settlement.backstop.models import Case, Designation, Kind


def monthly_factors(case: Case, ids: Collection[int]) -> Mapping[int, dict[Month, Decimal]]:
    """For each resource, the months of the term in which it has a UCAP that counts."""
    found: dict[int, dict[Month, Decimal]] = defaultdict(dict)
    for month in case.months if ids and case.kind != Kind.EVENT else ():
        for pk, factor in factors_in(month, ids).items():
            found[pk][month] = factor
    return found


def has_need_in_ucap(case: Case) -> bool:
    """Only a showing's generic need can be."""
    is_generic = bool(case.showing_id) and case.kind != Kind.FLEXIBLE
    return is_generic and any(map(is_in_ucap, case.months))


def need_factors(case: Case, ids: Collection[int]) -> Mapping[int, Decimal]:
    """How much of a case's need each MW meets, in its worst month."""
    by_month = monthly_factors(case, ids if ids and has_need_in_ucap(case) else ())
    return {pk: min(by_month.get(pk, {}).values(), default=WHOLE) for pk in ids}


def size_for(need_mw: Decimal, factor: Decimal) -> Decimal:
    """The MW to buy for a need."""
    if factor in (ZERO, WHOLE):
        return need_mw
    return round(need_mw / factor, 9).quantize(HUNDREDTH, ROUND_CEILING)


def met_by(case: Case, designations: Iterable[Designation]) -> Decimal:
    rows = list(designations)
    factors = need_factors(case, {each.resource_id for each in rows})
    return sum((in_ucap(each.mw, factors[each.resource_id]) for each in rows), ZERO)
