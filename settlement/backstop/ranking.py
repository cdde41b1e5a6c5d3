"""Who could meet a case's need, best first."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from operator import attrgetter

from outages.fleet.areas import area_key
from outages.fleet.models import Resource, Technology, with_versions
from outages.fleet.tenures import sc_ids_during
from outages.plans.selectors import tac_areas_in
from outages.platform.clock import DAY, market_date, wall_clock
from outages.platform.units import mw_text, round_half_up, usd_text
from outages.ratings.selectors import qualified
from outages.requests.capacity import resource_positions
from outages.requests.capacity.resource_positions import Position
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO
from settlement.backstop.credited import need_factors, size_for
from settlement.backstop.models import ApprovedPrice, Case, Designation, Effectiveness, Kind, Status
from settlement.backstop.payment import monthly_price
from settlement.backstop.uncured import Uncured
from settlement.backstop.uses import Use, uses_of

FULLY = Decimal(100)


@dataclass(frozen=True, kw_only=True)
class Candidate:
    resource: Resource
    free_mw: Decimal
    least_mw: Decimal
    """Its PMin, less what it already runs for."""
    mw: Decimal
    excess_mw: Decimal
    effectiveness_pct: Decimal | None
    """None if none is on file, or the case is not local."""
    approved_price_usd: Decimal | None
    price_usd: Decimal
    """For a MW-month."""
    draw: str
    use: Use = Use()  # noqa: RUF009
    ucap_factor: Decimal = Decimal(1)
    """How much of the need each of its MW meets."""

    @property
    def rank(self) -> tuple[Decimal, Decimal, Decimal, Decimal, str]:
        effectiveness = FULLY if self.effectiveness_pct is None else self.effectiveness_pct
        cures = self.use.cures_mw / self.mw
        return -effectiveness, self.price_usd / self.ucap_factor, self.excess_mw, -cures, self.draw

    def __str__(self) -> str:
        effective = (
            "" if self.effectiveness_pct is None else f", {self.effectiveness_pct}% effective"
        )
        price = usd_text(self.price_usd)
        return f"{self.resource}: {mw_text(self.mw)} at {price}{effective}, draw {self.draw}"


def draw_of(case: Case, resource: Resource) -> str:
    """Anyone who has the case's seed can repeat it."""
    return hashlib.sha256(f"{case.seed}:{resource.code}".encode()).hexdigest()[:12]


def first_open_day(case: Case, now: datetime) -> date:
    """A designation is never backdated."""
    return max(case.start_date, market_date(now) + DAY)


def positions(case: Case, resources: list[Resource], now: datetime) -> dict[int, Position]:
    period = wall_clock(first_open_day(case, now)), case.span[1]
    return resource_positions.positions(resources, *period, flexible=case.kind == Kind.FLEXIBLE)


def least_mw(case: Case, held: Position) -> Decimal:
    """The most by which its PMin is above what it already runs for. Storage has no minimum."""
    if case.kind == Kind.FLEXIBLE:
        return ZERO
    pmin = held.resource.curve(attrgetter("pmin_mw"), *held.committed.period)
    return max((pmin - held.committed - held.reserved).highest_mw, ZERO)


def qualifying(case: Case, resources: Iterable[Resource], first_date: date) -> list[Resource]:
    """Those that qualify, under one SC, from a day to the term's end. Each is as it is that day."""
    period, areas = (wall_clock(first_date), case.span[1]), tac_areas_in(first_date.year)

    def is_placed(area: str) -> bool:
        if case.local_area:
            return area == area_key(case.local_area)
        return case.kind != Kind.LOCAL or areas.get(area) in case.tac_areas

    def qualifies(version: Resource) -> bool:
        return (
            not version.is_external
            and version.technology != Technology.PUMPING_LOAD
            and (case.kind != Kind.FLEXIBLE or version.best_category == 1)
            and is_placed(area_key(version.local_area))
        )

    units = {
        unit.pk: unit.on(first_date)
        for unit in with_versions(resources)
        if all(qualifies(each) for _, _, each in unit.during(*period))
        and len(sc_ids_during(unit, *period)) == 1
    }
    variable = values_on(first_date).codes("variable_technologies")
    nqc = qualified(units, *period, flexible=False, unrated=variable)
    return [unit for pk, unit in units.items() if nqc[pk].lowest_mw]


def _eligible(case: Case, first_date: date) -> list[Resource]:
    """An offer that was declined is not made again, and one that waits is not doubled."""
    asked = case.designations.filter(status__in=(Status.OFFERED, Status.DECLINED))
    fleet = Resource.objects.exclude(pk__in=asked.values("resource")).select_related("sc")
    return qualifying(case, fleet, first_date)


def _on_offer(case: Case, first_date: date) -> dict[int, Decimal]:
    """By resource, in other cases for the same product. CAISO does not ask for one MW twice."""
    waiting = Designation.objects.filter(
        status=Status.OFFERED, start_date__lte=case.end_date, end_date__gte=first_date
    )
    found: dict[int, Decimal] = defaultdict(Decimal)
    for pk, kind, mw in waiting.exclude(case=case).values_list("resource", "case__kind", "mw"):
        if (kind == Kind.FLEXIBLE) == (case.kind == Kind.FLEXIBLE):
            found[pk] += mw
    return found


def candidates(
    case: Case, need_mw: Decimal, *, now: datetime, uncured: Uncured | None = None
) -> list[Candidate]:
    """By effectiveness, price, the MW that a minimum size forces, other cures, then the draw."""
    if (first_date := first_open_day(case, now)) > case.end_date or need_mw <= 0:
        return []
    values, year = values_on(first_date.replace(day=1)), {"year": first_date.year}
    prices = dict(ApprovedPrice.objects.filter(**year).values_list("resource", "price_usd"))
    rated = Effectiveness.objects.filter(**year) if case.is_local else Effectiveness.objects.none()
    factors, found = dict(rated.values_list("resource", "effectiveness_pct")), []
    on_offer = _on_offer(case, first_date)
    eligible = positions(case, _eligible(case, first_date), now)
    ucap = need_factors(case, eligible)
    for pk, held in eligible.items():
        free_mw, minimum_mw = held.free.lowest_mw - on_offer[pk], least_mw(case, held)
        if free_mw > 0 and minimum_mw <= free_mw and factors.get(pk) != 0 and ucap[pk]:
            wanted_mw = size_for(need_mw, ucap[pk])
            mw = max(min(free_mw, wanted_mw), minimum_mw)
            price = monthly_price(values.text("rule_set"), values, prices.get(pk))
            candidate = Candidate(
                resource=held.resource.on(first_date),
                free_mw=free_mw,
                least_mw=minimum_mw,
                mw=mw,
                excess_mw=max(mw - wanted_mw, ZERO),
                ucap_factor=ucap[pk],
                effectiveness_pct=factors.get(pk),
                approved_price_usd=prices.get(pk),
                price_usd=round_half_up(price, 2),
                draw=draw_of(case, held.resource),
            )
            found.append(candidate)
    uses = uses_of(case, {each.resource: each.mw for each in found}, uncured or Uncured(now))
    used = (replace(each, use=uses[each.resource.pk]) for each in found)
    return sorted(used, key=lambda each: each.rank)
