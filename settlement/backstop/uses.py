"""What designated MW count as: their case's product, and any other that they can cure."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial

from outages.fleet.areas import area_key
from outages.fleet.ledger import Period
from outages.fleet.models import Product, Resource
from outages.plans.in_ucap import WHOLE, in_ucap
from outages.plans.models import Credit
from outages.plans.selectors import tac_areas_in
from outages.platform.clock import wall_clock
from outages.platform.units import from_watts, mw_text, to_watts
from outages.requests.capacity import resource_positions
from outages.tariff.months import Month
from outages.tariff.steps import ZERO
from settlement.backstop.credited import monthly_factors, size_for
from settlement.backstop.models import Case, Designation, Kind, Status
from settlement.backstop.uncured import Uncured
from settlement.raaim.money import share_out


@dataclass(frozen=True, kw_only=True)
class Use:
    """Local MW meet the system need too. The same MW may be both generic and flexible."""

    system_mw: Decimal = ZERO
    local_mw: Decimal = ZERO
    flexible_mw: Decimal = ZERO
    tac_area: str = ""
    """That of its local MW."""
    ucap_factors: Mapping[Month, Decimal] = field(default_factory=dict)
    """What each generic MW is credited as, in the months that are measured in UCAP."""

    @property
    def by_product(self) -> dict[str, Decimal]:
        amounts: dict[str, Decimal] = {
            Product.LOCAL: self.local_mw,
            Product.SYSTEM: self.system_mw,
            Product.FLEXIBLE: self.flexible_mw,
        }
        return {product: mw for product, mw in amounts.items() if mw}

    @property
    def cures_mw(self) -> Decimal:
        """A MW counts once for each kind of deficiency that it meets."""
        return self.system_mw + 2 * self.local_mw + self.flexible_mw

    def __str__(self) -> str:
        return " and ".join(f"{mw_text(mw)} of {name} RA" for name, mw in self.by_product.items())


def uses_of(case: Case, bought: Mapping[Resource, Decimal], uncured: Uncured) -> dict[int, Use]:
    """A unit owes a second product only where it has that free, and an LSE lacks it."""
    first_date, is_flexible = max(case.start_date, uncured.first_date), case.kind == Kind.FLEXIBLE
    period = wall_clock(first_date), case.span[1]
    waiting = _waiting_before(case)
    wanted = _wanted(case, uncured, waiting) if bought and case.kind != Kind.EVENT else {}
    flexible_want = wanted.pop((Kind.FLEXIBLE, ""), ZERO)
    has_other = any(wanted.values()) if is_flexible else flexible_want
    others = _other_free(case, bought, period, waiting) if has_other else {}
    areas, found = tac_areas_in(first_date.year), {}
    system_want = sum(wanted.get((kind, ""), ZERO) for kind in (Kind.SYSTEM, Kind.REPLACEMENT))
    factors = monthly_factors(case, [unit.pk for unit in bought])
    for unit, mw in bought.items():
        size = partial(size_for, factor=min(factors[unit.pk].values(), default=WHOLE))
        versions = [each for _, _, each in unit.during(*period)]
        other_mw = min(mw, others.get(unit.pk, ZERO))
        own = {areas.get(area_key(each.local_area), "") for each in versions}
        area = case.tac_areas[0] if case.is_local else own.pop() if len(own) == 1 else ""
        local_want = mw if case.is_local else size(wanted.get((Kind.LOCAL, area), ZERO))
        if is_flexible:
            generic_mw, flexible_mw = min(other_mw, max(local_want, size(Decimal(system_want)))), mw
        else:
            is_able = all(each.best_category == 1 for each in versions)
            generic_mw, flexible_mw = mw, min(other_mw, flexible_want) if is_able else ZERO
        local_mw = min(generic_mw, local_want)
        found[unit.pk] = Use(
            system_mw=generic_mw - local_mw,
            local_mw=local_mw,
            flexible_mw=flexible_mw,
            tac_area=area,
            ucap_factors=factors[unit.pk],
        )
    return found


def _waiting_before(case: Case) -> list[Designation]:
    """These offers keep their part of the need, and their units' MW."""
    waiting = Designation.objects.filter(status=Status.OFFERED, case__in=case.open_before())
    return list(waiting.select_related("case"))


def _wanted(
    case: Case, uncured: Uncured, waiting: list[Designation]
) -> dict[tuple[str, str], Decimal]:
    wanted = uncured.by_kind(case)
    for each in waiting:
        key = (Kind.LOCAL, each.case.tac_areas[0]) if each.case.is_local else (each.case.kind, "")
        wanted[key] = max(wanted[key] - each.mw, ZERO)
    return wanted


def _other_free(
    case: Case, units: Iterable[Resource], period: Period, waiting: list[Designation]
) -> dict[int, Decimal]:
    """Generic MW in a flexible case, and flexible MW in any other."""
    flexible = case.kind != Kind.FLEXIBLE
    held = resource_positions.positions(units, *period, flexible=flexible)
    free = {pk: each.free.lowest_mw for pk, each in held.items()}
    for each in waiting:
        if each.resource_id in free and (each.case.kind == Kind.FLEXIBLE) == flexible:
            free[each.resource_id] = max(free[each.resource_id] - each.mw, ZERO)
    return free


def is_in_ucap(use: Use, product: str) -> bool:
    return bool(use.ucap_factors) and product != Product.FLEXIBLE


def _credited(case: Case, use: Use, first_date: date) -> Iterator[tuple[str, Decimal, date, date]]:
    """Each product's MW with their days. In UCAP, each month has its own."""
    for product, mw in use.by_product.items():
        if not is_in_ucap(use, product):
            yield product, mw, first_date, case.end_date
            continue
        for month in (each for each in case.months if each.last_date >= first_date):
            days = max(first_date, month.first_date), min(case.end_date, month.last_date)
            yield product, in_ucap(mw, use.ucap_factors.get(month, WHOLE)), *days


def credits_of(case: Case, use: Use, first_date: date, source_id: int = 0) -> Iterator[Credit]:
    """Unsaved. Those who pay share the MW as they share the cost. An event gives none."""
    payers = list(case.payers.select_related("lse"))
    weights = {each.lse.code: Fraction(each.mw) for each in payers}
    for product, mw, first, last in (
        _credited(case, use, first_date) if case.kind != Kind.EVENT else ()
    ):
        shares = share_out(to_watts(mw), weights)
        replaces = case.kind == Kind.REPLACEMENT and product == Product.SYSTEM
        for each in payers:
            yield Credit(
                lse=each.lse,
                product=case.kind if replaces else str(product),
                tac_area=use.tac_area if product == Product.LOCAL else "",
                mw=from_watts(shares[each.lse.code]),
                start_date=first,
                end_date=last,
                source_id=source_id,
            )
