from dataclasses import replace
from datetime import datetime

from django.db import transaction

from outages.fleet import ledger
from outages.fleet.models import Commitment, Product, Resource, Source
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import enforce
from outages.platform.database import validate
from outages.platform.errors import Conflict, RuleBroken
from outages.requests.kinds import COVERED_KINDS
from outages.requests.models import IN_EFFECT, Outage
from outages.requests.services import lock_outage
from substitution import fitting, lifecycle, selectors
from substitution.announcements import announce_status
from substitution.models import Status, Substitute, Substitution
from substitution.rules import CAPACITY_CODES, Cover, Share


@transaction.atomic
def file_substitution(*, actor: Actor, now: datetime, outage: Outage, cover: Cover) -> Substitution:
    actor.require(Role.SC)
    ids = [share.resource.pk for share in cover.shares]
    outage = lock_outage(actor, outage, *ids)
    if outage.kind in COVERED_KINDS and outage.status not in IN_EFFECT:
        raise Conflict.because("wrong_state", f"{outage} is {outage.status_text}.", field="outage")
    fresh = Resource.objects.in_bulk(ids)
    cover = replace(cover, shares=[Share(fresh[s.resource.pk], s.mw) for s in cover.shares])
    assessment = selectors.assess_filing(outage, cover, now=now)
    enforce(assessment.checks)
    substitution = Substitution(
        outage=outage,
        market=cover.market,
        product=cover.product,
        status=Status.SUBMITTED,
        requested_start_at=cover.start_at,
        start_at=assessment.cover.start_at,
        end_at=cover.end_at,
        received_at=now,
        filed_by=actor.user,
    )
    validate(substitution)
    substitution.save()
    substitutes = Substitute.objects.bulk_create(
        Substitute(substitution=substitution, resource=share.resource, mw=share.mw)
        for share in cover.shares
    )
    after = trail.snapshot(substitution) | {"substitutes": substitutes}
    trail.record(substitution, "filed", after=after, checks=assessment.checks, actor=actor, now=now)
    return substitution


def _lock(actor: Actor, substitution: Substitution) -> Substitution:
    lock_outage(
        actor, substitution.outage, *(s.resource_id for s in substitution.substitutes.all())
    )
    return selectors.substitutions_for(actor).get(pk=substitution.pk)


@transaction.atomic
def approve_substitution(
    *, actor: Actor, now: datetime, substitution: Substitution, reason: str = ""
) -> Substitution:
    substitution = lifecycle.APPROVE.admit(actor, _lock(actor, substitution))
    assessment = selectors.assess_approval(substitution, now=now)
    checks, cover = assessment.checks, assessment.cover
    lost_race = any(check.blocks and check.code in CAPACITY_CODES for check in checks)
    enforce(checks, Conflict if lost_race else RuleBroken)
    ledger.commit(
        Commitment(
            resource=share.resource,
            relieves=substitution.outage.resource,
            product=Product.LOCAL if assessment.is_local else Product.SYSTEM,
            mw=share.mw,
            start_at=cover.start_at,
            end_at=cover.end_at,
            source=Source.SUBSTITUTION,
            source_id=substitution.pk,
            outage_id=substitution.outage_id,
        )
        for share in cover.shares
    )
    changes = {"start_at": cover.start_at}
    lifecycle.APPROVE.apply(
        substitution, changes=changes, reason=reason, checks=checks, actor=actor, now=now
    )
    return announce_status(substitution, actor=actor, now=now)


@transaction.atomic
def deny_substitution(
    *, actor: Actor, now: datetime, substitution: Substitution, reason: str = ""
) -> Substitution:
    substitution = lifecycle.DENY.admit(actor, _lock(actor, substitution))
    if not reason:
        message = "The tariff grants a request that meets its rules, so a denial needs a reason."
        raise RuleBroken.because(
            "reason_required", message, field="reason", rule="40.9.3.6.1(c)(2)"
        )
    checks = selectors.assess_approval(substitution, now=now).checks
    lifecycle.DENY.apply(substitution, reason=reason, checks=checks, actor=actor, now=now)
    return announce_status(substitution, actor=actor, now=now)


@transaction.atomic
def withdraw_substitution(
    *, actor: Actor, now: datetime, substitution: Substitution, reason: str = ""
) -> Substitution:
    substitution = lifecycle.WITHDRAW.admit(actor, _lock(actor, substitution))
    return lifecycle.WITHDRAW.apply(substitution, reason=reason, actor=actor, now=now)


def cancel_with_outage(*, outage: Outage, actor: Actor, now: datetime, **_: object) -> None:
    """A cancelled outage never happened, so its obligation moves back whole."""
    for substitution in outage.substitutions.filter(status__in=lifecycle.CANCEL.sources):
        fitting.cancel(substitution, f"{outage} was {outage.status}.", actor=actor, now=now)


def lapse_overdue(*, now: datetime) -> None:
    actor = SCHEDULER
    for substitution in selectors.waiting_substitutions(actor).filter(end_at__lte=now):
        with transaction.atomic():
            substitution = _lock(actor, substitution)
            if substitution.status == Status.SUBMITTED:
                lifecycle.LAPSE.apply(substitution, actor=actor, now=now)
                announce_status(substitution, actor=actor, now=now)
