"""An SC's word on an outage in effect, and the corrections of elapsed time that come of it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.checks import Check, enforce
from outages.platform.errors import RuleBroken
from outages.platform.notices.services import tell
from outages.platform.units import usd_text
from outages.requests import selectors
from outages.requests.judging import elapsed_time, lifecycle
from outages.requests.judging.elapsed_time import Split
from outages.requests.judging.lifecycle import Transition
from outages.requests.models import WAITING, Correction, Outage
from outages.requests.models.courses import Course
from outages.requests.rules.corrections import correction_checks
from outages.requests.rules.holding import own_time_checks
from outages.requests.rules.kinds import TERMS
from outages.requests.services import saving
from outages.requests.services.announcements import COORDINATORS, scs_of
from outages.requests.services.locks import lock_outage

_SAID = ("start_at", "end_at", "asked", "asked_charging", "nature_of_work")


def amend(
    outage: Outage,
    changes: dict[str, Any],
    how: Transition | str,
    *,
    actor: Actor,
    now: datetime,
    reason: str = "",
    checks: Sequence[Check] = (),
) -> Outage:
    """As `records.rewrite`, but what an SC takes off elapsed time waits for a coordinator."""
    details: dict[str, Any] = {"reason": reason, "actor": actor, "now": now}
    old, asked = outage.course, outage.course_after(changes)
    splits = elapsed_time.splits(outage, asked, now=now) if actor.is_sc else [Split(asked)]
    course = splits[-1].course or asked
    enforce(own_time_checks(actor.sc_id, outage.resource, old.differences(course), now=now))
    waits = [each.correction for each in splits if each.correction]
    if course != asked:
        changes = saving.fields_for(outage, course, changes, now)
        how = _by_clock(outage, how)
    _drop_overtaken(outage, course, asked, actor=actor, now=now)
    if not waits or any(getattr(outage, name) != value for name, value in changes.items()):
        saving.rewrite(outage, changes, how, checks=checks, **details)
    for each in waits:
        file_correction(each, **details)
    return outage


def hold_excuse(outage: Outage, *, actor: Actor, now: datetime) -> None:
    """For a report that has just been filed."""
    found = elapsed_time.holding_excuse(outage, outage.course, now=now, is_new=True)
    if found.course and found.correction:
        set_course(outage, found.course, "excuse_held", actor=actor, now=now)
        file_correction(found.correction, reason="", actor=actor, now=now)


def _by_clock(outage: Outage, how: Transition | str) -> Transition | str:
    """A report's status follows the course that takes effect, whatever was asked."""
    if not TERMS[outage.kind].is_report:
        return how
    return replace(lifecycle.REVISE, action=how if isinstance(how, str) else how.action)


def set_course(
    outage: Outage, course: Course, action: str, *, now: datetime, **details: Any
) -> None:
    changes = saving.fields_for(outage, course, {}, now)
    saving.rewrite(outage, changes, _by_clock(outage, action), now=now, **details)


def impose(
    outage: Outage, course: Course | None, action: str, *, reason: str, actor: Actor, now: datetime
) -> None:
    """A coordinator's word on its course. With none, the outage is cancelled."""
    if course is None:
        saving.void(outage, lifecycle.CANCEL, reason=reason, actor=actor, now=now)
    elif course != outage.course:
        saving.drop_change(outage, reason, actor=actor, now=now)
        set_course(outage, course, action, reason=reason, actor=actor, now=now)


def take_back(
    outage: Outage, *, reason: str, actor: Actor, now: datetime, **details: Any
) -> Outage:
    """Cancel an outage in effect, but for elapsed time that an SC alone cannot take back."""
    found = elapsed_time.split(outage, None, now=now) if actor.is_sc else Split(None)
    old = outage.course
    changed = old.differences(found.course) if found.course else old.extent
    enforce(own_time_checks(actor.sc_id, outage.resource, changed, now=now))
    if not (found.course and found.correction):
        return saving.void(outage, lifecycle.CANCEL, reason=reason, actor=actor, now=now, **details)
    if changed:
        set_course(
            outage, found.course, "shortened", reason=reason, actor=actor, now=now, **details
        )
    file_correction(found.correction, reason=reason, actor=actor, now=now)
    return outage


def _drop_overtaken(
    outage: Outage, course: Course, asked: Course, *, actor: Actor, now: datetime
) -> None:
    """An SC that adds MW where it had asked for fewer, or recodes again, has changed its mind."""
    added = course.beyond(outage.course)
    for each in outage.corrections.filter(status__in=WAITING):
        recodes = asked.nature_of_work not in (each.nature_of_work, outage.nature_of_work)
        if (added and each.lowered and added.within(each.lowered)) or (
            each.nature_of_work and recodes
        ):
            reason = "A later edit of the outage says otherwise."
            lifecycle.CANCEL.apply(each, reason=reason, actor=actor, now=now)


def file_correction(correction: Correction, *, reason: str, actor: Actor, now: datetime) -> None:
    """One that already waits is not filed twice."""
    outage = correction.outage
    for each in outage.corrections.filter(status__in=WAITING):
        if all(getattr(each, name) == getattr(correction, name) for name in _SAID):
            return
    correction.filed_by, correction.justification = actor.user, reason
    quote = elapsed_time.correction_quote(correction, now=now)
    correction.stake_usd = None if quote.notes else quote.saving_usd
    checks = correction_checks(correction, due_at=elapsed_time.recode_due_at(outage), reason=None)
    trail.create(correction, action="filed", reason=reason, checks=checks, actor=actor, now=now)
    after = {"correction": correction, "asks": correction.summary}
    trail.record(outage, "correction_requested", after=after, reason=reason, actor=actor, now=now)
    stake = correction.stake_usd
    _tell(
        correction,
        "awaits a decision",
        "" if stake is None else f"At stake: {usd_text(stake)}.",
        COORDINATORS,
        actor=actor,
        now=now,
    )


def _tell(
    correction: Correction, event: str, detail: str, *others: str, actor: Actor, now: datetime
) -> None:
    tell(
        *scs_of(correction.outage),
        *others,
        title=f"{correction} {event}",
        body=f"It asks for {correction.summary}.\n{detail}".strip(),
        url=correction.get_absolute_url(),
        actor=actor,
        now=now,
    )


def _admit(transition: Transition, actor: Actor, correction: Correction) -> Correction:
    lock_outage(actor, correction.outage)
    return transition.admit(actor, selectors.corrections_for(actor).get(pk=correction.pk))


@transaction.atomic
def approve_correction(
    *, actor: Actor, now: datetime, correction: Correction, reason: str = ""
) -> Correction:
    correction = _admit(lifecycle.APPROVE, actor, correction)
    outage, who = correction.outage, dict[str, Any](actor=actor, now=now)
    checks = correction_checks(correction, due_at=elapsed_time.recode_due_at(outage), reason=reason)
    enforce(checks)
    lifecycle.APPROVE.apply(correction, reason=reason, checks=checks, **who)
    why, course = f"{correction} was accepted.", correction.applied_to(outage.course)
    _tell(correction, "is accepted", reason, **who)
    impose(outage, course, "corrected", reason=why, **who)
    return correction


@transaction.atomic
def deny_correction(
    *, actor: Actor, now: datetime, correction: Correction, reason: str = ""
) -> Correction:
    correction = _admit(lifecycle.DENY, actor, correction)
    if not reason:
        message = "Tell the SC why the record stands."
        raise RuleBroken.because("reason_required", message, field="reason")
    lifecycle.DENY.apply(correction, reason=reason, actor=actor, now=now)
    _tell(correction, "is denied", f"Reason: {reason}", actor=actor, now=now)
    return correction


@transaction.atomic
def withdraw_correction(
    *, actor: Actor, now: datetime, correction: Correction, reason: str = ""
) -> Correction:
    correction = _admit(lifecycle.WITHDRAW, actor, correction)
    return lifecycle.WITHDRAW.apply(correction, reason=reason, actor=actor, now=now)
