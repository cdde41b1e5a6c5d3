"""Keeps each planned outage's deadlines in step with what it takes away and what is covered."""

from collections.abc import Collection, Mapping
from copy import copy
from datetime import datetime
from typing import Any

from django.db.models import Q

from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.clock import market_date
from outages.platform.database import in_chunks
from outages.requests.capacity.cover_in_force import Fit
from outages.requests.judging import duties
from outages.requests.models import IN_EFFECT, Duty, Outage
from outages.requests.rules.editions import terms_of
from outages.requests.rules.windows import is_duty_waived
from outages.requests.services.announcements import announce
from outages.tariff.parameters import values_on

_WAIVES = ("kind", "edition", "nature_of_work")


def is_waived(outage: Outage) -> bool | None:
    if not terms_of(outage).has_duty:
        return None
    period, values = outage.schedule.period, values_on(market_date(outage.received_at))
    return is_duty_waived(outage.resource, outage.nature_of_work, period, values)


def with_waiver(outage: Outage, changes: dict[str, Any]) -> dict[str, Any]:
    """Once it is approved, only another kind or nature of work changes that."""
    trial = copy(outage)
    vars(trial).update(
        {name: changes[name] for name in (*_WAIVES, "schedule", "received_at") if name in changes}
    )
    is_same = all(getattr(trial, name) == getattr(outage, name) for name in _WAIVES)
    if outage.status in IN_EFFECT and is_same:
        return changes
    return changes | {"duty_waived": is_waived(trial)}


def follow_resource(*, resource: Resource, actor: Actor, now: datetime, **_: object) -> None:
    _follow([resource.pk], actor=actor, now=now)


def follow_needs(
    *, periods: Mapping[int, object], actor: Actor, now: datetime, **_: object
) -> None:
    _follow(periods.keys(), actor=actor, now=now)


def follow_fit(*, fit: Fit, actor: Actor, now: datetime, **_: object) -> None:
    ids = {pk for each in fit.approved for pk in (each.relieves_id, each.resource_id)}
    _follow(ids, actor=actor, now=now)


def follow_outage(outage: Outage, *, actor: Actor, now: datetime) -> None:
    """For the caller's own copy, which what followed from a change has left behind."""
    outage.refresh_from_db(fields=["condition_due_at"])
    if Outage.objects.filter(_concerned(now), pk=outage.pk).exists():
        reckon(outage, actor=actor, now=now)


def _concerned(now: datetime) -> Q:
    """The outages that are assessed, and those that no longer are and still have a deadline."""
    still_open = Duty.objects.filter(status=Duty.Status.OPEN).values("outage")
    return duties.is_assessed(now) | Q(pk__in=still_open)


def _follow(resource_ids: Collection[int], *, actor: Actor, now: datetime) -> None:
    for ids in in_chunks(sorted(resource_ids)):
        outages = Outage.objects.filter(_concerned(now), resource__in=ids)
        for outage in outages.prefetch_related("resource").order_by("pk"):
            reckon(outage, actor=actor, now=now)


def reckon(outage: Outage, *, actor: Actor, now: datetime, since: datetime | None = None) -> None:
    """For a locked outage. What is newly short is taken to arise now, or `since`."""
    stored, system = list(outage.duties.all()), Actor.system(actor.via)
    if not duties.assessed(now).filter(pk=outage.pk).exists():
        for each in (each for each in stored if each.status == Duty.Status.OPEN):
            close(outage, each, Duty.Status.DROPPED, actor=system, now=now)
        if not terms_of(outage).replaces_by_showing:
            _set_due(outage, None, actor=system, now=now)
        return
    owed = duties.owed_by(outage)
    new = list(duties.arising(owed, stored, since=since or now))
    unmet = duties.deadlines_of(owed, duties.merged(stored, new))
    for each in new:
        each.outage = outage
        each.save()
    if new:
        after = {"duties": [f"{each}: {each.mw}" if each.mw else each for each in new]}
        trail.record(outage, "duty_assigned", after=after, actor=system, now=now)
        lines = (each.warning(outage.start_at) for each in unmet if each.duty in new)
        announce(outage, "has a new deadline", *lines, actor=actor, now=now)
    _set_due(outage, duties.next_due_at(unmet), actor=system, now=now)


def _set_due(outage: Outage, due_at: datetime | None, *, actor: Actor, now: datetime) -> None:
    action = "deadline_set" if due_at else "deadline_cleared"
    trail.update(outage, {"condition_due_at": due_at}, action=action, actor=actor, now=now)


def close(
    outage: Outage, duty: Duty, status: str, *, actor: Actor, now: datetime, reason: str = ""
) -> None:
    duty.status = status
    duty.save(update_fields=["status"])
    after = {"duty": duty}
    trail.record(outage, f"duty_{status}", after=after, reason=reason, actor=actor, now=now)
