"""A resource's capacity over a period: the ledger's commitments against its outages."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Any, Protocol

from outages.fleet import ledger
from outages.fleet.models import GENERIC, Commitment, Product, Resource
from outages.platform.units import MAX_MW
from outages.ratings.selectors import qualified
from outages.requests.comparable import ucap_limits
from outages.requests.models import Outage
from outages.requests.selectors import segments_in_effect
from outages.tariff.steps import ZERO, Span, Steps


@dataclass(frozen=True)
class Loss:
    """MW lost, with what decides whether RAAIM excuses them."""

    resource_id: int
    span: Span
    kind: str
    nature_of_work: str
    by_notice: bool
    link: str


class Stated(Protocol):
    """An outage, or a filing."""

    @property
    def kind(self) -> str: ...
    @property
    def nature_of_work(self) -> str: ...
    @property
    def link(self) -> str: ...


@dataclass(frozen=True)
class Scenario:
    """Outages and moves to suppose on top of those stored. Negative MW undo stored ones."""

    lost: tuple[Loss, ...] = ()
    moves: tuple[Commitment, ...] = ()

    @classmethod
    def of(
        cls,
        resource: Resource,
        lost: Steps | None,
        moves: Iterable[Commitment] = (),
        *,
        like: Stated,
        by_notice: bool = False,
    ) -> "Scenario":
        terms = like.kind, like.nature_of_work, by_notice, like.link
        spans = lost.spans() if lost else ()
        return cls(tuple(Loss(resource.pk, span, *terms) for span in spans), tuple(moves))

    def __add__(self, other: "Scenario") -> "Scenario":
        return Scenario(self.lost + other.lost, self.moves + other.moves)

    def reversed(self) -> "Scenario":
        moves = tuple(map(copy, self.moves))
        for move in moves:
            move.mw = -move.mw
        lost = (replace(each, span=(*each.span[:2], -each.span[2])) for each in self.lost)
        return Scenario(tuple(lost), moves)


@dataclass(frozen=True)
class Position:
    resource: Resource
    committed: Steps
    """MW of the product that it has sold, or has taken on as a substitute."""
    local: Steps
    """The part of `committed` that is local RA."""
    moved_out: Steps
    capability: Steps
    """PMax less its outages."""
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
        return self.capability.at_most(self.qualified)

    @property
    def free(self) -> Steps:
        """What it can still offer as a substitute (40.9.3.6(b))."""
        free = (self.most - self.committed - self.reserved).at_least(ZERO)
        return free.at_most(self.ucap_limit) if self.ucap_limit else free

    @property
    def ra_lost(self) -> Steps:
        """Outages take unsold MW first, and RA only after that."""
        return (self.committed - self.capability).at_least(ZERO)

    @property
    def uncovered(self) -> Steps:
        return (self.ra_lost - self.moved_out).at_least(ZERO)


def positions(
    resources: Iterable[Resource],
    start_at: datetime,
    end_at: datetime,
    scenario: Scenario = Scenario(),
    *,
    flexible: bool = False,
    covering: Resource | None = None,
) -> dict[int, Position]:
    """Of generic or of flexible capacity. The queries are as many for a fleet as for one."""
    by_id = {resource.pk: resource for resource in resources}
    spans: dict[tuple[int | None, str], list[Span]] = defaultdict(list)
    moves: dict[int | None, list[Commitment]] = defaultdict(list)
    categories: dict[int, list[int]] = defaultdict(list)
    products = (Product.FLEXIBLE,) if flexible else (*GENERIC, Product.RMR)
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
    lost = segments.values_list("outage__resource", "start_at", "end_at", "curtailment_mw")
    for pk, first, last, mw in lost:
        spans[pk, "lost"].append((first, last, mw))
    for loss in scenario.lost:
        spans[loss.resource_id, "lost"].append(loss.span)
    ratings = qualified(by_id, start_at, end_at, flexible=flexible)

    def total(pk: int, name: str) -> Steps:
        return Steps.total(spans[pk, name], start_at, end_at)

    held = {
        pk: Position(
            resource,
            committed=total(pk, "committed"),
            local=total(pk, "local"),
            moved_out=total(pk, "moved_out"),
            capability=(
                Steps.constant(resource.pmax_mw, start_at, end_at) - total(pk, "lost")
            ).at_least(ZERO),
            moves=tuple(moves[pk]),
            qualified=ratings[pk],
            reserved=total(pk, "reserved") if spans[pk, "reserved"] else ZERO,
            category=min(categories[pk], default=None),
        )
        for pk, resource in by_id.items()
    }
    if covering and not flexible:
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
