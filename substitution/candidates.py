"""Which of an SC's own resources could cover an outage, and with how much."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from outages.fleet.models import Resource
from outages.platform.clock import DAY, OPEN_END, market_date
from outages.requests import capacity
from outages.requests.models import Outage
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO
from substitution import rules, selectors
from substitution.models import Market


@dataclass(frozen=True)
class Candidate:
    resource: Resource
    free_mw: Decimal
    """Free at every instant of the period."""
    obstacle: str

    @property
    def usable_mw(self) -> Decimal:
        return ZERO if self.obstacle else self.free_mw


@dataclass(frozen=True)
class Options:
    need_mw: Decimal
    """The most that one request can cover throughout the period."""
    candidates: list[Candidate]


def siblings(outage: Outage) -> list[Resource]:
    return list(Resource.objects.filter(sc=outage.resource.sc_id).exclude(pk=outage.resource_id))


def first_cover(outage: Outage, *, now: datetime) -> rules.Cover:
    """Where the form starts: the next stretch with RA to cover, in the market that reaches it."""
    is_local = capacity.position(outage.resource, outage.start_at, outage.end_at).local.highest_mw
    markets = [Market.DAY_AHEAD] if is_local else [Market.DAY_AHEAD, Market.REAL_TIME]
    values = values_on(market_date(now))
    starts = {
        market: max(outage.start_at, rules.earliest_start(market, received_at=now, values=values))
        for market in markets
    }
    market = min(markets, key=lambda each: starts[each])
    start_at, end_at = starts[market], outage.end_at
    if start_at < end_at:
        held = capacity.position(outage.resource, start_at, end_at)
        needs = (span[:2] for span in selectors.uncovered(outage, held).spans() if span[2])
        start_at, end_at = next(needs, (start_at, end_at))
    if end_at == OPEN_END:  # Cover must end, even if its outage has no end yet.
        end_at = start_at + 7 * DAY
    return rules.Cover(market=market, start_at=start_at, end_at=end_at, shares=[])


def options(outage: Outage, start_at: datetime, end_at: datetime) -> Options:
    """Most usable MW first."""
    if end_at <= start_at:
        return Options(ZERO, [Candidate(each, ZERO, "") for each in siblings(outage)])
    held = capacity.positions([outage.resource, *siblings(outage)], start_at, end_at)
    own = held.pop(outage.resource_id)

    def obstacle(resource: Resource) -> str:
        elsewhere = own.local.highest_mw and not rules.in_same_area(outage.resource, resource)
        return "Outside the local area" if elsewhere else ""

    found = [Candidate(p.resource, p.free.lowest_mw, obstacle(p.resource)) for p in held.values()]
    found.sort(key=lambda candidate: -candidate.usable_mw)
    return Options(selectors.uncovered(outage, own).lowest_mw, found)
