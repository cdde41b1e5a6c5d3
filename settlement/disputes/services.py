from datetime import datetime
from decimal import Decimal
from functools import partial
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import Q

from outages.discussion.services import MOST_ATTACHMENTS, stored_fields, withdraw_file
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.database import lock_name, validate
from outages.platform.errors import Conflict, NotFound, RuleBroken
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.requests.judging.lifecycle import Transition
from settlement.disputes import selectors
from settlement.disputes.models import AnyLine, Dispute, Evidence, Status
from settlement.statements.issuing.runs import start_run
from settlement.statements.models import STATEMENTS_LOCK, BackstopLine, Line, OtherLine, Statement

ACCEPT = Transition({Status.SUBMITTED}, Status.ACCEPTED, (Role.SETTLEMENT,), is_decision=True)
REJECT = Transition({Status.SUBMITTED}, Status.REJECTED, (Role.SETTLEMENT,), is_decision=True)
WITHDRAW = Transition({Status.SUBMITTED}, Status.WITHDRAWN, (Role.SC,))
PARTIES = (Role.SC, Role.SETTLEMENT)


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
    line: AnyLine,
    grounds: str,
    claimed_usd: Decimal | None = None,
    file: File[Any] | None = None,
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
        other_line=line if isinstance(line, OtherLine) else None,
        run=line.run,
        sc=line.sc,
        resource=getattr(line, "resource", None),
        grounds=grounds.strip(),
        claimed_usd=claimed_usd,
        status=Status.SUBMITTED,
        received_at=now,
        filed_by=actor.user,
    )
    trail.create(dispute, action="filed", actor=actor, now=now)
    if file is not None:
        _store(dispute, file, actor=actor, now=now)
    return _announce(dispute, "awaits an answer", dispute.grounds, actor=actor, now=now)


def _lock(actor: Actor, dispute: Dispute) -> Dispute:
    lock_name(STATEMENTS_LOCK)
    if not (stored := selectors.disputes_for(actor).filter(pk=dispute.pk).first()):
        raise NotFound.because("not_found", f"You have no dispute {dispute.pk}.")
    return stored


def _admit(transition: Transition, actor: Actor, dispute: Dispute, reason: str) -> Dispute:
    stored = _lock(actor, dispute)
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


def can_attach(actor: Actor, dispute: Dispute) -> bool:
    return actor.has(*PARTIES) and dispute.status == Status.SUBMITTED


def can_withdraw_evidence(actor: Actor, evidence: Evidence) -> bool:
    is_author = actor.user in (None, evidence.author)
    return is_author and can_attach(actor, evidence.dispute) and evidence.withdrawn_at is None


def _admit_files(actor: Actor, dispute: Dispute) -> Dispute:
    """An answer may rest on the files, so they stay as they were when it was given."""
    dispute = _lock(actor, dispute)
    actor.require(*PARTIES)
    if not can_attach(actor, dispute):
        message = f"Dispute {dispute.pk} is {dispute.status}, so its files can no longer change."
        raise Conflict.because("wrong_state", message)
    return dispute


def _store(dispute: Dispute, file: File[Any], *, actor: Actor, now: datetime) -> Evidence:
    """Each side has its own allowance, so that neither can crowd the other out."""
    evidence = Evidence(dispute=dispute, **stored_fields(file, actor=actor, now=now))
    by_staff = Q(author__organisation=None)
    if (
        dispute.attachments.filter(~by_staff if actor.is_sc else by_staff).count()
        >= MOST_ATTACHMENTS
    ):
        message = f"Each side may attach {MOST_ATTACHMENTS} files, counting withdrawn ones."
        raise RuleBroken.because("too_many", message, field="file")
    if same := dispute.attachments.filter(sha256=evidence.sha256, withdrawn_at=None).values("name"):
        message = f"This file is already attached, as {same[0]['name']}."
        raise RuleBroken.because("duplicate", message, field="file")
    validate(evidence)
    evidence.save()
    trail.record(dispute, "file_attached", after={"file": evidence}, actor=actor, now=now)
    return evidence


@transaction.atomic
def attach_evidence(*, actor: Actor, now: datetime, dispute: Dispute, file: File[Any]) -> Evidence:
    dispute = _admit_files(actor, dispute)
    evidence = _store(dispute, file, actor=actor, now=now)
    _announce(dispute, f"has a file from {actor.name}", evidence.name, actor=actor, now=now)
    return evidence


@transaction.atomic
def withdraw_evidence(
    *, actor: Actor, now: datetime, evidence: Evidence, reason: str = ""
) -> Evidence:
    evidence.dispute = dispute = _admit_files(actor, evidence.dispute)
    is_allowed = partial(can_withdraw_evidence, actor, evidence)
    withdraw_file(evidence, dispute, is_allowed, reason=reason, actor=actor, now=now)
    return evidence


def settle_accepted(*, statement: Statement, actor: Actor, now: datetime, **_: object) -> None:
    """A statement settles the disputes that were accepted before its run began."""
    for dispute in selectors.unsettled_disputes().filter(
        run__month_date=statement.month_date, recalculation__lte=statement.run_id
    ):
        changes = {"settled_by": statement.run}
        trail.update(dispute, changes, action="settled", actor=actor, now=now)
