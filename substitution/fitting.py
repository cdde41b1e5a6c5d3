"""Cuts cover back when its resource's outages take away less than they did."""

from collections import defaultdict
from datetime import datetime

from outages.fleet import ledger
from outages.fleet.models import Commitment, Source
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.units import MAX_MW
from outages.requests import capacity
from outages.requests.models import Outage
from outages.tariff.steps import Span, Steps
from substitution import lifecycle
from substitution.announcements import announce
from substitution.models import Status, Substitution


def fit_cover(
    *, outage: Outage, given_up: Steps | None, actor: Actor, now: datetime, **_: object
) -> None:
    """Runs under the resource's lock. Substitutes only gain free MW, so theirs is not needed."""
    if given_up:
        _fit_waiting(outage, actor=actor, now=now)
        _fit_approved(outage, given_up, actor=actor, now=now)


def cancel(substitution: Substitution, reason: str, *, actor: Actor, now: datetime) -> None:
    ledger.release(Source.SUBSTITUTION, [substitution.pk])
    lifecycle.CANCEL.apply(substitution, reason=reason, actor=actor, now=now)
    announce(substitution, "is cancelled", reason, actor=actor, now=now)


def _fit_waiting(outage: Outage, *, actor: Actor, now: datetime) -> None:
    for each in outage.substitutions.filter(status=Status.SUBMITTED):
        start_at, end_at = max(each.start_at, outage.start_at), min(each.end_at, outage.end_at)
        if start_at >= end_at:
            cancel(each, f"{outage} no longer reaches its period.", actor=actor, now=now)
        else:
            changes, reason = {"start_at": start_at, "end_at": end_at}, f"{outage} is shorter."
            trail.update(each, changes, action="trimmed", reason=reason, actor=actor, now=now)


def _fit_approved(outage: Outage, given_up: Steps, *, actor: Actor, now: datetime) -> None:
    """Cover of the resource's other outages may be surplus too, as outages take unsold MW first.

    Cover that was approved first is kept first.
    """
    first, last = given_up.period
    approved = Substitution.objects.filter(
        outage__resource=outage.resource,
        status=Status.APPROVED,
        start_at__lt=last,
        end_at__gt=first,
    )
    covers = list(approved.select_related("outage").order_by("decided_at", "pk"))
    if not covers:
        return
    period = min(each.start_at for each in covers), max(each.end_at for each in covers)
    held = capacity.position(outage.resource, *period)
    replaced = (move.span for move in held.moves if move.source != Source.SUBSTITUTION)
    room = held.ra_lost - Steps.total(replaced, *period)
    changed = Steps.total(((a, b, MAX_MW) for a, b, mw in given_up.spans() if mw), *period)
    elsewhere = Steps.constant(MAX_MW, *period) - changed
    used: dict[int, list[Span]] = defaultdict(list)
    for each in covers:
        own = used[each.outage_id]
        lost = capacity.curtailment(each.outage, *period) - Steps.total(own, *period)
        rows = list(
            ledger.moves_for(each.outage_id).filter(source=Source.SUBSTITUTION, source_id=each.pk)
        )
        kept = ledger.fit(rows, room.at_most(lost).at_least(elsewhere))
        own += [row.span for row in kept]
        room -= Steps.total((row.span for row in kept), *period)
        _trim(each, rows, kept, f"{outage} takes away less than it did.", actor=actor, now=now)


def _trim(
    substitution: Substitution,
    rows: list[Commitment],
    kept: list[Commitment],
    reason: str,
    *,
    actor: Actor,
    now: datetime,
) -> None:
    if not kept:
        cancel(substitution, reason, actor=actor, now=now)
    elif ledger.rewrite(rows, kept):
        before = trail.snapshot(substitution) | {"ledger": ledger.describe(rows)}
        substitution.start_at = min(row.start_at for row in kept)
        substitution.end_at = max(row.end_at for row in kept)
        substitution.save(update_fields=["start_at", "end_at"])
        after = trail.snapshot(substitution) | {"ledger": ledger.describe(kept)}
        trail.record(
            substitution, "trimmed", before=before, after=after, reason=reason, actor=actor, now=now
        )
        note = "The MW that it no longer needs are free again."
        announce(substitution, "is cut back", reason, note, actor=actor, now=now)
