"""Local needs are filled first, and each later need is what then remains.

A later case need not wait. It leaves out what the open cases before it can be expected to buy.
"""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from outages.plans.in_ucap import in_ucap
from outages.plans.models import Credit
from outages.tariff.steps import ZERO
from settlement.backstop import ranking
from settlement.backstop.credited import met_by, size_for
from settlement.backstop.models import Case, Status
from settlement.backstop.uncured import Uncured
from settlement.backstop.uses import credits_of, uses_of


def after(cases: Iterable[Case], uncured: Uncured) -> Uncured:
    """What is left once some open cases are filled, as far as they have offers and candidates."""
    left = uncured
    for case in sorted(cases, key=lambda each: (each.turn, each.pk)):
        left = left.supposing(_expected(case, remaining_mw(case, left), uncured))
    return left


def remaining_mw(case: Case, left: Uncured) -> Decimal:
    mw: Decimal = case.need_mw - met_by(case, case.designations.filter(status=Status.ACCEPTED))
    if case.showing and mw > 0:
        mw = min(mw, left.of_payers(case, case.showing.period))
    return max(mw, ZERO)


def _expected(case: Case, need_mw: Decimal, uncured: Uncured) -> Iterator[Credit]:
    """The offers that wait, and then the candidates in their order, each with its minimum size."""
    first_date = ranking.first_open_day(case, uncured.now)
    if not need_mw or first_date > case.end_date:
        return
    waiting = case.designations.filter(status=Status.OFFERED).select_related("resource")
    bought = {each.resource: each.mw for each in waiting}
    need_mw -= met_by(case, waiting)
    for each in ranking.candidates(case, need_mw, now=uncured.now, uncured=uncured):
        if need_mw > 0:
            wanted_mw = size_for(need_mw, each.ucap_factor)
            bought[each.resource] = max(min(each.free_mw, wanted_mw), each.least_mw)
            need_mw -= in_ucap(bought[each.resource], each.ucap_factor)
    for use in uses_of(case, bought, uncured).values():
        yield from credits_of(case, use, first_date)
