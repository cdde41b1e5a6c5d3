"""A coordinator's study, hold, approval and denial, of an outage or of a change to one."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, TypeVar

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.audit.selectors import last_entry_id
from outages.platform.checks import Check, enforce
from outages.platform.errors import Conflict, RuleBroken
from outages.requests import selectors
from outages.requests.judging import assessment, lifecycle, proposals
from outages.requests.judging.assessment import Assessment
from outages.requests.judging.lifecycle import Transition
from outages.requests.judging.proposals import Proposal
from outages.requests.models import Change, Link, Outage, Status
from outages.requests.rules.links import can_convert
from outages.requests.services import saving
from outages.requests.services.announcements import announce, announce_status
from outages.requests.services.locks import lock_change, lock_with_replacements, require_version

CAPACITY_CODES = ("free_capacity", "import_allocation")
OUT_OF_TURN, PASSED_OVER = "order_of_receipt", "passed_over"
"""The code of the check, and the action of the entry that names those who were passed."""
_MOST_NAMED = 25

Waiting = TypeVar("Waiting", Outage, Change)


def _admit(transition: Transition, actor: Actor, outage: Outage, version: int | None) -> Outage:
    return require_version(transition.admit(actor, lock_with_replacements(actor, outage)), version)


def _move(transition: Transition, request: Waiting, *notes: str, **details: Any) -> Waiting:
    transition.apply(request, **details)
    _record_passed(request, **details)
    announce_status(request, *notes, actor=details["actor"], now=details["now"])
    return request


def _record_passed(
    request: Outage | Change, *, actor: Actor, now: datetime, checks: Sequence[Check] = (), **_: Any
) -> None:
    """Right after a decision out of turn. It goes on the coordinator's record, not the request's,
    since an SC reads that and may not know of another's requests.
    """
    if actor.user and any(each.code == OUT_OF_TURN and each.flags for each in checks):
        passed = selectors.waiting_ahead_of(request, now=now, most=_MOST_NAMED)
        after = {
            "decision": last_entry_id(),
            "passed": [
                {"type": each._meta.model_name, "id": each.pk, "label": str(each)}
                for each in passed
            ],
        }
        trail.record(actor.user, PASSED_OVER, after=after, actor=actor, now=now)


def _hold(request: Waiting, *, actor: Actor, now: datetime, reason: str) -> Waiting:
    if not reason:
        message = "Tell the SC what the request is waiting for."
        raise RuleBroken.because("reason_required", message, field="reason")
    return _move(lifecycle.HOLD, request, reason=reason, actor=actor, now=now)


def _deny(request: Waiting, *notes: str, actor: Actor, now: datetime, reason: str) -> Waiting:
    checks = assessment.assess_approval(request, now=now, reason=reason).checks
    enforce(check for check in checks if check.code == OUT_OF_TURN)
    details = {"reason": reason, "checks": checks, "actor": actor, "now": now}
    return _move(lifecycle.DENY, request, *notes, **details)


def _clear(request: Outage | Change, *, now: datetime, reason: str) -> Assessment:
    """MW that were free at filing and are not now were lost in a race, so that is a conflict."""
    found = assessment.assess_approval(request, now=now, reason=reason)
    conflicts = (*CAPACITY_CODES, "confirmed")
    lost_race = any(check.blocks and check.code in conflicts for check in found.checks)
    enforce(found.checks, Conflict if lost_race else RuleBroken)
    return found


def _condition(found: Assessment) -> list[str]:
    return [check.message for check in found.checks if check.code == "conditional"]


def _terms_approved(proposal: Proposal, *, now: datetime) -> dict[str, Any]:
    """An outage with a duty has had its deadlines from its receipt, and approval sets none."""
    found: dict[str, Any] = assessment.ra_when_approved(proposal)
    if not proposal.filing.terms.has_duty:
        found["condition_due_at"] = assessment.condition_due_at(proposal.filing, now=now)
    return found


@transaction.atomic
def study_outage(
    *, actor: Actor, now: datetime, outage: Outage, reason: str = "", version: int | None = None
) -> Outage:
    outage = _admit(lifecycle.STUDY, actor, outage, version)
    return lifecycle.STUDY.apply(outage, reason=reason, actor=actor, now=now)


@transaction.atomic
def hold_outage(
    *, actor: Actor, now: datetime, outage: Outage, reason: str = "", version: int | None = None
) -> Outage:
    outage = _admit(lifecycle.HOLD, actor, outage, version)
    return _hold(outage, reason=reason, actor=actor, now=now)


@transaction.atomic
def deny_outage(
    *, actor: Actor, now: datetime, outage: Outage, reason: str = "", version: int | None = None
) -> Outage:
    outage = _admit(lifecycle.DENY, actor, outage, version)
    note = f"{outage.follows} goes on." if outage.link == Link.CONVERSION else ""
    _deny(outage, note, reason=reason, actor=actor, now=now)
    saving.let_go(outage, actor=actor, now=now)
    return outage


@transaction.atomic
def approve_outage(
    *, actor: Actor, now: datetime, outage: Outage, reason: str = "", version: int | None = None
) -> Outage:
    outage = _admit(lifecycle.APPROVE, actor, outage, version)
    found = _clear(outage, now=now, reason=reason)
    if outage.link == Link.CONVERSION and outage.follows:
        _end_converted(outage.follows, outage, actor=actor, now=now)
    _move(
        lifecycle.APPROVE,
        outage,
        *_condition(found),
        changes=_terms_approved(found.impact.proposal, now=now),
        reason=reason,
        checks=found.checks,
        actor=actor,
        now=now,
    )
    saving.commit_replacement(outage, found.impact, actor=actor, now=now)
    saving.propagate(outage, None, actor=actor, now=now)
    return outage


def _end_converted(forced: Outage, maintenance: Outage, *, actor: Actor, now: datetime) -> None:
    kept = proposals.before(forced, maintenance.start_at) if can_convert(forced) else None
    if kept and kept != forced.curve:
        reason = f"It continues as {maintenance}."
        saving.rewrite(forced, {"schedule": kept}, "converted", reason=reason, actor=actor, now=now)
        announce(forced, "ends where its maintenance starts", reason, actor=actor, now=now)


@transaction.atomic
def study_change(*, actor: Actor, now: datetime, change: Change, reason: str = "") -> Change:
    change = lifecycle.STUDY.admit(actor, lock_change(actor, change))
    return lifecycle.STUDY.apply(change, reason=reason, actor=actor, now=now)


@transaction.atomic
def hold_change(*, actor: Actor, now: datetime, change: Change, reason: str = "") -> Change:
    change = lifecycle.HOLD.admit(actor, lock_change(actor, change))
    return _hold(change, reason=reason, actor=actor, now=now)


@transaction.atomic
def deny_change(*, actor: Actor, now: datetime, change: Change, reason: str = "") -> Change:
    change = lifecycle.DENY.admit(actor, lock_change(actor, change))
    note = f"{change.outage} stands as it was approved."
    return _deny(change, note, reason=reason, actor=actor, now=now)


@transaction.atomic
def approve_change(*, actor: Actor, now: datetime, change: Change, reason: str = "") -> Change:
    change = lifecycle.APPROVE.admit(actor, lock_change(actor, change))
    found = _clear(change, now=now, reason=reason)
    lifecycle.APPROVE.apply(change, reason=reason, checks=found.checks, actor=actor, now=now)
    _record_passed(change, checks=found.checks, actor=actor, now=now)
    proposal, outage = found.impact.proposal, change.outage
    filing = proposal.filing
    why: dict[str, Any] = {"reason": f"{change} was approved.", "actor": actor, "now": now}
    terms = {
        "excused_by_notice": proposal.excused_by_notice,
        "edition": change.edition,
        **_terms_approved(proposal, now=now),
    }
    if proposal.kept is None:
        changes = saving.stated(filing) | terms
        saving.rewrite(outage, changes, "changed", received_at=change.received_at, **why)
        saving.name_replacements(
            outage, filing.replacements, confirmed_for=change, actor=actor, now=now
        )
        note = ""
    else:
        if proposal.kept != outage.schedule:
            saving.rewrite(outage, {"schedule": proposal.kept}, "changed", **why)
        outage = _split_off(change, found, terms, actor=actor, now=now)
        note = f"What it adds is {outage}."
    saving.commit_replacement(outage, found.impact, actor=actor, now=now)
    announce_status(change, note, *_condition(found), actor=actor, now=now)
    return change


def _split_off(
    change: Change, found: Assessment, terms: dict[str, Any], *, actor: Actor, now: datetime
) -> Outage:
    outage = saving.create(
        replace(found.impact.proposal.filing, follows=change.outage, link=Link.CHANGE, mrid=None),
        action="split_off",
        resource=change.resource,
        status=Status.SUBMITTED,
        received_at=change.received_at,
        filed_by=change.filed_by,
        confirmed_for=change,
        actor=actor,
        now=now,
        **terms,
    )
    lifecycle.APPROVE.apply(outage, reason=f"{change} was approved.", actor=actor, now=now)
    saving.propagate(outage, None, actor=actor, now=now)
    trail.record(change.outage, "continued", after={"outage": outage}, actor=actor, now=now)
    return outage
