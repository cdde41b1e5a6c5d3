from datetime import datetime
from decimal import Decimal

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import NotFound, RuleBroken
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.requests.lifecycle import Transition
from settlement.disputes import selectors
from settlement.disputes.models import Dispute, Status
from settlement.statements.models import STATEMENTS_LOCK, BackstopLine, Line, Statement
from settlement.statements.services import start_run

ACCEPT = Transition({Status.SUBMITTED}, Status.ACCEPTED, (Role.SETTLEMENT,), is_decision=True)
REJECT = Transition({Status.SUBMITTED}, Status.REJECTED, (Role.SETTLEMENT,), is_decision=True)
WITHDRAW = Transition({Status.SUBMITTED}, Status.WITHDRAWN, (Role.SC,))


def _announce(dispute: Dispute, event: str, body: str, *, actor: Actor, now: datetime) -> Dispute:
    tell(
        Role.SETTLEMENT if actor.is_sc else sc_audience(dispute.sc_id),
        title=f"{dispute} {event}",
        body=body,
        url=dispute.get_absolute_url(),
        actor=actor,
        now=now,
    )
    return dispute


@transaction.atomic
def file_dispute(
    *,
    actor: Actor,
    now: datetime,
    line: Line | BackstopLine,
    grounds: str,
    claimed_usd: Decimal | None = None,
) -> Dispute:
    actor.require(Role.SC)
    lock_name(STATEMENTS_LOCK)
    if not actor.restrict(type(line).objects.filter(pk=line.pk), "sc").exists():
        raise NotFound.because("not_found", f"You have no line {line.pk}.", field="line")
    if refusal := selectors.obstacle(line, now=now):
        raise refusal
    dispute = Dispute(
        line=line if isinstance(line, Line) else None,
        backstop_line=line if isinstance(line, BackstopLine) else None,
        run=line.run,
        sc=line.sc,
        resource=line.resource,
        grounds=grounds.strip(),
        claimed_usd=claimed_usd,
        status=Status.SUBMITTED,
        received_at=now,
        filed_by=actor.user,
    )
    trail.create(dispute, action="filed", actor=actor, now=now)
    return _announce(dispute, "awaits an answer", dispute.grounds, actor=actor, now=now)


def _admit(transition: Transition, actor: Actor, dispute: Dispute, reason: str) -> Dispute:
    lock_name(STATEMENTS_LOCK)
    if not (stored := selectors.disputes_for(actor).filter(pk=dispute.pk).first()):
        raise NotFound.because("not_found", f"You have no dispute {dispute.pk}.")
    transition.admit(actor, stored)
    if transition.is_decision and not reason.strip():
        raise RuleBroken.because("reason_required", "Give the SC an answer.", field="reason")
    return stored


@transaction.atomic
def accept_dispute(*, actor: Actor, now: datetime, dispute: Dispute, reason: str = "") -> Dispute:
    """Starts a recalculation. It differs only if the record at fault has been corrected."""
    dispute = _admit(ACCEPT, actor, dispute, reason)
    run = start_run(actor=actor, now=now, month=dispute.run.month, reason=f"{dispute}.")
    ACCEPT.apply(dispute, changes={"recalculation": run}, reason=reason, actor=actor, now=now)
    return _announce(dispute, "is accepted", reason, actor=actor, now=now)


@transaction.atomic
def reject_dispute(*, actor: Actor, now: datetime, dispute: Dispute, reason: str = "") -> Dispute:
    dispute = REJECT.apply(
        _admit(REJECT, actor, dispute, reason), reason=reason, actor=actor, now=now
    )
    return _announce(dispute, "is rejected", reason, actor=actor, now=now)


@transaction.atomic
def withdraw_dispute(*, actor: Actor, now: datetime, dispute: Dispute, reason: str = "") -> Dispute:
    dispute = _admit(WITHDRAW, actor, dispute, reason)
    WITHDRAW.apply(dispute, reason=reason, actor=actor, now=now)
    return _announce(dispute, "is withdrawn", reason, actor=actor, now=now)


def settle_accepted(*, statement: Statement, actor: Actor, now: datetime, **_: object) -> None:
    """A statement settles the disputes that were accepted before its run began."""
    for dispute in selectors.unsettled_disputes().filter(
        run__month_date=statement.month_date, recalculation__lte=statement.run_id
    ):
        changes = {"settled_by": statement.run}
        trail.update(dispute, changes, action="settled", actor=actor, now=now)
