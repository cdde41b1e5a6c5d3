"""Requests to leave a rare and long outage out of UCAP."""

from datetime import datetime

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import Check, enforce
from outages.platform.clock import DAY, date_text, last_date, market_date
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, NotFound, RuleBroken
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.requests.judging.lifecycle import COORDINATOR, SC, Transition
from outages.requests.models import IN_EFFECT, Outage
from outages.requests.rules.kinds import COVERED_KINDS, PROPOSAL
from outages.requests.selectors import outages_for
from outages.tariff.parameters import values_on
from settlement.ucap import selectors
from settlement.ucap.models import UCAP_LOCK, ExemptOutage, Status

APPROVE = Transition({Status.SUBMITTED}, Status.APPROVED, COORDINATOR, is_decision=True)
DENY = Transition({Status.SUBMITTED}, Status.DENIED, COORDINATOR, is_decision=True)
WITHDRAW = Transition({Status.SUBMITTED}, Status.WITHDRAWN, SC)
QUIET_FOR = 1096 * DAY
"""Three years."""


def _check(code: str, passed: bool, message: str) -> Check:
    return Check(code=code, section=PROPOSAL, passed=passed, message=message)


def outage_checks(outage: Outage, *, received_at: datetime) -> list[Check]:
    is_forced = outage.kind in COVERED_KINDS and outage.status in IN_EFFECT
    if not is_forced or outage.end_at > received_at:
        return [_check("forced_outage", False, "It must be a forced outage that is over.")]
    values = values_on(market_date(received_at))
    days = values.whole("ucap_exempt_days")
    due_date = last_date(outage.end_at) + values.whole("ucap_request_days") * DAY
    return [
        _check(
            "length", outage.end_at - outage.start_at >= days * DAY, f"It must last {days} days."
        ),
        _check("too_late", market_date(received_at) <= due_date, f"Ask by {date_text(due_date)}."),
    ]


def checks_of(exemption: ExemptOutage) -> list[Check]:
    outage = exemption.outage
    earlier = ExemptOutage.objects.exclude(outage=outage).filter(
        status=Status.APPROVED,
        cause=exemption.cause,
        outage__resource=outage.resource_id,
        outage__end_at__range=(outage.start_at - QUIET_FOR, outage.end_at + QUIET_FOR),
    )
    rare = _check(
        "rare", not earlier, "The resource may have no such exemption within three years."
    )
    return [*outage_checks(outage, received_at=exemption.received_at), rare]


def _announce(exemption: ExemptOutage, event: str, *, actor: Actor, now: datetime) -> ExemptOutage:
    audiences = [Role.COORDINATOR] if actor.is_sc else map(sc_audience, exemption.outage.sc_ids)
    title, url = f"{exemption} {event}", exemption.get_absolute_url()
    tell(*audiences, title=title, body=exemption.reason, url=url, actor=actor, now=now)
    return exemption


@transaction.atomic
def request_exemption(
    *, actor: Actor, now: datetime, outage: Outage, cause: str, justification: str
) -> ExemptOutage:
    actor.require(Role.SC)
    lock_name(UCAP_LOCK)
    if not (stored := outages_for(actor).filter(pk=outage.pk).first()):
        raise NotFound.because("not_found", f"You have no outage {outage.pk}.", field="outage")
    if other := ExemptOutage.objects.filter(outage=stored).exclude(status=Status.WITHDRAWN).first():
        raise Conflict.because("wrong_state", f"{other} is already {other.status}.")
    exemption = ExemptOutage(
        outage=stored,
        cause=cause,
        justification=justification.strip(),
        status=Status.SUBMITTED,
        received_at=now,
        filed_by=actor.user,
    )
    enforce(checks := checks_of(exemption))
    trail.create(exemption, action="filed", checks=checks, actor=actor, now=now)
    return _announce(exemption, "awaits a decision", actor=actor, now=now)


def _admit(transition: Transition, actor: Actor, exemption: ExemptOutage) -> ExemptOutage:
    lock_name(UCAP_LOCK)
    if stored := selectors.exemptions_for(actor).filter(pk=exemption.pk).first():
        return transition.admit(actor, stored)
    raise NotFound.because("not_found", f"You have no UCAP exemption {exemption.pk}.")


@transaction.atomic
def approve(
    *, actor: Actor, now: datetime, exemption: ExemptOutage, reason: str = ""
) -> ExemptOutage:
    exemption = _admit(APPROVE, actor, exemption)
    enforce(checks := checks_of(exemption), Conflict)
    APPROVE.apply(exemption, reason=reason, checks=checks, actor=actor, now=now)
    return _announce(exemption, "is approved", actor=actor, now=now)


@transaction.atomic
def deny(*, actor: Actor, now: datetime, exemption: ExemptOutage, reason: str = "") -> ExemptOutage:
    exemption = _admit(DENY, actor, exemption)
    if not reason.strip():
        raise RuleBroken.because("reason_required", "Say why it is denied.", field="reason")
    DENY.apply(exemption, reason=reason, actor=actor, now=now)
    return _announce(exemption, "is denied", actor=actor, now=now)


@transaction.atomic
def withdraw(
    *, actor: Actor, now: datetime, exemption: ExemptOutage, reason: str = ""
) -> ExemptOutage:
    return WITHDRAW.apply(_admit(WITHDRAW, actor, exemption), reason=reason, actor=actor, now=now)
