"""Which resources could cover an outage throughout a period, and with how much."""

from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from outages.fleet.models import Resource
from outages.platform.clock import DAY, OPEN_END
from outages.requests.capacity import ra_to_cover, resource_positions
from outages.requests.models import Outage
from outages.requests.rules.editions import DEFAULT, CoverRules
from outages.tariff.steps import ZERO
from substitution.finding.known_supply import Lot, Supply, rival_offers, siblings
from substitution.judging.assessment import uncovered
from substitution.models import CoveredProduct, Market
from substitution.offers.models import Offer
from substitution.prequalification.selectors import qualified_years
from substitution.rules import cover_rules, periods
from substitution.rules.eligibility import Need

OPEN_END_COVERED = 7 * DAY
"""Cover must end, even if its outage has no end yet."""


@dataclass(frozen=True)
class Candidate:
    resource: Resource
    free_mw: Decimal
    """Free at every instant of the period."""
    obstacle: str
    offer: Offer | None = None
    most_mw: Decimal = ZERO
    """Free at its best instant."""

    @property
    def usable_mw(self) -> Decimal:
        return ZERO if self.obstacle else self.free_mw

    @property
    def field_name(self) -> str:
        return field_name(self.resource, self.offer)


def field_name(resource: Resource, offer: Offer | None) -> str:
    return f"offer_{offer.pk}" if offer else f"mw_{resource.pk}"


@dataclass(frozen=True)
class Options:
    need_mw: Decimal
    """The most that one request can cover throughout the period."""
    candidates: list[Candidate]


def first_cover(
    outage: Outage, *, now: datetime, product: str = CoveredProduct.GENERIC
) -> cover_rules.Cover:
    """Where the form starts: the next stretch with RA to cover, in the market that reaches it."""
    by, flexible = periods.edition_for(outage, now).cover, product == CoveredProduct.FLEXIBLE
    reach = by.reach(outage.start_at, outage.end_at)
    scenario = ra_to_cover.supposed_for(outage, *reach)
    held = resource_positions.positions([outage.resource], *reach, scenario, flexible=flexible)[
        outage.resource_id
    ]
    day_ahead_only = held.local.highest_mw and not qualified_years(outage.resource)
    markets = [Market.DAY_AHEAD] if day_ahead_only else periods.markets_for(outage)
    starts = {market: periods.first_start(outage, market, now=now) for market in markets}
    market = min(markets, key=lambda each: starts[each])
    start_at = starts[market]
    end_at = start_at + OPEN_END_COVERED if outage.end_at == OPEN_END else outage.end_at
    end_at = by.closing(end_at, is_real_time=market == Market.REAL_TIME)
    if start_at < end_at:
        gaps = uncovered(outage, held.during(start_at, end_at), by).spans()
        start_at, end_at = next((span[:2] for span in gaps if span[2]), (start_at, end_at))
    return cover_rules.Cover(
        market=market, start_at=start_at, end_at=end_at, shares=[], product=product
    )


def options(
    outage: Outage,
    start_at: datetime,
    end_at: datetime,
    *,
    product: str = CoveredProduct.GENERIC,
    market: str = Market.DAY_AHEAD,
    by: CoverRules = DEFAULT.cover,
) -> Options:
    """Most usable MW first."""
    if end_at <= start_at:
        own = [Candidate(each, ZERO, "") for each in siblings(outage)]
        posted = [
            Candidate(each.resource, ZERO, "", each) for each in rival_offers(outage, product)
        ]
        return Options(ZERO, own + posted)
    supply = Supply(outage, start_at, end_at, product, by)
    found = candidates_of(supply, market)
    found.sort(key=lambda candidate: -candidate.usable_mw)
    return Options(supply.uncovered.lowest_mw, found)


def candidates_of(supply: Supply, market: str) -> list[Candidate]:
    need = supply.need(*supply.uncovered.period)
    return [_candidate(lot, need, market) for lot in supply.lots]


def _candidate(lot: Lot, need: Need, market: str) -> Candidate:
    usable = lot.usable
    obstacle = lot.obstacle(need, market) or ("" if usable.highest_mw else _why_empty(lot))
    return Candidate(lot.resource, usable.lowest_mw, obstacle, lot.offer, usable.highest_mw)


def _why_empty(lot: Lot) -> str:
    held = lot.held
    if lot.offer:
        return "Nothing of the offer is left for this period"
    if lot.free.highest_mw:
        return "No import allocation is free"
    if not held.capability.highest_mw:
        return "On outage"
    if not held.capability.at_most(held.qualified).highest_mw:
        return "It has no qualifying capacity"
    if held.day_limit and replace(held, day_limit=None).free.highest_mw:
        return "It is not free for the whole of any day"
    return "All its MW are committed"
