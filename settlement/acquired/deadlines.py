"""Reminds SCs of each date that would cost them the exemption, and ends it if one passes."""

from datetime import datetime

from django.db import transaction

from outages.fleet.ledger import Period
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.clock import DAY, SECOND, time_text
from outages.registers.yearly import year_period
from settlement.acquired import holders, selectors, services
from settlement.acquired.models import Claim

REMIND_AT_DAYS = (1, 7, 30, 60)


def next_deadline(claim: Claim, actor: Actor = SCHEDULER) -> tuple[str, datetime] | None:
    """What the SC must do next, and the instant at which it is too late.

    An SC that has no part in the year concerned has none.
    """
    affidavit, renewal = selectors.waiting(claim, actor), selectors.renewal_due(claim)
    if affidavit and affidavit.answer_due_at:
        return (
            f"Complete the {affidavit.year} request for {claim.resource}",
            affidavit.answer_due_at,
        )
    if renewal and holders.has_part(actor, claim, year_period(renewal.year)):
        return f"Renew the exemption of {claim.resource} for {renewal.year}", renewal.due_at
    return None


def watch_deadlines(*, now: datetime) -> None:
    for claim in selectors.claims_for(SCHEDULER).filter(ended_at=None):
        if (deadline := next_deadline(claim)) and deadline[1] <= now + max(REMIND_AT_DAYS) * DAY:
            with transaction.atomic():
                _watch(services.lock_claim(SCHEDULER, claim), now)


def _watch(claim: Claim, now: datetime) -> None:
    if not (deadline := next_deadline(claim)):
        return
    task, due_at = deadline
    by = time_text(due_at - SECOND)
    if now >= due_at and selectors.waiting(claim):
        reason = f"The missing information was due by {by}."
        services.deny(actor=SCHEDULER, now=now, claim=claim, reason=reason)
    elif now >= due_at:
        services.end(claim, f"No renewal came by {by}.", actor=SCHEDULER, now=now)
    elif days := next((each for each in REMIND_AT_DAYS if due_at <= now + each * DAY), None):
        key = f"acquired:{claim.pk}:{int(due_at.timestamp())}:{days}"
        body = "If that date passes, its Acquired Resource exemption ends for good."
        title, about = f"{task} by {by}", _period_at_stake(claim)
        services.announce(claim, title, body, about=about, key=key, actor=SCHEDULER, now=now)


def _period_at_stake(claim: Claim) -> Period | None:
    if affidavit := selectors.waiting(claim):
        return holders.period_of(affidavit)
    return year_period(renewal.year) if (renewal := selectors.renewal_due(claim)) else None
