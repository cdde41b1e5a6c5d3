"""The cheapest cover for an outage, as requests that are ready to file.

MW are divisible and prices are per MW, so at each instant the cheapest cover takes the cheapest MW
first. The search steps from one change to the next, and joins stretches that come out alike.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cache

from outages.platform.clock import OPEN_END, market_date, wall_clock
from outages.requests.capacity.import_allocations import point_of
from outages.requests.models import Outage
from outages.requests.rules.editions import CoverRules, terms_of
from outages.tariff.steps import ZERO, Steps
from substitution.finding.candidates import OPEN_END_COVERED, Candidate, candidates_of
from substitution.finding.known_supply import Lot, Supply
from substitution.models import CoveredProduct, Market
from substitution.rules import cover_rules, periods
from substitution.rules.cover_rules import Cover
from substitution.rules.eligibility import Need

MOST_REQUESTS = 20

Choice = list[tuple[Lot, Decimal]]


@dataclass(frozen=True)
class Finding:
    covers: list[Cover]
    candidates: list[Candidate]
    need: Steps | None = None
    """The RA that has no cover, over the period that cover can still reach."""
    is_cut_short: bool = False

    @property
    def missing(self) -> Steps | None:
        spans = ((each.start_at, each.end_at, each.total_mw) for each in self.covers)
        return self.need and self.need.beyond(Steps.total(spans, *self.need.period))


def find_cover(
    outage: Outage,
    *,
    now: datetime,
    product: str = CoveredProduct.GENERIC,
    end_at: datetime | None = None,
) -> Finding:
    by = periods.edition_for(outage, now).cover
    starts = {
        each: periods.first_start(outage, each, now=now) for each in periods.markets_for(outage)
    }
    start_at, day_ahead_at = min(starts.values()), starts[Market.DAY_AHEAD]
    usual_end_at = start_at + OPEN_END_COVERED if outage.end_at == OPEN_END else outage.end_at
    end_at = min(end_at or usual_end_at, outage.end_at)
    is_excused = product == CoveredProduct.FLEXIBLE and terms_of(outage).has_duty
    if end_at <= start_at or is_excused or not cover_rules.check_outage(outage).passed:
        return Finding([], [])
    least_end_at = start_at
    if start_at < day_ahead_at:
        least_end_at = by.least_end_at(start_at, outage.end_at, received_at=now)
    end_at = max(by.closing(end_at, is_real_time=end_at <= day_ahead_at), least_end_at)
    supply = Supply(outage, start_at, end_at, product, by)
    need = supply.uncovered
    found = candidates_of(supply, Market.DAY_AHEAD if day_ahead_at < end_at else Market.REAL_TIME)
    covers = _first_day(supply, product, least_end_at)
    since = wall_clock(market_date(start_at), 24) if least_end_at > start_at else start_at
    for cover, lots in _stretches(supply, product, by, since=since, day_ahead_at=day_ahead_at):
        if covers and _continues(supply, covers[-1], cover, lots):
            covers[-1] = replace(covers[-1], end_at=cover.end_at)
        elif len(covers) <= MOST_REQUESTS:
            covers.append(cover)
        else:
            break
    return Finding(covers[:MOST_REQUESTS], found, need, len(covers) > MOST_REQUESTS)


def _first_day(supply: Supply, product: str, least_end_at: datetime) -> list[Cover]:
    """Where real-time cover has a least length: for its first day, of MW free all that time."""
    at = supply.uncovered.times[0]
    if least_end_at <= at or not (mw := supply.uncovered.at(at)):
        return []
    need = supply.need(at, least_end_at)
    lots = [
        replace(lot, free=lot.free.at_most(lot.free.during(at, least_end_at).lowest_mw))
        for lot in supply.lots
        if not lot.obstacle(need, Market.REAL_TIME)
    ]
    choice, _ = _choose(lots, mw, at, is_flexible=supply.is_flexible)
    if not choice:
        return []
    shares = [lot.share(given) for lot, given in choice]
    cover = Cover(
        market=Market.REAL_TIME, start_at=at, end_at=least_end_at, shares=shares, product=product
    )
    supply.set_aside(cover)
    return [cover]


def _stretches(
    supply: Supply, product: str, by: CoverRules, *, since: datetime, day_ahead_at: datetime
) -> Iterator[tuple[Cover, list[Lot]]]:
    @cache
    def eligible(need: Need, market: str) -> list[Lot]:
        return [lot for lot in supply.lots if not lot.obstacle(need, market)]

    at, last = since, supply.uncovered.times[-1]
    while at < last:
        market = Market.REAL_TIME if at < day_ahead_at else Market.DAY_AHEAD
        new_year_at = wall_clock(date(market_date(at).year + 1, 1, 1))
        until = min(
            supply.uncovered.next_change(at), supply.held.local.next_change(at), new_year_at
        )
        until = min(by.closing(until, is_real_time=False), last)
        until = min(until, day_ahead_at) if at < day_ahead_at else until
        if mw := supply.uncovered.at(at):
            lots = eligible(supply.need(at, until), market)
            choice, seen = _choose(lots, mw, at, is_flexible=supply.is_flexible)
            curves = (curve for lot in seen for curve in (lot.free, lot.allocation) if curve)
            until = min([until, *(curve.next_change(at) for curve in curves)])
            if choice:
                shares = [lot.share(given) for lot, given in choice]
                cover = Cover(
                    market=market, start_at=at, end_at=until, shares=shares, product=product
                )
                yield cover, [lot for lot, _ in choice]
        at = until


def _choose(
    lots: list[Lot], mw: Decimal, at: datetime, *, is_flexible: bool
) -> tuple[Choice, list[Lot]]:
    """The best choice at an instant, and the lots whose next change could alter it."""
    loners = [lot for lot in lots if is_flexible and lot.resource.is_external]
    together, seen = _fill([lot for lot in lots if lot not in loners] if loners else lots, mw, at)
    choices = [together, *(_fill([lot], mw, at)[0] for lot in loners)]

    def merit(choice: Choice) -> tuple[Decimal, Decimal]:
        given = sum((each for _, each in choice), ZERO)
        return -given, sum((lot.price_usd * each for lot, each in choice), ZERO)

    return min(choices, key=merit), seen + loners


def _fill(lots: list[Lot], mw: Decimal, at: datetime) -> tuple[Choice, list[Lot]]:
    choice: Choice = []
    imported: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for count, lot in enumerate(lots, start=1):
        given = min(mw, lot.free.at(at))
        if lot.allocation:
            given = min(given, lot.allocation.at(at) - imported[point_of(lot.resource)])
            imported[point_of(lot.resource)] += given
        if given:
            choice.append((lot, given))
            mw -= given
        if not mw:
            return choice, lots[:count]
    return choice, lots


def _continues(supply: Supply, earlier: Cover, later: Cover, lots: list[Lot]) -> bool:
    """One request has one market, and is local if any part of it is, so the whole is tested."""
    if (earlier.end_at, earlier.shares) != (later.start_at, later.shares):
        return False
    need = supply.need(earlier.start_at, later.end_at)
    return not any(lot.obstacle(need, earlier.market) for lot in lots)
