"""What an SC may know of the MW that could cover an outage: its own units', and the board's."""

from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from outages.fleet.exemptions import standing_exemption
from outages.fleet.models import Resource
from outages.fleet.shares import Share
from outages.fleet.tenures import fleet_of, while_held
from outages.platform.clock import market_date
from outages.requests.capacity.import_allocations import free_allocation, point_of
from outages.requests.capacity.resource_positions import Position
from outages.requests.models import Outage
from outages.requests.rules.editions import DEFAULT, CoverRules, terms_of
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Steps
from substitution.judging.assessment import positions_for, uncovered
from substitution.offers import selectors as offers
from substitution.offers.models import CoveredProduct, Offer
from substitution.prequalification.selectors import qualified_years
from substitution.rules.cover_rules import Cover, Taken
from substitution.rules.eligibility import Need, period_checks

OBSTACLES = {
    "internal_generator": "Not a generator inside CAISO",
    "planned_day_ahead": "A planned outage is covered day-ahead only",
    "local_area": "Outside the local area",
    "local_day_ahead": "Not pre-qualified, so day-ahead only",
    "external_day_ahead": "External, so day-ahead only",
    "flexible_category": "Not shown to meet the flexible category",
}


def siblings(outage: Outage) -> list[Resource]:
    """The other units of the outage's SC, in its time."""
    fleet = fleet_of(outage.unit.sc_id, outage.start_at, outage.end_at)
    return [each for each in fleet if each.pk != outage.resource_id]


def rival_offers(outage: Outage, product: str) -> list[Offer]:
    posted = offers.posted_during(outage.start_at, outage.end_at).filter(product=product)
    return list(posted.exclude(sc=outage.unit.sc_id).order_by("price_usd", "pk"))


@dataclass(frozen=True)
class Lot:
    held: Position
    free: Steps
    """For an offer, never more than is left of it, so the rest of the unit stays unseen."""
    offer: Offer | None = None
    allocation: Steps | None = None
    """Free at its scheduling point, for an external unit's generic capacity."""

    @property
    def resource(self) -> Resource:
        return self.held.resource

    @property
    def price_usd(self) -> Decimal:
        return self.offer.price_usd if self.offer else ZERO

    @property
    def usable(self) -> Steps:
        return self.free.at_most(self.allocation) if self.allocation else self.free

    def share(self, mw: Decimal) -> Share:
        return Taken(self.resource, mw, self.offer) if self.offer else Share(self.resource, mw)

    def obstacle(self, need: Need, market: str) -> str:
        failed = [
            c.code
            for c in period_checks(need, self.held, market=market, is_alone=True)
            if not c.passed
        ]
        return next((text for code, text in OBSTACLES.items() if code in failed), "")


class Supply:
    def __init__(
        self,
        outage: Outage,
        start_at: datetime,
        end_at: datetime,
        product: str,
        by: CoverRules = DEFAULT.cover,
    ) -> None:
        self.is_flexible, period = product == CoveredProduct.FLEXIBLE, (start_at, end_at)
        own, posted = siblings(outage), rival_offers(outage, product)
        units = [*own, *(offer.resource for offer in posted)]
        held = positions_for(outage, units, period, by, flexible=self.is_flexible)
        self.held, self.years = held[outage.resource_id], qualified_years(outage.resource)
        self.is_planned = terms_of(outage).has_duty
        self.uncovered = uncovered(outage, self.held, by)

        left = offers.remaining(posted)
        versions = (each.resource for each in held.values())
        external = {point_of(u): u for u in versions if u.is_external and not self.is_flexible}
        allocations = {point: free_allocation(unit, *period) for point, unit in external.items()}

        def lot(unit: Resource, offer: Offer | None = None) -> Lot:
            sc_id = offer.sc_id if offer else self.held.resource.sc_id
            free, unit = while_held(held[unit.pk].free, unit, sc_id), held[unit.pk].resource
            allocation = allocations.get(point_of(unit)) if unit.is_external else None
            limited = free.at_most(left[offer.pk].over(*period)) if offer else free
            return Lot(
                held[unit.pk], by.steady(limited), offer, allocation and by.steady(allocation)
            )

        values = values_on(market_date(start_at))

        def rank(each: Lot) -> tuple[object, ...]:
            """An exempt unit comes last at its price: what it takes on is assessed all the same."""
            is_exempt = "exempt_grounds" in values.in_force and standing_exemption(
                each.resource, values
            )
            return each.price_usd, bool(each.offer), bool(is_exempt), -each.usable.lowest_mw

        lots = [*map(lot, own), *(lot(offer.resource, offer) for offer in posted)]
        self.lots = sorted(lots, key=rank)
        """Cheapest first. The SC's own units cost nothing."""

    def need(self, start_at: datetime, end_at: datetime) -> Need:
        return Need.of(
            self.held,
            start_at,
            end_at,
            is_flexible=self.is_flexible,
            years=self.years,
            is_planned=self.is_planned,
        )

    def set_aside(self, cover: Cover) -> None:
        """Takes a request's MW off the need and off what is free."""
        period = self.uncovered.period

        def less(curve: Steps, mw: Decimal) -> Steps:
            return (curve - Steps.total([(cover.start_at, cover.end_at, mw)], *period)).at_least(
                ZERO
            )

        given = {share.resource: share.mw for share in cover.shares}
        self.uncovered = less(self.uncovered, cover.total_mw)
        self.lots = [
            replace(lot, free=less(lot.free, given[lot.resource])) if lot.resource in given else lot
            for lot in self.lots
        ]
