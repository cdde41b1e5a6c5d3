"""Every outage of an SC that cover can still reach, and every MW that it may know to be free."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property

from django.db.models import Q

from outages.fleet.models import Resource
from outages.fleet.tenures import while_held
from outages.platform.clock import market_date
from outages.ratings.selectors import ucap_factors
from outages.requests.capacity import ra_to_cover, resource_positions
from outages.requests.capacity.import_allocations import free_allocation, point_of
from outages.requests.capacity.resource_positions import Position
from outages.requests.capacity.scenarios import Scenario
from outages.requests.models import IN_EFFECT, WAITING, Outage
from outages.requests.rules.editions import CoverRules, terms_of
from outages.requests.rules.kinds import COVERED_KINDS
from outages.tariff.months import Month
from outages.tariff.steps import ZERO, Steps
from substitution.finding.awaited import Awaited
from substitution.finding.known_supply import Lot
from substitution.judging.assessment import uncovered
from substitution.models import CoveredProduct
from substitution.offers import selectors as offers
from substitution.offers.models import Offer
from substitution.prequalification.selectors import qualified_years, with_prequalified
from substitution.rules import cover_rules, periods
from substitution.rules.eligibility import Need


def needs_substitutes(outage: Outage) -> bool:
    """To be approved or to stay so, whatever they save."""
    is_open = outage.status in WAITING or outage.condition_due_at is not None
    return is_open and terms_of(outage).has_duty and not outage.duty_waived


@dataclass(frozen=True, eq=False)
class Opening:
    """One product of one outage."""

    outage: Outage
    product: str
    by: CoverRules
    held: Position
    room: Steps
    """The most cover that it may have."""
    shared_room: Steps
    """The most that all the outages of its resource may have together."""
    ucap_rate: Decimal
    """The UCAP that a substitute needs for each MW, where UCAP is the measure."""
    years: Mapping[int, set[int]]
    """Those in which each substitute is pre-qualified for it."""

    @property
    def is_flexible(self) -> bool:
        return self.product == CoveredProduct.FLEXIBLE

    @property
    def is_duty(self) -> bool:
        return needs_substitutes(self.outage)

    @cached_property
    def is_planned(self) -> bool:
        return terms_of(self.outage).has_duty

    def need(self, start_at: datetime, end_at: datetime) -> Need:
        return Need.of(
            self.held,
            start_at,
            end_at,
            is_flexible=self.is_flexible,
            years=self.years,
            is_planned=self.is_planned,
        )


@dataclass(frozen=True)
class Source:
    """A lot, with each of its limits apart, since other lots may draw on the same ones."""

    lot: Lot
    product: str
    free: Steps
    """Of the whole unit. Another SC's is not for showing."""
    free_ucap: Steps | None
    left: Steps | None
    """Of its offer."""


@dataclass(frozen=True)
class Prospects:
    openings: list[Opening]
    sources: list[Source]


def coverable(fleet: Collection[int], start_at: datetime, end_at: datetime) -> list[Outage]:
    """Those that may take cover in a period."""
    takes_cover = Q(kind__in=COVERED_KINDS, status__in=IN_EFFECT) | ra_to_cover.has_duty()
    found = (
        Outage.objects.filter(takes_cover, status__in=(*IN_EFFECT, *WAITING), resource__in=fleet)
        .filter(start_at__lt=end_at, end_at__gt=start_at)
        .select_related("resource")
        .prefetch_related("segments")
        .order_by("pk")
    )
    return [each for each in found if cover_rules.check_outage(each).passed]


def prospects_of(
    sc_id: int,
    fleet: Sequence[Resource],
    outages: Sequence[Outage],
    period: tuple[datetime, datetime],
    awaited: Awaited,
    *,
    now: datetime,
) -> Prospects:
    """The queries are as many for a hundred forced outages as for one."""
    reader = _Reader(sc_id, fleet, outages, period, awaited, now)
    found = Prospects([], [])
    for product in CoveredProduct.values:
        openings, sources = reader.read(product)
        found.openings.extend(openings)
        found.sources.extend(sources)
    return found


class _Reader:
    def __init__(
        self,
        sc_id: int,
        fleet: Sequence[Resource],
        outages: Sequence[Outage],
        period: tuple[datetime, datetime],
        awaited: Awaited,
        now: datetime,
    ) -> None:
        self.sc_id, self.period, self.awaited = sc_id, period, awaited
        self.fleet = {each.pk: each for each in fleet}
        self.rules = {each: periods.edition_for(each, now).cover for each in outages}
        self.by_the_day = any(each.is_by_the_day for each in self.rules.values())
        self.asked = Scenario(moves=awaited.moves)
        self.supposed = ra_to_cover.covered_waiting(self.fleet, *period) + self.asked
        self.offers = list(offers.posted_during(*period).exclude(sc=sc_id).order_by("pk"))
        self.left = offers.remaining(self.offers)
        resources = {each.resource_id: each.resource for each in outages}
        paired = with_prequalified(resources.values(), market_date(period[0]).year)
        self.years = {pk: qualified_years(resources[pk]) for pk in paired & resources.keys()}
        factors = ucap_factors(resources, *period)
        self.rates = factors.get(Month.of(period[0]), {})

    def read(self, product: str) -> tuple[list[Opening], list[Source]]:
        posted = [each for each in self.offers if each.product == product]
        units = [*self.fleet.values(), *(each.resource for each in posted)]
        held = self._positions(units, self.supposed, product)
        openings = list(self._openings(held, product))
        if not openings:
            return [], []
        waiting = [each for each in self.rules if each.status in WAITING]
        if waiting:  # A unit is not lent for the days that it has asked to be out.
            scenario = ra_to_cover.as_approved(waiting) + self.asked
            held |= self._positions([each.resource for each in waiting], scenario, product)
        return openings, list(self._sources(held, posted, product))

    def _positions(
        self, units: Sequence[Resource], scenario: Scenario, product: str
    ) -> dict[int, Position]:
        return resource_positions.positions(
            units,
            *self.period,
            scenario,
            flexible=product == CoveredProduct.FLEXIBLE,
            covering=Resource(pk=0),  # It has no UCAP factor, so each limit is in plain UCAP.
            by_the_day=self.by_the_day,
        )

    def _openings(self, positions: Mapping[int, Position], product: str) -> Iterator[Opening]:
        for outage, by in self.rules.items():
            held = positions[outage.resource_id]
            if terms_of(outage).has_duty:
                if product == CoveredProduct.FLEXIBLE:
                    continue
                scenario = ra_to_cover.supposed_for(outage, *self.period) + self.asked
                held = self._positions([outage.resource], scenario, product)[outage.resource_id]
            if not held.committed.highest_mw:
                continue
            first, last = by.reach(outage.start_at, outage.end_at)
            near = held.during(max(first, self.period[0]), min(last, self.period[1]))
            if (room := uncovered(outage, near, by)).highest_mw:
                room = while_held(room.over(*self.period), held.resource, self.sc_id)
                shared = by.need(ra_to_cover.ra_lost(near, by) - near.moved_out).at_least(ZERO)
                shared = shared.over(*self.period)
                rate = self.rates.get(outage.resource_id, Decimal(1))
                yield Opening(
                    outage,
                    product,
                    by,
                    held,
                    room,
                    shared,
                    rate,
                    self.years.get(outage.resource_id, {}),
                )

    def _sources(
        self, positions: Mapping[int, Position], posted: Sequence[Offer], product: str
    ) -> Iterator[Source]:
        allocations: dict[tuple[int, str], Steps] = {}
        own = ((pk, None) for pk in self.fleet)
        for pk, offer in (*own, *((each.resource_id, each) for each in posted)):
            held, unit = positions[pk], positions[pk].resource
            free = replace(held, ucap_limit=None).free
            free = while_held(free, unit, offer.sc_id if offer else self.sc_id)
            if not free.highest_mw:
                continue
            left = allocation = None
            if offer:
                taken = Steps.total(self.awaited.taken.get(offer.pk, ()), *self.period)
                left = (self.left[offer.pk].over(*self.period) - taken).at_least(ZERO)
            if unit.is_external and product == CoveredProduct.GENERIC:
                if (point := point_of(unit)) not in allocations:
                    allocations[point] = free_allocation(unit, *self.period, self.asked)
                allocation = allocations[point]
            lot = Lot(held, free.at_most(left) if left else free, offer, allocation)
            yield Source(lot, product, free, held.ucap_limit, left)
