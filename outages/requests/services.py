from dataclasses import asdict
from datetime import datetime

from django.db import transaction
from django.db.models import Q

from outages.fleet import ledger
from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import Check, enforce
from outages.platform.clock import market_date
from outages.platform.errors import Conflict, RuleBroken
from outages.requests import lifecycle, rules, selectors
from outages.requests.models import Kind, Outage, Segment, Status
from outages.tariff.parameters import values_on


def check_filing(resource: Resource, filing: rules.Filing, *, now: datetime) -> list[Check]:
    values = values_on(market_date(now))
    return rules.filing_checks(filing, pmax_mw=resource.pmax_mw, received_at=now, values=values)


@transaction.atomic
def file_outage(*, actor: Actor, now: datetime, resource: Resource, filing: rules.Filing) -> Outage:
    actor.require(Role.SC)
    ledger.lock_resources([resource.pk])
    resource = resource_named(actor, resource.code)
    checks = check_filing(resource, filing, now=now)
    enforce(checks)
    outage = Outage(
        **asdict(filing),
        resource=resource,
        status=Status.SUBMITTED,
        received_at=now,
        filed_by=actor.user,
    )
    outage.discovered_at = None
    if filing.kind == Kind.FORCED:
        outage.status = lifecycle.forced_status(filing.start_at, filing.end_at, now)
        outage.discovered_at = rules.discovery_time(filing, now)
        outage.reported_late = any(c.code == "reported_in_time" and c.flags for c in checks)
    trail.create(outage, action="filed", checks=checks, actor=actor, now=now)
    Segment.objects.create(
        outage=outage,
        start_at=outage.start_at,
        end_at=outage.end_at,
        curtailment_mw=outage.curtailment_mw,
    )
    return outage


def lock_outage(actor: Actor, outage: Outage, *also: int) -> Outage:
    """Lock an outage's resource, and `also` those others, then reload it as `actor` sees it."""
    ledger.lock_resources([outage.resource_id, *also])
    return selectors.outage_numbered(actor, outage.pk)


@transaction.atomic
def approve_outage(*, actor: Actor, now: datetime, outage: Outage, reason: str = "") -> Outage:
    outage = lifecycle.APPROVE.admit(actor, lock_outage(actor, outage))
    checks = selectors.approval_checks(outage, now=now, reason=reason)
    enforce(checks)
    return lifecycle.APPROVE.apply(outage, reason=reason, checks=checks, actor=actor, now=now)


@transaction.atomic
def deny_outage(*, actor: Actor, now: datetime, outage: Outage, reason: str = "") -> Outage:
    outage = lifecycle.DENY.admit(actor, lock_outage(actor, outage))
    checks = selectors.approval_checks(outage, now=now, reason=reason)
    enforce(check for check in checks if check.code == "order_of_receipt")
    return lifecycle.DENY.apply(outage, reason=reason, checks=checks, actor=actor, now=now)


def why_not_cancel(actor: Actor, outage: Outage, *, now: datetime) -> str | None:
    """Cancelling an outage that has begun erases its charge, so the SC cannot do that alone."""
    if outage.load_id:
        return "A loaded outage is history. Correct it by loading a restated row."
    if actor.is_sc and outage.status != Status.SUBMITTED and outage.start_at <= now:
        return "This outage has begun. If it was filed in error, a coordinator can cancel it."
    return None


@transaction.atomic
def cancel_outage(*, actor: Actor, now: datetime, outage: Outage, reason: str = "") -> Outage:
    outage = lifecycle.CANCEL.admit(actor, lock_outage(actor, outage))
    if obstacle := why_not_cancel(actor, outage, now=now):
        raise Conflict.because("wrong_state", obstacle)
    if not actor.is_sc:
        actor.require_not(outage.filed_by_id)
        if not reason:
            message = "Give the SC a reason for cancelling its outage."
            raise RuleBroken.because("reason_required", message, field="reason")
    lifecycle.CANCEL.apply(outage, reason=reason, actor=actor, now=now)
    lifecycle.outage_cancelled.send(Outage, outage=outage, actor=actor, now=now)
    return outage


def follow_clock(*, now: datetime) -> None:
    """Move forced outages through their period, and lapse requests that began undecided."""
    actor = Actor.system("scheduler")
    for transition, due in (
        (lifecycle.END, Q(end_at__lte=now)),
        (lifecycle.BEGIN, Q(start_at__lte=now)),
        (lifecycle.LAPSE, Q(start_at__lte=now)),
    ):
        overdue = Outage.objects.filter(due, status__in=transition.sources)
        for outage in overdue.all():
            with transaction.atomic():
                outage = lock_outage(actor, outage)
                if overdue.filter(pk=outage.pk).exists():
                    transition.apply(outage, actor=actor, now=now)
