"""Writes an outage together with all that must follow it: segments, ledger and listeners.

These take locked records, and leave authorising and checking to the service that calls them.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from outages.fleet import ledger
from outages.fleet.shares import Share
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.checks import Check
from outages.requests import lifecycle, selectors
from outages.requests.announcements import announce_status
from outages.requests.impact import Impact
from outages.requests.lifecycle import Transition
from outages.requests.models import IN_EFFECT, Change, Outage, Replacement, Segment
from outages.requests.proposals import until
from outages.requests.rules import Filing
from outages.requests.services import refitting
from outages.tariff.steps import Steps


def stated(filing: Filing) -> dict[str, Any]:
    """The fields that an outage and a change request both take from a filing."""
    return {
        "kind": filing.kind,
        "schedule": filing.curve,
        "description": filing.description,
        "immediate_repair": filing.immediate_repair,
        "emergency_return_minutes": filing.emergency_return_minutes,
    }


def extent(curve: Steps) -> dict[str, Any]:
    start_at, end_at = curve.period
    return {"start_at": start_at, "end_at": end_at, "curtailment_mw": curve.highest_mw}


def create(
    filing: Filing,
    *,
    actor: Actor,
    now: datetime,
    action: str,
    checks: Sequence[Check] = (),
    **fields: Any,
) -> Outage:
    outage = Outage(
        **(stated(filing) | extent(filing.curve) | {"received_at": now, "filed_by": actor.user})
        | {"nature_of_work": filing.nature_of_work, "follows": filing.follows, "link": filing.link}
        | fields
    )
    trail.create(outage, action=action, checks=checks, actor=actor, now=now)
    _write_segments(outage)
    name_replacements(outage, filing.replacements, actor=actor, now=now)
    propagate(outage, None, actor=actor, now=now)
    return outage


def rewrite(
    outage: Outage,
    changes: dict[str, Any],
    how: Transition | str,
    *,
    actor: Actor,
    now: datetime,
    reason: str = "",
    checks: Sequence[Check] = (),
) -> Outage:
    """Apply `changes` by a transition, or under an action's name if the status stays."""
    old_curve, was_in_effect = outage.curve, outage.status in IN_EFFECT
    schedule, start_at, end_at = (
        changes.get(name, getattr(outage, name))
        for name in ("schedule", "actual_start_at", "actual_end_at")
    )
    curve = schedule.during(start_at or schedule.times[0], end_at or schedule.times[-1])
    changes = changes | extent(curve) | {"version": outage.version + 1}
    details: dict[str, Any] = {"reason": reason, "checks": checks, "actor": actor, "now": now}
    if isinstance(how, Transition):
        how.apply(outage, changes=changes, **details)
    else:
        trail.update(outage, changes, action=how, **details)
    if curve != old_curve:
        outage.segments.all().delete()
        _write_segments(outage)
    given_up = old_curve.beyond(curve) if was_in_effect else None
    propagate(outage, given_up, actor=actor, now=now)
    return outage


def void(
    outage: Outage,
    transition: Transition,
    *,
    actor: Actor,
    now: datetime,
    reason: str = "",
    **details: Any,
) -> Outage:
    """Cancel or deny an outage, release what was committed to it, and tell those affected."""
    was_in_effect = outage.status in IN_EFFECT
    transition.apply(outage, reason=reason, actor=actor, now=now, **details)
    drop_change(outage, f"{outage} is {outage.status}.", actor=actor, now=now)
    held = ledger.moves_for(outage.pk).values_list("resource__code", flat=True)
    freed = ", ".join(sorted(set(held)))
    lifecycle.outage_cancelled.send(Outage, outage=outage, actor=actor, now=now)
    propagate(outage, outage.curve if was_in_effect else None, actor=actor, now=now)
    released = freed and f"The capacity committed to it is released: {freed}."
    announce_status(outage, released, to_coordinators=was_in_effect, actor=actor, now=now)
    return outage


def drop_change(outage: Outage, reason: str, *, actor: Actor, now: datetime) -> None:
    """A change that still waits has nothing left to change."""
    if change := selectors.waiting_change_of(outage):
        lifecycle.CANCEL.apply(change, reason=reason, actor=actor, now=now)
        announce_status(change, actor=actor, now=now)


def name_replacements(
    request: Outage | Change, shares: Sequence[Share], *, actor: Actor, now: datetime
) -> None:
    old = [Share(each.resource, each.mw) for each in request.replacements.all()]
    if old != list(shares):
        request.replacements.all().delete()
        owner = {"outage" if isinstance(request, Outage) else "change": request}
        Replacement.objects.bulk_create(
            Replacement(resource=share.resource, mw=share.mw, **owner) for share in shares
        )
        before, after = {"replacements": old}, {"replacements": list(shares)}
        trail.record(request, "replacement_named", before=before, after=after, actor=actor, now=now)


def commit_replacement(outage: Outage, impact: Impact, *, actor: Actor, now: datetime) -> None:
    """From now on the ledger holds the impact's moves. What has been served stays."""
    old = refitting.replacement_rows(outage)
    new = ledger.fit(old, until(now)) + impact.moves_for(outage)
    refitting.rewrite_replacement(outage, old, new, "replacement_committed", actor=actor, now=now)
    refitting.release_onward(old, new, actor=actor, now=now)


def _write_segments(outage: Outage) -> None:
    Segment.objects.bulk_create(
        Segment(outage=outage, start_at=start_at, end_at=end_at, curtailment_mw=mw)
        for start_at, end_at, mw in outage.curve.spans()
        if mw
    )


def propagate(outage: Outage, given_up: Steps | None, *, actor: Actor, now: datetime) -> None:
    if given_up:
        refitting.refit(outage.resource, given_up, actor=actor, now=now)
    if given_up or outage.status in IN_EFFECT:
        lifecycle.outage_changed.send(
            Outage, outage=outage, given_up=given_up, actor=actor, now=now
        )
