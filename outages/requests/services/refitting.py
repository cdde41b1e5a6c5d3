"""Releases cover that a resource no longer needs, and then whatever rested on that cover."""

from collections.abc import Sequence
from datetime import datetime

from outages.fleet import ledger
from outages.fleet.models import Commitment, Resource, Source
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.clock import whole_days
from outages.platform.units import MAX_MW
from outages.requests import capacity, lifecycle
from outages.requests.models import IN_EFFECT, Outage
from outages.tariff.steps import Steps


def outside(changed: Steps, start_at: datetime, end_at: datetime) -> Steps:
    """A limit that lets everything through, except where `changed` is above 0."""
    closed = ((first, last, -MAX_MW) for first, last, mw in changed.spans() if mw)
    return Steps.total([(start_at, end_at, MAX_MW), *closed], start_at, end_at)


def refit(resource: Resource, changed: Steps, *, actor: Actor, now: datetime) -> None:
    """Where `changed` is above 0, the resource loses less than it did, or owes less."""
    _fit_replacements(resource, changed, actor=actor, now=now)
    lifecycle.need_fell.send(Resource, resource=resource, changed=changed, actor=actor, now=now)


def release_onward(
    old: Sequence[Commitment], new: Sequence[Commitment], *, actor: Actor, now: datetime
) -> None:
    """A unit that gives less owes less, so cover of its own outages may now be surplus."""
    for resource, product in dict.fromkeys((row.resource, row.product) for row in old):
        period = min(row.start_at for row in old), max(row.end_at for row in old)
        before, after = (
            Steps.total(
                (r.span for r in rows if (r.resource, r.product) == (resource, product)), *period
            )
            for rows in (old, new)
        )
        if freed := before.beyond(after):
            refit(resource, freed, actor=actor, now=now)


def replacement_rows(outage: Outage) -> list[Commitment]:
    return list(ledger.moves_for(outage.pk).filter(source=Source.REPLACEMENT))


def rewrite_replacement(
    outage: Outage,
    old: Sequence[Commitment],
    new: Sequence[Commitment],
    action: str,
    *,
    actor: Actor,
    now: datetime,
) -> None:
    if ledger.rewrite(old, new):
        before, after = ({"ledger": ledger.describe(rows)} for rows in (old, new))
        trail.record(outage, action, before=before, after=after, actor=actor, now=now)


def _fit_replacements(resource: Resource, changed: Steps, *, actor: Actor, now: datetime) -> None:
    moves = ledger.commitments_during(*whole_days(*changed.period)).filter(
        relieves=resource, source=Source.REPLACEMENT
    )
    outages = Outage.objects.filter(pk__in=moves.values("outage_id")).order_by("decided_at", "pk")
    old = {outage: replacement_rows(outage) for outage in outages}
    rows = [row for each in old.values() for row in each]
    if not rows:
        return
    period = whole_days(min(row.start_at for row in rows), max(row.end_at for row in rows))
    held, elsewhere = capacity.position(resource, *period), outside(changed.daily_peaks(), *period)
    room, kept = held.committed, []
    for outage, own in old.items():
        need = capacity.ra_taken(held, outage.curve.over(*period), in_effect=True).daily_peaks()
        limit = need.at_most(room).at_least(elsewhere) if outage.status in IN_EFFECT else None
        fitted = ledger.fit(own, limit)
        rewrite_replacement(outage, own, fitted, "replacement_released", actor=actor, now=now)
        room -= Steps.total((row.span for row in fitted), *period)
        kept += fitted
    release_onward(rows, kept, actor=actor, now=now)
