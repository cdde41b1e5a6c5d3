"""Writes an outage together with all that must follow it: segments, ledger and listeners.

These take locked records, and leave authorising and checking to the service that calls them.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Literal

from django.urls import reverse

from outages.fleet import ledger
from outages.fleet.models import ApprovedMove, Source
from outages.fleet.shares import Share
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.checks import Check
from outages.platform.clock import OPEN_END, period_text
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.platform.units import mw_text
from outages.requests import selectors
from outages.requests.capacity import ra_to_cover
from outages.requests.capacity.cover_in_force import Fit
from outages.requests.judging import lifecycle
from outages.requests.judging.elapsed_time import served_until
from outages.requests.judging.lifecycle import Transition
from outages.requests.judging.proposal_effects import Impact
from outages.requests.judging.proposals import until
from outages.requests.models import IN_EFFECT, WAITING, Change, Outage, Replacement, Segment, Status
from outages.requests.models.courses import Course, mask
from outages.requests.rules import Filing
from outages.requests.rules.editions import terms_of
from outages.requests.rules.kinds import TERMS
from outages.requests.services import duties, refitting
from outages.requests.services.announcements import announce_replacement, announce_status
from outages.tariff.steps import Steps


def stated(filing: Filing) -> dict[str, Any]:
    """The fields that an outage and a change request both take from a filing."""
    return {
        "kind": filing.kind,
        "schedule": filing.curve,
        "charging": filing.charging,
        "description": filing.description,
        "immediate_repair": filing.immediate_repair,
        "emergency_return_minutes": filing.emergency_return_minutes,
        "ra_share_mw": filing.ra_share_mw,
        "energy_mwh": filing.energy_mwh,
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
    confirmed_for: Change | None = None,
    **fields: Any,
) -> Outage:
    outage = Outage(
        **(stated(filing) | extent(filing.curve) | {"received_at": now, "filed_by": actor.user})
        | {"nature_of_work": filing.nature_of_work, "follows": filing.follows, "link": filing.link}
        | {"stated_mrid": filing.mrid, "is_separate": filing.is_separate or None}
        | {"edition": filing.edition and filing.edition.code}
        | fields
    )
    outage.duty_waived = duties.is_waived(outage)
    trail.create(outage, action=action, checks=checks, actor=actor, now=now)
    _write_segments(outage)
    name_replacements(
        outage, filing.replacements, confirmed_for=confirmed_for, actor=actor, now=now
    )
    propagate(outage, None, actor=actor, now=now)
    return outage


def fields_for(
    outage: Outage, course: Course, changes: Mapping[str, Any], now: datetime
) -> dict[str, Any]:
    """`changes`, made to give it this course. Its schedule stays beyond any actual times."""
    schedule, start_at, end_at = (
        changes.get(name, getattr(outage, name))
        for name in ("schedule", "actual_start_at", "actual_end_at")
    )
    first, last = course.period
    period = (
        min(first, schedule.times[0]) if start_at else first,
        max(last, schedule.times[-1]) if end_at else last,
    )

    def inside(curve: Steps, beyond: Steps) -> Steps:
        return beyond.over(*period).mapped(
            lambda mw, new, is_in: new if is_in else mw, curve, mask(first, last)
        )

    charging = changes.get("charging", outage.charging) or schedule
    found = {
        **changes,
        "schedule": inside(course.lost, schedule),
        "charging": course.charging and inside(course.charging, charging),
        "actual_start_at": start_at and first,
        "actual_end_at": end_at and last,
        "nature_of_work": course.nature_of_work,
        "earlier_natures": [[int(at.timestamp()), n] for at, n in course.earlier_natures] or None,
    }
    if TERMS[outage.kind].is_report:
        found["status"] = lifecycle.forced_status(first, last, now)
    return found


def rewrite(
    outage: Outage,
    changes: dict[str, Any],
    how: Transition | str,
    *,
    actor: Actor,
    now: datetime,
    reason: str = "",
    checks: Sequence[Check] = (),
    received_at: datetime | None = None,
) -> Outage:
    """Apply `changes` by a transition, or under an action's name if the status stays.

    Any MW that they add count as received now, or at `received_at`.
    """
    old, new, was_in_effect = (
        outage.course,
        outage.course_after(changes),
        outage.status in IN_EFFECT,
    )
    was_counted, old_share_mw = ra_to_cover.is_counted(outage), outage.ra_share_mw
    changes = (
        duties.with_waiver(outage, changes) | extent(new.lost) | {"version": outage.version + 1}
    )
    if was_in_effect and (old.lost, old.charging) != (new.lost, new.charging):
        since = outage.revised_at or outage.received_at
        outage.earlier_curves.create(received_at=since, lost=old.lost, charging=old.charging)
        changes["revised_at"] = max(received_at or now, since + since.resolution)
    details: dict[str, Any] = {"reason": reason, "checks": checks, "actor": actor, "now": now}
    if isinstance(how, Transition):
        how.apply(outage, changes=changes, **details)
    else:
        trail.update(outage, changes, action=how, **details)
    if new != old:
        outage.segments.all().delete()
        _write_segments(outage)
    if was_in_effect:
        changed = old.differences(new)
        if outage.ra_share_mw != old_share_mw:
            changed = _from(now, old.at_least(new)) if changed is None else old.at_least(new).extent
        propagate(outage, old.lost.beyond(new.lost), changed=changed, actor=actor, now=now)
    elif was_counted:
        propagate(outage, old.lost, changed=_from(now, old.at_least(new)), actor=actor, now=now)
    else:
        propagate(outage, None, actor=actor, now=now)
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
    drop_corrections(outage, f"{outage} is {outage.status}.", actor=actor, now=now)
    held = ledger.moves_for(outage.pk).values_list("resource__code", flat=True)
    freed = ", ".join(sorted(set(held)))
    if was_in_effect:
        lifecycle.outage_cancelled.send(Outage, outage=outage, actor=actor, now=now)
        propagate(outage, outage.curve, changed=outage.course.extent, actor=actor, now=now)
    else:
        let_go(outage, actor=actor, now=now)
    ledger.end_approval(
        Source.REPLACEMENT, outage.pk, served_until(outage.curve, actor=actor, now=now)
    )
    released = freed and f"The capacity committed to it is released: {freed}."
    announce_status(outage, released, to_coordinators=was_in_effect, actor=actor, now=now)
    return outage


def let_go(outage: Outage, *, actor: Actor, now: datetime) -> None:
    """For a request that is void, and never took effect. It may have had its cover already."""
    lifecycle.outage_cancelled.send(Outage, outage=outage, actor=actor, now=now)
    if terms_of(outage).has_duty:
        propagate(outage, outage.curve, changed=_from(now, outage.course), actor=actor, now=now)


def _from(now: datetime, course: Course) -> Steps | None:
    return course.extent.within(mask(now.replace(microsecond=0), OPEN_END))


def drop_change(outage: Outage, reason: str, *, actor: Actor, now: datetime) -> None:
    """A change that still waits has nothing left to change."""
    if change := selectors.waiting_change_of(outage):
        lifecycle.CANCEL.apply(change, reason=reason, actor=actor, now=now)
        announce_status(change, actor=actor, now=now)


def drop_corrections(outage: Outage, reason: str, *, actor: Actor, now: datetime) -> None:
    for each in outage.corrections.filter(status__in=WAITING):
        lifecycle.CANCEL.apply(each, reason=reason, actor=actor, now=now)


def name_replacements(
    request: Outage | Change,
    shares: Sequence[Share],
    *,
    actor: Actor,
    now: datetime,
    confirmed_for: Outage | Change | None = None,
) -> None:
    """Another SC's confirmation of `confirmed_for` carries over, for as many MW or fewer."""
    stored = list(request.replacements.all())
    given = (
        {each.resource_id: each for each in confirmed_for.replacements.all()}
        if confirmed_for
        else {}
    )
    owner = {"outage" if isinstance(request, Outage) else "change": request}
    rows = [Replacement(resource=share.resource, mw=share.mw, **owner) for share in shares]
    for row in rows:
        if (was := given.get(row.resource_id)) and row.mw <= was.mw:
            row.confirmed_sc_id, row.confirmed_at = was.confirmed_sc_id, was.confirmed_at
    old, new = ([(r.resource_id, r.mw, r.confirmed_at) for r in each] for each in (stored, rows))
    if old != new:
        request.replacements.all().delete()
        Replacement.objects.bulk_create(rows)
        before = {"replacements": [Share(each.resource, each.mw) for each in stored]}
        after = {"replacements": list(shares)}
        trail.record(request, "replacement_named", before=before, after=after, actor=actor, now=now)
        ask_for_confirmation(request, actor=actor, now=now)


def ask_for_confirmation(request: Outage | Change, *, actor: Actor, now: datetime) -> None:
    for each in selectors.unconfirmed(request) if request.status != Status.DRAFT else ():
        tell(
            sc_audience(each.sc.pk),
            title=f"{request.sc.name} asks for {each.resource} as a replacement",
            body=f"Up to {mw_text(each.mw)}, {period_text(*each.days)}.",
            url=reverse("replacement-list"),
            key=f"replacement:{each.pk}",
            actor=actor,
            now=now,
        )


def commit_replacement(outage: Outage, impact: Impact, *, actor: Actor, now: datetime) -> None:
    """From now on the impact's moves are what is approved. What has been served stays.

    While another SC has yet to confirm its unit, the replacement approved before stands.
    """
    old, moves = refitting.replacement_rows(outage), impact.moves_for(outage)
    is_same = ledger.describe(old) == ledger.describe(ledger.fit(old, until(now)) + moves)
    lapsed = ApprovedMove.objects.filter(
        source=Source.REPLACEMENT, source_id=outage.pk, is_short=True
    )
    if selectors.unconfirmed(outage) or (is_same and not lapsed.exists()):
        return
    ledger.end_approval(Source.REPLACEMENT, outage.pk, now.replace(microsecond=0))
    ledger.approve(moves, now=now)
    fit = Fit([], old, refitting.replacement_rows(outage))
    sides = ledger.sides(fit.old, fit.new)
    trail.record(outage, "replacement_committed", actor=actor, now=now, **sides)
    announce_replacement(outage, fit.cut, {}, actor=actor, now=now)
    refitting.release_onward(fit.old, fit.new, actor=actor, now=now)
    for each in outage.replacements.all():
        if each.is_of_another_sc and each.resource in fit.resumed:
            title = f"{each.resource} is approved as a replacement for {outage.sc.name}"
            body, url = (
                f"{period_text(*fit.resumed[each.resource].period)}.",
                reverse("replacement-list"),
            )
            tell(sc_audience(each.sc.pk), title=title, body=body, url=url, actor=actor, now=now)


def _write_segments(outage: Outage) -> None:
    Segment.objects.bulk_create(
        Segment(
            outage=outage,
            start_at=start_at,
            end_at=end_at,
            curtailment_mw=mw,
            charging_mw=charging_mw,
            nature_of_work=None if nature == outage.nature_of_work else nature,
        )
        for start_at, end_at, mw, charging_mw, nature in outage.course.stretches()
    )


def propagate(
    outage: Outage,
    given_up: Steps | None,
    *,
    actor: Actor,
    now: datetime,
    changed: Steps | Literal["whole"] | None = "whole",
) -> None:
    """`changed` is above 0 where it takes other MW than it did: all of it, if it is new."""
    if not (given_up or ra_to_cover.is_counted(outage)):
        return
    details = {"given_up": given_up, "is_new": changed == "whole"}
    if changed := (given_up or outage.course.extent) if changed == "whole" else changed:
        refitting.refit(outage.resource, changed, actor=actor, now=now)
    lifecycle.outage_changed.send(Outage, outage=outage, actor=actor, now=now, **details)
    if outage.condition_due_at or terms_of(outage).has_duty:
        duties.follow_outage(outage, actor=actor, now=now)
