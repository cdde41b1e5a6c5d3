"""A resource's capacity over a period: the ledger's commitments against its outages."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from outages.fleet import ledger
from outages.fleet.models import GENERIC, Commitment, Product, Resource, with_versions
from outages.platform.clock import market_date, whole_days
from outages.platform.units import MAX_MW
from outages.ratings.selectors import qualified
from outages.requests.capacity.scenarios import Scenario
from outages.requests.capacity.ucap_limits import ucap_limits
from outages.requests.models import Outage
from outages.requests.models.courses import Course
from outages.requests.selectors import segments_in_effect
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Span, Steps

_FIRST_VALUES = date(2010, 1, 1)
"""Those of an earlier day are taken to be these."""


@dataclass(frozen=True)
class Position:
    resource: Resource
    committed: Steps
    """MW of the product that it has sold, or has taken on as a substitute."""
    local: Steps
    """The part of `committed` that is local RA."""
    moved_out: Steps
    capability: Steps
    """PMax less its outages. For flexible capacity, the range from its lowest output up to that."""
    moves: tuple[Commitment, ...] = ()
    """The ledger rows behind `moved_out`."""
    qualified: Steps | Decimal = MAX_MW
    """Its NQC or, for flexible capacity, its EFC."""
    reserved: Steps | Decimal = ZERO
    """MW under an RMR contract."""
    category: int | None = None
    """The highest among its flexible commitments in the period that was read."""
    ucap_limit: Steps | None = None
    """Under the 2020 edition, what its free UCAP can relieve of the resource to be covered."""
    pmin: Steps | None = None
    lowest: Steps | None = None
    """These two are set for flexible capacity."""
    pmax: Steps | None = None
    lost: Steps | None = None
    """The MW of all its outages, which may add up to more than PMax."""
    day_limit: Steps | None = None
    """What is free on the whole of each day, if it is read by the day."""

    def during(self, start_at: datetime, end_at: datetime) -> "Position":
        curves = {name: each for name, each in vars(self).items() if isinstance(each, Steps)}
        parts: dict[str, Any] = {
            name: each.during(start_at, end_at) for name, each in curves.items()
        }
        return replace(self, **parts)

    def covered(self, outage: Outage) -> Steps:
        """The part of `moved_out` that covers one outage."""
        spans = (move.span for move in self.moves if move.outage_id == outage.pk)
        return Steps.total(spans, *self.moved_out.period)

    @property
    def most(self) -> Steps:
        """An EFC already leaves PMin out, so that does not come off twice."""
        able = self.capability
        if self.lowest:
            able = able.mapped(lambda mw, low: mw and mw + max(low, ZERO), self.lowest)
        return able.at_most(self.qualified)

    def width_of(self, course: Course) -> Steps:
        """The most that one outage can take of it: for flexible storage, charging MW too."""
        course = course.over(*self.capability.period)
        if not (self.pmin and self.pmax):
            return course.lost

        def width(lost: Decimal, charging: Decimal, pmin: Decimal, pmax: Decimal) -> Decimal:
            return lost + (_charging_floor(pmin, pmax, charging) - pmin if pmin < 0 else ZERO)

        return course.lost.mapped(width, course.charging_lost, self.pmin, self.pmax)

    @property
    def free(self) -> Steps:
        """What it can still offer as a substitute (40.9.3.6(b))."""
        free = (self.most - self.committed - self.reserved).at_least(ZERO)
        for limit in filter(None, (self.ucap_limit, self.day_limit)):
            free = free.at_most(limit)
        return free

    @property
    def ra_lost(self) -> Steps:
        """Outages take unsold MW first, and RA only after that."""
        return (self.committed - self.capability).at_least(ZERO)

    @property
    def uncovered(self) -> Steps:
        return (self.ra_lost - self.moved_out).at_least(ZERO)


def _charging_floor(pmin: Decimal, pmax: Decimal, charging_lost: Decimal) -> Decimal:
    return ZERO if charging_lost >= pmax else min(pmin + charging_lost, ZERO)


def pmax_curve(resource: Resource, start_at: datetime, end_at: datetime) -> Steps:
    """By its versions. An import with none has, on each day, the MW that it is committed for."""
    pmax = resource.curve(lambda each: each.pmax_mw, start_at, end_at)
    if pmax.lowest_mw:
        return pmax
    follows = resource.curve(lambda each: Decimal(each.follows_commitments), start_at, end_at)
    if not follows.highest_mw:
        return pmax
    days = whole_days(start_at, end_at)
    rows = list(ledger.commitments_during(*days).filter(resource=resource))
    generic, flexible = (
        Steps.total((row.span for row in rows if (row.product == Product.FLEXIBLE) == each), *days)
        for each in (False, True)
    )
    return pmax + generic.at_least(flexible).daily_peaks().over(start_at, end_at).where(follows)


def _as_flexible(held: Position, charging_lost: Steps, fast_minutes: int) -> Position:
    resource, period = held.resource, held.capability.period
    pmin = resource.curve(lambda each: each.pmin_mw, *period)
    is_slow = resource.curve(lambda each: Decimal(each.startup_minutes > fast_minutes), *period)

    def bottom(pmin: Decimal, pmax: Decimal, charging: Decimal, is_slow: Decimal) -> Decimal:
        return _charging_floor(pmin, pmax, charging) if pmin < 0 else pmin * is_slow

    assert held.pmax
    lowest = pmin.mapped(bottom, held.pmax, charging_lost, is_slow)
    return replace(
        held, capability=(held.capability - lowest).at_least(ZERO), pmin=pmin, lowest=lowest
    )


def _by_the_day(held: Position) -> Position:
    """The lesser of its rating and the day's lowest availability, less the day's commitments."""
    owed = (held.committed + held.reserved).daily_peaks()
    return replace(held, day_limit=(held.most.daily_lows() - owed).at_least(ZERO))


def positions(
    resources: Iterable[Resource],
    start_at: datetime,
    end_at: datetime,
    scenario: Scenario = Scenario(),
    *,
    flexible: bool = False,
    covering: Resource | None = None,
    by_the_day: bool = False,
) -> dict[int, Position]:
    """Of generic or of flexible capacity. The queries are as many for a fleet as for one.

    Each position's `resource` is the version at the start of the period.
    """
    if by_the_day:
        days = whole_days(start_at, end_at)
        whole = positions(resources, *days, scenario, flexible=flexible, covering=covering)
        return {pk: _by_the_day(each).during(start_at, end_at) for pk, each in whole.items()}
    by_id = {resource.pk: resource.at(start_at) for resource in with_versions(resources)}
    spans: dict[tuple[int | None, str], list[Span]] = defaultdict(list)
    moves: dict[int | None, list[Commitment]] = defaultdict(list)
    categories: dict[int, list[int]] = defaultdict(list)
    products = (*((Product.FLEXIBLE,) if flexible else GENERIC), Product.RMR)
    stored = ledger.commitments_in(products, by_id.keys(), start_at, end_at)
    rows = [*stored, *(move for move in scenario.moves if move.product in products)]
    for row in rows:
        span = row.span
        if row.product == Product.RMR:
            spans[row.resource_id, "reserved"].append(span)
            continue
        if row.flexible_category:
            categories[row.resource_id].append(row.flexible_category)
        spans[row.resource_id, "committed"].append(span)
        spans[row.relieves_id, "moved_out"].append(span)
        moves[row.relieves_id].append(row)
        if row.product == Product.LOCAL:
            spans[row.resource_id, "local"].append(span)
    segments = segments_in_effect(start_at, end_at).filter(outage__resource__in=by_id.keys())
    columns = ("outage__resource", "start_at", "end_at", "curtailment_mw", "charging_mw")
    supposed = ((each.resource_id, *each.span, each.charging_mw) for each in scenario.lost)
    for pk, first, last, mw, charging_mw in (*segments.values_list(*columns), *supposed):
        spans[pk, "lost"].append((first, last, mw))
        spans[pk, "charging"].append((first, last, mw if charging_mw is None else charging_mw))
    values = values_on(max(market_date(start_at), _FIRST_VALUES))
    unrated = values.codes("unrated_technologies")
    ratings = qualified(by_id, start_at, end_at, flexible=flexible, unrated=unrated)

    nothing = Steps.total((), start_at, end_at)

    def total(pk: int, name: str) -> Steps:
        return Steps.total(spans[pk, name], start_at, end_at) if (pk, name) in spans else nothing

    held = {
        pk: Position(
            resource,
            committed=total(pk, "committed"),
            local=total(pk, "local"),
            moved_out=total(pk, "moved_out"),
            pmax=(pmax := pmax_curve(resource, start_at, end_at)),
            lost=(lost := total(pk, "lost")),
            capability=pmax if lost is nothing else (pmax - lost).at_least(ZERO),
            moves=tuple(moves[pk]),
            qualified=ratings[pk],
            reserved=total(pk, "reserved") if (pk, "reserved") in spans else ZERO,
            category=min(categories[pk], default=None),
        )
        for pk, resource in by_id.items()
    }
    if flexible:
        minutes = values.whole("fast_start_minutes")
        return {pk: _as_flexible(each, total(pk, "charging"), minutes) for pk, each in held.items()}
    if covering:
        limits = ucap_limits(held, rows, covering, (start_at, end_at))
        held |= {pk: replace(held[pk], ucap_limit=limit) for pk, limit in limits.items()}
    return held


def position(
    resource: Resource, start_at: datetime, end_at: datetime, *, flexible: bool = False
) -> Position:
    return positions([resource], start_at, end_at, flexible=flexible)[resource.pk]


def curtailment(outage: Outage, start_at: datetime, end_at: datetime) -> Steps:
    spans = ((each.start_at, each.end_at, each.curtailment_mw) for each in outage.segments.all())
    return Steps.total(spans, start_at, end_at)


def ra_taken(held: Position, lost: Steps, *, in_effect: bool) -> Steps:
    """The RA MW that one outage takes away, or would take once it is in effect."""
    capability = held.capability if in_effect else (held.capability - lost).at_least(ZERO)
    return (held.committed - capability).at_least(ZERO).at_most(lost)
