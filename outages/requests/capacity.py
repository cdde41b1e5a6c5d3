"""A resource's generic capacity over a period: the ledger's commitments against its outages."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from datetime import datetime

from outages.fleet import ledger
from outages.fleet.models import Commitment, Product, Resource
from outages.requests.models import Outage
from outages.requests.selectors import segments_in_effect
from outages.tariff.steps import ZERO, Span, Steps


@dataclass(frozen=True)
class Scenario:
    """Outages and moves to suppose on top of those stored. Negative MW undo stored ones."""

    lost: tuple[tuple[int, Span], ...] = ()
    """Each with its resource's key."""
    moves: tuple[Commitment, ...] = ()

    @classmethod
    def of(
        cls, resource: Resource, lost: Steps | None, moves: Iterable[Commitment] = ()
    ) -> "Scenario":
        spans = lost.spans() if lost else ()
        return cls(tuple((resource.pk, span) for span in spans), tuple(moves))

    def __add__(self, other: "Scenario") -> "Scenario":
        return Scenario(self.lost + other.lost, self.moves + other.moves)

    def reversed(self) -> "Scenario":
        moves = tuple(map(copy, self.moves))
        for move in moves:
            move.mw = -move.mw
        lost = tuple((pk, (first, last, -mw)) for pk, (first, last, mw) in self.lost)
        return Scenario(lost, moves)


@dataclass(frozen=True)
class Position:
    resource: Resource
    committed: Steps
    """Generic MW that it has sold, or has taken on as a substitute."""
    local: Steps
    """The part of `committed` that is local RA."""
    moved_out: Steps
    capability: Steps
    """PMax less its outages."""
    moves: tuple[Commitment, ...] = ()
    """The ledger rows behind `moved_out`."""

    def during(self, start_at: datetime, end_at: datetime) -> "Position":
        curves = (self.committed, self.local, self.moved_out, self.capability)
        committed, local, moved_out, capability = (each.during(start_at, end_at) for each in curves)
        return Position(self.resource, committed, local, moved_out, capability, self.moves)

    def covered(self, outage: Outage) -> Steps:
        """The part of `moved_out` that covers one outage."""
        spans = (move.span for move in self.moves if move.outage_id == outage.pk)
        return Steps.total(spans, *self.moved_out.period)

    @property
    def free(self) -> Steps:
        """What it can still offer as a substitute (40.9.3.6(b))."""
        return (self.capability - self.committed).at_least(ZERO)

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
) -> dict[int, Position]:
    """Two queries, however many resources there are."""
    by_id = {resource.pk: resource for resource in resources}
    spans: dict[tuple[int | None, str], list[Span]] = defaultdict(list)
    moves: dict[int | None, list[Commitment]] = defaultdict(list)
    for row in (*ledger.generic_commitments(by_id.keys(), start_at, end_at), *scenario.moves):
        span = row.span
        spans[row.resource_id, "committed"].append(span)
        spans[row.relieves_id, "moved_out"].append(span)
        moves[row.relieves_id].append(row)
        if row.product == Product.LOCAL:
            spans[row.resource_id, "local"].append(span)
    segments = segments_in_effect(start_at, end_at).filter(outage__resource__in=by_id.keys())
    lost = segments.values_list("outage__resource", "start_at", "end_at", "curtailment_mw")
    for pk, first, last, mw in lost:
        spans[pk, "lost"].append((first, last, mw))
    for pk, span in scenario.lost:
        spans[pk, "lost"].append(span)

    def total(pk: int, name: str) -> Steps:
        return Steps.total(spans[pk, name], start_at, end_at)

    return {
        pk: Position(
            resource,
            committed=total(pk, "committed"),
            local=total(pk, "local"),
            moved_out=total(pk, "moved_out"),
            capability=(
                Steps.constant(resource.pmax_mw, start_at, end_at) - total(pk, "lost")
            ).at_least(ZERO),
            moves=tuple(moves[pk]),
        )
        for pk, resource in by_id.items()
    }


def position(resource: Resource, start_at: datetime, end_at: datetime) -> Position:
    return positions([resource], start_at, end_at)[resource.pk]


def curtailment(outage: Outage, start_at: datetime, end_at: datetime) -> Steps:
    spans = ((each.start_at, each.end_at, each.curtailment_mw) for each in outage.segments.all())
    return Steps.total(spans, start_at, end_at)


def ra_taken(held: Position, lost: Steps, *, in_effect: bool) -> Steps:
    """The RA MW that one outage takes away, or would take once it is in effect."""
    capability = held.capability if in_effect else (held.capability - lost).at_least(ZERO)
    return (held.committed - capability).at_least(ZERO).at_most(lost)
