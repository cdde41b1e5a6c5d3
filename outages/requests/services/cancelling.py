"""Taking back an outage or a change request."""

from datetime import datetime
from typing import Any

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.checks import enforce
from outages.platform.errors import Conflict, RuleBroken
from outages.requests import selectors
from outages.requests.judging import duplicates, lifecycle
from outages.requests.models import IN_EFFECT, IS_HISTORY, Change, Outage, Status
from outages.requests.rules.holding import own_time_checks
from outages.requests.services import corrections, saving
from outages.requests.services.locks import lock_change, lock_outage, require_version


def why_not_cancel(actor: Actor, outage: Outage, *, now: datetime) -> str | None:
    """Cancelling an outage that has begun erases its charge, so the SC cannot do that alone."""
    if outage.load_id:
        return IS_HISTORY
    has_begun = outage.status in IN_EFFECT and outage.start_at <= now
    if actor.is_sc and has_begun and not duplicates.original_of(outage, now=now):
        return (
            "This outage has begun. If it was filed in error, withdraw it: a coordinator decides."
        )
    return None


@transaction.atomic
def cancel_outage(
    *, actor: Actor, now: datetime, outage: Outage, reason: str = "", version: int | None = None
) -> Outage:
    outage = require_version(lifecycle.CANCEL.admit(actor, lock_outage(actor, outage)), version)
    if obstacle := why_not_cancel(actor, outage, now=now):
        raise Conflict.because("wrong_state", obstacle)
    if not actor.is_sc:
        actor.require_not(outage.filed_by_id)
        if not reason:
            message = "Give the SC a reason for cancelling its outage."
            raise RuleBroken.because("reason_required", message, field="reason")
    if outage.status == Status.DRAFT:
        return lifecycle.CANCEL.apply(outage, reason=reason, actor=actor, now=now)
    return _take_back(outage, reason=reason, actor=actor, now=now)


@transaction.atomic
def withdraw_outage(
    *, actor: Actor, now: datetime, outage: Outage, reason: str = "", version: int | None = None
) -> Outage:
    """For an SC's outage that was filed in error, whether or not it has begun.

    A duplicate goes at once. Of any other, the elapsed time that counts waits for a coordinator.
    """
    outage = lock_outage(actor, outage)
    actor.require(Role.SC)
    require_version(lifecycle.CANCEL.admit(actor, outage), version)
    if not why_not_cancel(actor, outage, now=now) or outage.load_id:
        return cancel_outage(actor=actor, now=now, outage=outage, reason=reason)
    if not reason:
        message = "Tell the coordinators why it should not be on record."
        raise RuleBroken.because("reason_required", message, field="reason")
    return _take_back(outage, reason=reason, actor=actor, now=now)


def _take_back(outage: Outage, *, reason: str, actor: Actor, now: datetime) -> Outage:
    who: dict[str, Any] = {"actor": actor, "now": now}
    overrun = selectors.overrun_of(outage)
    original = duplicates.original_of(outage, now=now) if outage.status in IN_EFFECT else None
    if original and outage.start_at <= now:
        enforce(own_time_checks(actor.sc_id, outage.resource, outage.course.extent, now=now))
        lifecycle.outage_merged.send(Outage, outage=outage, into=original, **who)
        why = f"It repeats {original}. {reason}".strip()
        saving.void(outage, lifecycle.CANCEL, reason=why, **who)
    elif outage.status in IN_EFFECT:
        corrections.take_back(outage, reason=reason, **who)
    else:
        enforce(own_time_checks(actor.sc_id, outage.resource, outage.course.extent, now=now))
        saving.void(outage, lifecycle.CANCEL, reason=reason, **who)
    if overrun:
        corrections.take_back(overrun, reason=f"It continued {outage}, which is taken back.", **who)
    return outage


@transaction.atomic
def withdraw_change(*, actor: Actor, now: datetime, change: Change, reason: str = "") -> Change:
    change = lifecycle.WITHDRAW.admit(actor, lock_change(actor, change))
    return lifecycle.WITHDRAW.apply(change, reason=reason, actor=actor, now=now)
