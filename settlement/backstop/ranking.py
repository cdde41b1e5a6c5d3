"""Who could meet a case's need, best first."""

import hashlib
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from outages.fleet.areas import area_key
from outages.fleet.models import Resource, Technology
from outages.plans.selectors import tac_areas_in
from outages.platform.clock import DAY, market_date, wall_clock
from outages.platform.units import mw_text, round_half_up, usd_text
from outages.ratings.selectors import ratings_in
from outages.requests import capacity
from outages.requests.capacity import Position
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO
from settlement.backstop.models import ApprovedPrice, Case, Effectiveness, Kind, Status
from settlement.backstop.payment import monthly_price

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

    @property
    def rank(self) -> tuple[Decimal, Decimal, Decimal, str]:
        effectiveness = FULLY if self.effectiveness_pct is None else self.effectiveness_pct
        return -effectiveness, self.price_usd, self.excess_mw, self.draw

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
    return capacity.positions(resources, *period, flexible=case.kind == Kind.FLEXIBLE)


def _eligible(case: Case, first_date: date) -> list[Resource]:
    """An offer that was declined is not made again, and one that waits is not doubled."""
    asked = case.designations.filter(status__in=(Status.OFFERED, Status.DECLINED))
    areas = tac_areas_in(first_date.year)
    variable = values_on(first_date).codes("variable_technologies")

    def is_placed(area: str) -> bool:
        if case.local_area:
            return area == area_key(case.local_area)
        return case.kind != Kind.LOCAL or areas.get(area) in case.tac_areas

    fleet = Resource.objects.exclude(pk__in=asked.values("resource")).select_related("sc")
    return [
        unit
        for rating in ratings_in(Month.of(first_date), fleet)
        if not (unit := rating.resource).is_external
        and unit.technology != Technology.PUMPING_LOAD
        and (rating.has_nqc or unit.technology not in variable)
        and (case.kind != Kind.FLEXIBLE or unit.flexible_category == 1)
        and is_placed(area_key(unit.local_area))
    ]


def candidates(case: Case, need_mw: Decimal, *, now: datetime) -> list[Candidate]:
    """By effectiveness, then price, then the MW that a minimum size forces on it, then the draw."""
    if (first_date := first_open_day(case, now)) > case.end_date or need_mw <= 0:
        return []
    values, year = values_on(first_date.replace(day=1)), {"year": first_date.year}
    prices = dict(ApprovedPrice.objects.filter(**year).values_list("resource", "price_usd"))
    rated = Effectiveness.objects.filter(**year) if case.is_local else Effectiveness.objects.none()
    factors, found = dict(rated.values_list("resource", "effectiveness_pct")), []
    for pk, held in positions(case, _eligible(case, first_date), now).items():
        free_mw, least_mw = held.free.lowest_mw, ZERO
        if case.kind != Kind.FLEXIBLE:
            least_mw = max(held.resource.pmin_mw - (held.committed + held.reserved).lowest_mw, ZERO)
        if free_mw and least_mw <= free_mw and factors.get(pk) != 0:
            mw = max(min(free_mw, need_mw), least_mw)
            price = monthly_price(values.text("rule_set"), values, prices.get(pk))
            candidate = Candidate(
                resource=held.resource,
                free_mw=free_mw,
                least_mw=least_mw,
                mw=mw,
                excess_mw=max(mw - need_mw, ZERO),
                effectiveness_pct=factors.get(pk),
                approved_price_usd=prices.get(pk),
                price_usd=round_half_up(price, 2),
                draw=draw_of(case, held.resource),
            )
            found.append(candidate)
    return sorted(found, key=lambda each: each.rank)
