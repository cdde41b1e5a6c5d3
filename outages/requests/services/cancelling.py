"""Taking back an outage or a change request."""

from datetime import datetime

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.errors import Conflict, RuleBroken
from outages.requests import lifecycle, selectors
from outages.requests.models import IN_EFFECT, IS_HISTORY, Change, Outage, Status
from outages.requests.services import records
from outages.requests.services.locks import lock_change, lock_outage, require_version


def why_not_cancel(actor: Actor, outage: Outage, *, now: datetime) -> str | None:
    """Cancelling an outage that has begun erases its charge, so the SC cannot do that alone."""
    if outage.load_id:
        return IS_HISTORY
    if actor.is_sc and outage.status in IN_EFFECT and outage.start_at <= now:
        return "This outage has begun. If it was filed in error, a coordinator can cancel it."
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
    overrun = selectors.overrun_of(outage)
    records.void(outage, lifecycle.CANCEL, reason=reason, actor=actor, now=now)
    if overrun:
        why = f"It continued {outage}, which is cancelled."
        records.void(overrun, lifecycle.CANCEL, reason=why, actor=actor, now=now)
    return outage


@transaction.atomic
def withdraw_change(*, actor: Actor, now: datetime, change: Change, reason: str = "") -> Change:
    change = lifecycle.WITHDRAW.admit(actor, lock_change(actor, change))
    return lifecycle.WITHDRAW.apply(change, reason=reason, actor=actor, now=now)
