from datetime import datetime
from typing import Any

from django.db import transaction

from outages.fleet import ledger
from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import enforce
from outages.platform.clock import market_date
from outages.platform.errors import Conflict, Forbidden, NotFound, RuleBroken
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.registers.yearly import first_own_day
from outages.requests.judging.lifecycle import COORDINATOR, SC, Transition
from substitution.prequalification import rules, selectors
from substitution.prequalification.models import Prequalification, Status

APPROVE = Transition({Status.SUBMITTED}, Status.APPROVED, COORDINATOR, is_decision=True)
DENY = Transition({Status.SUBMITTED}, Status.DENIED, COORDINATOR, is_decision=True)
REVOKE = Transition({Status.APPROVED}, Status.REVOKED, COORDINATOR, is_decision=True)
WITHDRAW = Transition({Status.SUBMITTED}, Status.WITHDRAWN, SC)
LAPSE = Transition({Status.SUBMITTED}, Status.LAPSED)


@transaction.atomic
def request_prequalification(
    *,
    actor: Actor,
    now: datetime,
    resource: Resource,
    substitute: Resource,
    year: int,
    justification: str = "",
) -> Prequalification:
    """The substitute may be another SC's: that SC still confirms each use of it."""
    actor.require(Role.SC)
    ledger.lock_resources([resource.pk])
    request = Prequalification(
        resource=resource_named(actor, resource.code),
        substitute=substitute,
        year=year,
        justification=justification,
        status=Status.SUBMITTED,
        received_at=now,
        filed_by=actor.user,
    )
    if year - market_date(now).year in (0, 1):
        request.first_date = first_own_day(actor, request.resource, year, now=now)
    enforce(rules.standing_checks(request, now=now))
    live = resource.prequalifications.filter(status__in=(Status.SUBMITTED, Status.APPROVED))
    if other := live.filter(substitute=substitute, year=year).first():
        raise Conflict.because("wrong_state", f"{other} is already {other.status} for {year}.")
    return trail.create(request, action="filed", actor=actor, now=now)


def _admit(transition: Transition, actor: Actor, request: Prequalification) -> Prequalification:
    ledger.lock_resources([request.resource_id])
    stored = selectors.own_prequalifications(actor).filter(pk=request.pk).first()
    if stored is None:
        raise NotFound.because("not_found", "There is no such request.")
    return transition.admit(actor, stored)


def _move(transition: Transition, request: Prequalification, **details: Any) -> Prequalification:
    if transition in (DENY, REVOKE) and not details["reason"]:
        raise RuleBroken.because("reason_required", "Give the SC a reason.", field="reason")
    transition.apply(request, **details)
    tell(
        *map(sc_audience, request.sc_ids_from(details["now"])),
        title=f"{request} is {request.status}",
        body=f"For {request.year}. {request.reason}".strip(),
        url=request.get_absolute_url(),
        actor=details["actor"],
        now=details["now"],
    )
    return request


@transaction.atomic
def approve_prequalification(
    *, actor: Actor, now: datetime, prequalification: Prequalification, reason: str = ""
) -> Prequalification:
    request = _admit(APPROVE, actor, prequalification)
    checks = rules.approval_checks(request, now=now, reason=reason)
    enforce(checks)
    return _move(APPROVE, request, reason=reason, checks=checks, actor=actor, now=now)


@transaction.atomic
def deny_prequalification(
    *, actor: Actor, now: datetime, prequalification: Prequalification, reason: str = ""
) -> Prequalification:
    return _move(DENY, _admit(DENY, actor, prequalification), reason=reason, actor=actor, now=now)


@transaction.atomic
def revoke_prequalification(
    *, actor: Actor, now: datetime, prequalification: Prequalification, reason: str = ""
) -> Prequalification:
    """Cover that is already approved stands."""
    request = _admit(REVOKE, actor, prequalification)
    return _move(REVOKE, request, reason=reason, actor=actor, now=now)


def can_withdraw(actor: Actor, request: Prequalification, *, now: datetime) -> bool:
    return WITHDRAW.is_open(actor, request) and actor.sc_id in (None, request.sc_ids_from(now)[0])


@transaction.atomic
def withdraw_prequalification(
    *, actor: Actor, now: datetime, prequalification: Prequalification, reason: str = ""
) -> Prequalification:
    request = _admit(WITHDRAW, actor, prequalification)
    if not can_withdraw(actor, request, now=now):
        message = f"Only the SC that has {request.resource} now can withdraw this."
        raise Forbidden.because("role", message)
    return _move(WITHDRAW, request, reason=reason, actor=actor, now=now)


def lapse_past_years(*, now: datetime) -> None:
    past = selectors.waiting_prequalifications(SCHEDULER).filter(year__lt=market_date(now).year)
    for each in past.all():
        with transaction.atomic():
            ledger.lock_resources([each.resource_id])
            if request := past.filter(pk=each.pk).first():
                _move(LAPSE, request, reason="", actor=SCHEDULER, now=now)
