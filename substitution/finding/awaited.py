"""Cover that has been asked for and not yet decided, as it would stand once approved."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Q

from outages.fleet import ledger
from outages.fleet.models import Commitment, Product, Source
from outages.requests.capacity import ra_to_cover, resource_positions
from outages.requests.models import WAITING, Outage
from outages.tariff.steps import Span, period_of
from substitution.judging.assessment import uncovered
from substitution.models import CoveredProduct, Status, Substitution
from substitution.rules import cover_rules, periods


@dataclass(frozen=True)
class Awaited:
    asked: list[Substitution] = field(default_factory=list)
    """The SC's own requests."""
    moves: tuple[Commitment, ...] = ()
    """Of those, and of the cover that it has agreed to give."""
    taken: dict[int, list[Span]] = field(default_factory=dict)
    """What its requests take of each offer."""


def awaited_cover(
    sc_id: int, fleet: Collection[int], start_at: datetime, end_at: datetime, *, now: datetime
) -> Awaited:
    waiting = (
        Substitution.objects.filter(status=Status.SUBMITTED)
        .filter(start_at__lt=end_at, end_at__gt=max(start_at, now))
        .filter(Q(outage__resource__in=fleet) | Q(substitutes__confirmed_sc=sc_id))
        .select_related("outage__resource")
        .prefetch_related("substitutes__resource", "outage__segments")
        .distinct()
        .order_by("pk")
    )
    asked, given = [], []
    taken: dict[int, list[Span]] = defaultdict(list)
    wanted: dict[bool, dict[Outage, list[Commitment]]] = {False: {}, True: {}}
    for each in waiting:
        moves = _moves(each, now)
        if each.outage.resource.at(each.start_at).sc_id != sc_id:
            given += [move for move in moves if move.resource_id in fleet]
        elif moves:
            asked.append(each)
            by_outage = wanted[each.product == CoveredProduct.FLEXIBLE]
            by_outage.setdefault(each.outage, []).extend(moves)
            for share, move in zip(each.substitutes.all(), moves, strict=True):
                if share.offer_id:
                    taken[share.offer_id].append(move.span)
    needed = (move for flexible, each in wanted.items() for move in _needed(each, flexible, now))
    return Awaited(asked, (*needed, *given), dict(taken))


def _moves(substitution: Substitution, now: datetime) -> list[Commitment]:
    """None, if it is too late to approve it."""
    end_at = substitution.end_at
    cover = cover_rules.Cover(
        market=substitution.market, start_at=substitution.start_at, end_at=end_at, shares=[]
    )
    by_cutoff = substitution.received_under.cover.approves_by_cutoff
    start_at, _ = cover_rules.start_at_approval(cover, now=now, by_cutoff=by_cutoff)
    is_flexible = substitution.product == CoveredProduct.FLEXIBLE
    return [
        Commitment(
            resource=share.resource,
            relieves=substitution.outage.resource,
            product=Product.FLEXIBLE if is_flexible else Product.SYSTEM,
            mw=share.mw,
            start_at=start_at,
            end_at=end_at,
            source=Source.SUBSTITUTION,
            source_id=substitution.pk,
            outage_id=substitution.outage_id,
            moved_at=now,
        )
        for share in substitution.substitutes.all()
        if start_at < end_at
    ]


def _needed(
    wanted: dict[Outage, list[Commitment]], flexible: bool, now: datetime
) -> Iterator[Commitment]:
    """Two requests for the same MW cover them once."""
    if not wanted:
        return
    period = period_of(move.span for moves in wanted.values() for move in moves)
    unapproved = ra_to_cover.as_approved(each for each in wanted if each.status in WAITING)
    resources = [each.resource for each in wanted]
    positions = resource_positions.positions(resources, *period, unapproved, flexible=flexible)
    for outage, moves in wanted.items():
        held = positions[outage.resource_id]
        room = uncovered(outage, held, periods.edition_for(outage, now).cover)
        for move in ledger.fit(moves, room):
            move.flexible_category = held.category
            yield move
