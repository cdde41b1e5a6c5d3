from datetime import datetime
from typing import Any

from django.db import transaction

from outages.fleet import ledger, tenures
from outages.fleet.models import Resource
from outages.plans import rules, selectors
from outages.plans.models import PLANS_LOCK, Plan, PlanKind, PlanRow, Status
from outages.plans.periods import timetable_of
from outages.plans.services.review import review_if_begun
from outages.plans.services.supply import write_supply
from outages.plans.validation import Filing, check_filing
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Organisation, Role
from outages.platform.audit import trail
from outages.platform.checks import Check, enforce
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, NotFound, RuleBroken
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.requests.judging.lifecycle import COORDINATOR, SC, Transition

APPROVE = Transition({Status.SUBMITTED}, Status.ACCEPTED, COORDINATOR, is_decision=True)
DENY = Transition({Status.SUBMITTED}, Status.DENIED, COORDINATOR, is_decision=True)
WITHDRAW = Transition({Status.SUBMITTED}, Status.WITHDRAWN, SC)


def _lock(party: Organisation) -> None:
    lock_name(PLANS_LOCK)
    held = Resource.objects.filter(tenures.held_by(party.pk, ""))
    ledger.lock_linked(held.values_list("pk", flat=True))


def preview_plan(*, actor: Actor, now: datetime, filing: Filing) -> list[Check]:
    actor.require(Role.SC)
    if not selectors.parties_for(actor).filter(pk=filing.party.pk).exists():
        raise NotFound.because("not_found", f"You do not file for {filing.party}.", field="lse")
    if filing.kind == PlanKind.SUPPLY:
        own = set(tenures.fleet_of(filing.party.pk, *filing.period.span))
        if rival := next((row.resource for row in filing.rows if row.resource not in own), None):
            raise NotFound.because("not_found", f"You have no resource '{rival}'.", field="rows")
    return check_filing(filing, now=now)


def store_plan(filing: Filing, status: str, *, now: datetime, **origin: Any) -> Plan:
    """For a caller that holds the lock, and audits it."""
    plan = Plan.objects.create(
        kind=filing.kind,
        party=filing.party,
        version=selectors.versions_of(filing.party, filing.period).count() + 1,
        status=status,
        good_cause=filing.good_cause.strip(),
        received_at=now,
        **filing.period.fields,
        **origin,
    )
    rows = selectors.clipped(filing.rows, filing.period.first_date, filing.period.last_date)
    for row in rows:
        row.plan = plan
    PlanRow.objects.bulk_create(rows, batch_size=1000)
    return plan


def replace_accepted(filing: Filing, *, actor: Actor, now: datetime) -> None:
    for old in selectors.versions_of(filing.party, filing.period).filter(status=Status.ACCEPTED):
        trail.update(old, {"status": Status.REPLACED}, action="replaced", actor=actor, now=now)


def _take_effect(plan: Plan, filing: Filing, *, actor: Actor, now: datetime) -> Plan:
    if plan.kind == PlanKind.SUPPLY:
        write_supply(filing, reason=str(plan), actor=actor, now=now)
    review_if_begun(filing.period, now=now)
    return plan


@transaction.atomic
def file_plan(*, actor: Actor, now: datetime, filing: Filing) -> Plan:
    """It takes effect at once, unless corrections have closed: then a coordinator decides."""
    actor.require(Role.SC)
    _lock(filing.party)
    enforce(checks := preview_plan(actor=actor, now=now, filing=filing))
    versions = selectors.versions_of(filing.party, filing.period)
    if waiting := versions.filter(status=Status.SUBMITTED).first():
        raise Conflict.because("wrong_state", f"{waiting} awaits a decision. Withdraw it first.")
    if is_in_time := now < timetable_of(filing.period).closes_at:
        replace_accepted(filing, actor=actor, now=now)
    status = Status.ACCEPTED if is_in_time else Status.SUBMITTED
    plan = store_plan(filing, status, filed_by=actor.user, now=now)
    after = trail.snapshot(plan) | {"rows": len(filing.rows)}
    trail.record(plan, "filed", after=after, checks=checks, actor=actor, now=now)
    if is_in_time:
        return _take_effect(plan, filing, actor=actor, now=now)
    return _announce(plan, "awaits a decision", plan.good_cause, actor=actor, now=now)


def _announce(plan: Plan, event: str, body: str, *, actor: Actor, now: datetime) -> Plan:
    audience = Role.COORDINATOR if actor.is_sc else sc_audience(selectors.sc_of(plan.party) or 0)
    url = plan.get_absolute_url()
    regulators = () if actor.is_sc else selectors.regulator_audiences(plan.party_id)
    tell(audience, *regulators, title=f"{plan} {event}", body=body, url=url, actor=actor, now=now)
    return plan


def filing_of(plan: Plan) -> Filing:
    rows = list(selectors.rows_of(plan))
    return Filing(party=plan.party, period=plan.period, rows=rows, good_cause=plan.good_cause)


def _admit(transition: Transition, actor: Actor, plan: Plan) -> Plan:
    _lock(plan.party)
    if stored := selectors.plans_for(actor).filter(pk=plan.pk).first():
        return transition.admit(actor, stored)
    raise NotFound.because("not_found", f"You have no plan {plan.pk}.")


@transaction.atomic
def approve_plan(*, actor: Actor, now: datetime, plan: Plan, reason: str = "") -> Plan:
    plan = _admit(APPROVE, actor, plan)
    filing = filing_of(plan)
    if plan.kind == PlanKind.SUPPLY and any(rules.tenure_checks(plan.party_id, filing.rows)):
        raise Conflict.because("wrong_state", "It names a resource that now has another SC.")
    enforce(checks := check_filing(filing, now=now), Conflict)
    replace_accepted(filing, actor=actor, now=now)
    APPROVE.apply(plan, reason=reason, checks=checks, actor=actor, now=now)
    _announce(plan, "is accepted", reason, actor=actor, now=now)
    return _take_effect(plan, filing, actor=actor, now=now)


@transaction.atomic
def deny_plan(*, actor: Actor, now: datetime, plan: Plan, reason: str = "") -> Plan:
    plan = _admit(DENY, actor, plan)
    if not reason.strip():
        raise RuleBroken.because("reason_required", "Say why it is denied.", field="reason")
    DENY.apply(plan, reason=reason, actor=actor, now=now)
    return _announce(plan, "is denied", reason, actor=actor, now=now)


@transaction.atomic
def withdraw_plan(*, actor: Actor, now: datetime, plan: Plan, reason: str = "") -> Plan:
    return WITHDRAW.apply(_admit(WITHDRAW, actor, plan), reason=reason, actor=actor, now=now)
