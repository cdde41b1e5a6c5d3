"""The capacity ledger. Every commitment is written and released here.

Writers hold the lock of each resource concerned. docs/development.md gives the order of locks.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from datetime import datetime
from typing import Any

from django.db import connection
from django.db.models import Q, QuerySet
from django.dispatch import Signal

from outages.fleet.models import (
    GENERIC,
    ApprovedMove,
    Commitment,
    EarlierVersion,
    Product,
    Resource,
    Source,
    SupplyPlan,
)
from outages.platform.accounts.actors import Actor
from outages.platform.clock import DAY, wall_clock
from outages.tariff.steps import Span, Steps, span_text

Period = tuple[datetime, datetime]

need_changed = Signal()
"""Sent with `periods`, actor and now, so that the cover in force follows. See `tell_of_change`."""


def tell_of_change(periods: Mapping[int, Sequence[Period]], *, actor: Actor, now: datetime) -> None:
    """These resources owe, or can give, other MW in these periods. Hold `lock_linked` on them."""
    if periods:
        need_changed.send(Resource, periods=periods, actor=actor, now=now)


def lock_resources(ids: Iterable[int] | None = None) -> dict[int, Resource]:
    """Lock and reload some resources, or all of them, until the transaction ends."""
    resources = Resource.objects.select_for_update(no_key=True).order_by("pk")
    if ids is not None:
        resources = resources.filter(pk__in=set(ids))
    return {resource.pk: resource for resource in resources}


def lock_linked(ids: Iterable[int]) -> None:
    """Lock some resources, and all that a change to their cover could reach.

    That is whoever covers them, however indirectly, whoever waits for their MW to be free again,
    and whoever shares an import allocation.
    """
    if not connection.features.has_select_for_update:
        return  # SQLite's one writer already holds them all.
    locked: set[int] = set()
    wanted = set(ids)
    while not (wanted := _linked(wanted)) <= locked:  # Again, in case a link came meanwhile.
        lock_resources(wanted)
        locked = wanted


def _linked(ids: set[int]) -> set[int]:
    found, newest = set(ids), ids
    while newest:
        waiting = Q(resource__in=newest, is_short=True)
        approved = ApprovedMove.objects.filter(Q(relieves__in=newest) | waiting)
        in_force = Commitment.objects.filter(relieves__in=newest)
        pairs = approved.values_list("resource", "relieves").union(
            in_force.values_list("resource", "relieves")
        )
        newest = {pk for pair in pairs for pk in pair} - found
        found |= newest
    return found | _import_mates(found)


def _import_mates(ids: set[int]) -> set[int]:
    """Those that are external under the same SC, in any version."""
    latest = Resource.objects.exclude(scheduling_point="").order_by().values_list("pk", "sc")
    earlier = EarlierVersion.objects.exclude(scheduling_point="").order_by()
    external = list(latest.union(earlier.values_list("resource", "sc")))
    sc_ids = {sc_id for pk, sc_id in external if pk in ids}
    return {pk for pk, sc_id in external if sc_id in sc_ids}


def commit(commitments: Iterable[Commitment]) -> None:
    Commitment.objects.bulk_create(commitments, batch_size=1000)


def release(source: Source, source_ids: Collection[int]) -> None:
    Commitment.objects.filter(source=source, source_id__in=source_ids).delete()


_MOVE = (
    *("resource_id", "relieves_id", "product", "flexible_category"),
    *("source", "source_id", "outage_id", "moved_at"),
)


def approve(moves: Sequence[Commitment], *, now: datetime, by_the_day: bool = False) -> None:
    """Keep moves as they are approved. All of each is in force at first."""
    for move in moves:
        move.moved_at = now.replace(microsecond=0)
    ApprovedMove.objects.bulk_create(
        ApprovedMove(
            **{name: getattr(move, name) for name in (*_MOVE, "mw", "start_at", "end_at")},
            is_by_the_day=by_the_day,
        )
        for move in moves
    )
    commit(moves)


def is_approved(outage_id: int) -> bool:
    """Whether any cover is approved for an outage, in force or not."""
    return ApprovedMove.objects.filter(outage_id=outage_id).exists()


def end_approval(
    source: str, source_id: int, from_at: datetime, resource_id: int | None = None
) -> None:
    """Of one request, or of one resource in it. Nothing from then on is in force, or can resume."""
    wanted = Q(source=source, source_id=source_id, end_at__gt=from_at)
    wanted &= Q(resource=resource_id) if resource_id else Q()
    for rows in (ApprovedMove.objects.filter(wanted), Commitment.objects.filter(wanted)):
        rows.filter(start_at__gte=from_at).delete()
        rows.update(end_at=from_at)


def rows_of(approved: ApprovedMove, in_force: Steps) -> list[Commitment]:
    """Unsaved ledger rows."""
    same = {name: getattr(approved, name) for name in _MOVE[1:]} | {"resource": approved.resource}
    return [
        Commitment(start_at=first, end_at=last, mw=mw, **same)
        for first, last, mw in in_force.spans()
        if mw > 0
    ]


def moves_for(outage_id: int) -> QuerySet[Commitment]:
    """The replacement and substitution that cover an outage, in order of filing."""
    moves = Commitment.objects.filter(outage_id=outage_id).select_related("resource")
    return moves.order_by("source_id", "pk")


def fit(rows: Sequence[Commitment], limit: Steps | None) -> list[Commitment]:
    """Unsaved copies of `rows`, cut so that they never total more than `limit`.

    Earlier rows keep their MW first. Outside its period, and if it is None, the limit is 0.
    """
    fitted: list[Commitment] = []
    if limit is None:
        return fitted
    for row in rows:
        period = row.start_at, row.end_at
        room = limit.over(*period) - Steps.total((each.span for each in fitted), *period)
        fitted += [_resized(row, span) for span in room.at_most(row.mw).spans() if span[2] > 0]
    return fitted


def _resized(row: Commitment, span: Span) -> Commitment:
    part = copy(row)
    part.pk, (part.start_at, part.end_at, part.mw) = None, span
    return part


def rewrite(old: Sequence[Commitment], new: Sequence[Commitment]) -> bool:
    """Put `new` in place of the stored rows `old`. Returns whether they differ."""
    if describe(old) == describe(new):
        return False
    Commitment.objects.filter(pk__in=[row.pk for row in old]).delete()
    commit(new)
    return True


def sides(old: Iterable[Commitment], new: Iterable[Commitment]) -> dict[str, Any]:
    """An audit entry's `before` and `after`."""
    return {"before": {"ledger": describe(old)}, "after": {"ledger": describe(new)}}


def describe(rows: Iterable[Commitment]) -> list[str]:
    """For the audit trail. Rows that continue one another read as one."""
    spans: dict[str, list[Span]] = {}
    for row in rows:
        spans.setdefault(f"{row.resource}, {row.source} {row.source_id}", []).append(row.span)
    return [
        f"{name}, {span_text(span)}"
        for name, each in sorted(spans.items())
        for span in Steps.total(each, min(s[0] for s in each), max(s[1] for s in each)).spans()
        if span[2]
    ]


def commitments_of(plan: SupplyPlan) -> list[Commitment]:
    sold = {
        Product.SYSTEM: plan.system_mw,
        Product.LOCAL: plan.local_mw,
        Product.FLEXIBLE: plan.flexible_mw,
    }
    return [
        Commitment(
            resource_id=plan.resource_id,
            product=product,
            flexible_category=plan.flexible_category if product == Product.FLEXIBLE else None,
            mw=mw,
            start_at=wall_clock(plan.start_date),
            end_at=wall_clock(plan.end_date + DAY),
            source=Source.PLAN,
            source_id=plan.pk,
        )
        for product, mw in sold.items()
        if mw
    ]


def commitments_during(start_at: datetime, end_at: datetime) -> QuerySet[Commitment]:
    return Commitment.objects.filter(start_at__lt=end_at, end_at__gt=start_at)


def generic_commitments(
    resource_ids: Collection[int], start_at: datetime, end_at: datetime
) -> QuerySet[Commitment]:
    return commitments_in(GENERIC, resource_ids, start_at, end_at)


def commitments_in(
    products: Collection[str], resource_ids: Collection[int], start_at: datetime, end_at: datetime
) -> QuerySet[Commitment]:
    """Those that these resources carry, or are relieved by."""
    return commitments_during(start_at, end_at).filter(
        Q(resource__in=resource_ids) | Q(relieves__in=resource_ids), product__in=products
    )
