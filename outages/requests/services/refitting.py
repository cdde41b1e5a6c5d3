"""Keeps the ledger's cover in force in step with the need, down each chain of cover."""

from collections import deque
from collections.abc import Mapping, Sequence
from datetime import datetime

from outages.fleet import ledger
from outages.fleet.models import ApprovedMove, Commitment, Resource, Source
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.units import MAX_MW
from outages.requests.capacity.cover_in_force import Fit, in_force
from outages.requests.judging import lifecycle
from outages.requests.judging.elapsed_time import fits_after, served_until
from outages.requests.models import Outage
from outages.requests.services.announcements import announce_replacement
from outages.tariff.steps import Steps, period_of


def outside(changed: Steps, start_at: datetime, end_at: datetime) -> Steps:
    """A limit that lets everything through, except where `changed` is above 0."""
    closed = ((first, last, -MAX_MW) for first, last, mw in changed.spans() if mw)
    return Steps.total([(start_at, end_at, MAX_MW), *closed], start_at, end_at)


def refit(resource: Resource, changed: Steps, *, actor: Actor, now: datetime) -> None:
    """Where `changed` is above 0, the resource loses or owes other MW than it did.

    Hours already served change only if `changed` reaches back to them, and never by an SC's act.
    """
    since = served_until(changed, actor=actor, now=now)
    pending = deque([(resource, changed)])
    while pending:
        unit, where = pending.popleft()
        for each in (unit, *_waiting_for(unit, where)):
            for fit in fits_after(each, where, since=since, now=now):
                pending.extend(_store(fit, actor=actor, now=now))
    lifecycle.need_fell.send(Resource, resource=resource, changed=changed, actor=actor, now=now)


def follow_needs(
    *, periods: Mapping[int, Sequence[ledger.Period]], actor: Actor, now: datetime, **_: object
) -> None:
    for pk in sorted(in_cover().intersection(periods)):
        if periods[pk]:
            spans = [(*each, MAX_MW) for each in periods[pk]]
            changed = Steps.total(spans, *period_of(spans))
            refit(Resource.objects.get(pk=pk), changed, actor=actor, now=now)


def in_cover() -> set[int]:
    """The resources that have ever been approved to give cover, or to have it."""
    pairs = ApprovedMove.objects.values_list("relieves", "resource").distinct()
    return {pk for pair in pairs for pk in pair}


def _waiting_for(unit: Resource, where: Steps) -> list[Resource]:
    """Those whose cover from it has lapsed, and may now be free to resume."""
    first, last = where.period
    lapsed = ApprovedMove.objects.filter(
        resource=unit, is_short=True, start_at__lt=last, end_at__gt=first
    )
    ids = list(dict.fromkeys(lapsed.order_by("moved_at", "pk").values_list("relieves", flat=True)))
    found = Resource.objects.in_bulk(ids)
    return [found[pk] for pk in ids]


def _store(fit: Fit, *, actor: Actor, now: datetime) -> list[tuple[Resource, Steps]]:
    """Returns each resource that now gives other MW, and when."""
    if not ledger.rewrite(fit.old, fit.new):
        return []
    for each in fit.approved:
        each.is_short = in_force(each, fit.new).lowest_mw < each.mw
    ApprovedMove.objects.bulk_update(fit.approved, ["is_short"])
    if fit.source == Source.REPLACEMENT:
        outage = Outage.objects.get(pk=fit.source_id)
        action = "replacement_released" if fit.cut else "replacement_resumed"
        sides = ledger.sides(fit.old, fit.new)
        trail.record(outage, action, actor=actor, now=now, **sides)
        announce_replacement(outage, fit.cut, fit.resumed, actor=actor, now=now)
    lifecycle.cover_changed.send(Resource, fit=fit, actor=actor, now=now)
    return [*fit.cut.items(), *fit.resumed.items()]


def release_onward(
    old: Sequence[Commitment], new: Sequence[Commitment], *, actor: Actor, now: datetime
) -> None:
    """A unit that gives less owes less: its own cover may be surplus, and its MW are free."""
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
        sides = ledger.sides(old, new)
        trail.record(outage, action, actor=actor, now=now, **sides)
