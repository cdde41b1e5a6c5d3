"""Cuts cover back when its resource loses less, or owes less, than it did."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from outages.fleet import ledger
from outages.fleet.models import Commitment, Resource, Source
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.requests import capacity
from outages.requests.models import Outage
from outages.requests.services.refitting import outside, release_onward
from outages.tariff.steps import Span, Steps
from substitution import lifecycle
from substitution.announcements import announce, announce_status
from substitution.models import CoveredProduct, Status, Substitution
from substitution.selectors import moves_of


def cancel(
    substitution: Substitution, reason: str, *, actor: Actor, now: datetime
) -> list[Commitment]:
    """Returns the rows that it had, for the caller to release onward."""
    rows = moves_of(substitution)
    ledger.release(Source.SUBSTITUTION, [substitution.pk])
    lifecycle.CANCEL.apply(substitution, reason=reason, actor=actor, now=now)
    announce_status(substitution, actor=actor, now=now)
    return rows


def fit_waiting(
    *, outage: Outage, given_up: Steps | None, actor: Actor, now: datetime, **_: object
) -> None:
    for each in outage.substitutions.filter(status=Status.SUBMITTED) if given_up else ():
        start_at, end_at = max(each.start_at, outage.start_at), min(each.end_at, outage.end_at)
        if start_at >= end_at:
            cancel(each, f"{outage} no longer reaches its period.", actor=actor, now=now)
        else:
            changes, reason = {"start_at": start_at, "end_at": end_at}, f"{outage} is shorter."
            trail.update(each, changes, action="trimmed", reason=reason, actor=actor, now=now)


def fit_approved(
    *, resource: Resource, changed: Steps, actor: Actor, now: datetime, **_: object
) -> None:
    """Cover of any of its outages may be surplus, since outages take unsold MW first."""
    first, last = changed.period
    approved = Substitution.objects.filter(
        outage__resource=resource, status=Status.APPROVED, start_at__lt=last, end_at__gt=first
    )
    covers = list(approved.select_related("outage").order_by("decided_at", "pk"))
    old: list[Commitment] = []
    new: list[Commitment] = []
    for product in CoveredProduct:
        own = [each for each in covers if each.product == product]
        for each, rows, kept in _fitted(resource, own, changed) if own else ():
            reason = f"{resource} has less RA to cover than it had."
            if not kept:
                cancel(each, reason, actor=actor, now=now)
            elif rewrite(each, rows, kept, action="trimmed", reason=reason, actor=actor, now=now):
                note = "The MW that it no longer needs are free again."
                announce(each, "is cut back", note, private=reason, actor=actor, now=now)
            old, new = old + rows, new + kept
    release_onward(old, new, actor=actor, now=now)


def _fitted(
    resource: Resource, covers: list[Substitution], changed: Steps
) -> list[tuple[Substitution, list[Commitment], list[Commitment]]]:
    """Each with its rows as they are and as they should be. The first approved is kept first."""
    period = min(each.start_at for each in covers), max(each.end_at for each in covers)
    held = capacity.position(
        resource, *period, flexible=covers[0].product == CoveredProduct.FLEXIBLE
    )
    replaced = (move.span for move in held.moves if move.source != Source.SUBSTITUTION)
    room, elsewhere = held.ra_lost - Steps.total(replaced, *period), outside(changed, *period)
    used: dict[int, list[Span]] = defaultdict(list)
    fitted = []
    for each in covers:
        own, rows = used[each.outage_id], moves_of(each)
        lost = capacity.curtailment(each.outage, *period) - Steps.total(own, *period)
        kept = ledger.fit(rows, room.at_most(lost).at_least(elsewhere))
        own += [row.span for row in kept]
        room -= Steps.total((row.span for row in kept), *period)
        fitted.append((each, rows, kept))
    return fitted


def rewrite(
    substitution: Substitution,
    rows: Sequence[Commitment],
    kept: Sequence[Commitment],
    *,
    action: str,
    reason: str,
    actor: Actor,
    now: datetime,
) -> bool:
    """Cut an approved substitution to some rows, and audit it. Returns whether they differ."""
    if not ledger.rewrite(rows, kept):
        return False
    before = trail.snapshot(substitution) | {"ledger": ledger.describe(rows)}
    substitution.start_at = min(row.start_at for row in kept)
    substitution.end_at = max(row.end_at for row in kept)
    substitution.save(update_fields=["start_at", "end_at"])
    after = trail.snapshot(substitution) | {"ledger": ledger.describe(kept)}
    trail.record(
        substitution, action, before=before, after=after, reason=reason, actor=actor, now=now
    )
    return True
