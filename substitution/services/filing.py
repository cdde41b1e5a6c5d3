"""Asking for cover, taking the request back, and the answer of a substitute's SC."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from django.db import transaction

from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import enforce
from outages.platform.database import validate
from outages.platform.errors import Conflict, Forbidden
from outages.requests.capacity import ra_to_cover
from outages.requests.models import Outage
from outages.requests.rules.editions import terms_of
from outages.requests.rules.holding import filing_time_checks
from outages.requests.rules.kinds import COVERED_KINDS
from outages.requests.services import lock_outage
from outages.tariff.steps import Steps
from substitution import selectors
from substitution.judging import lifecycle
from substitution.judging.assessment import assess_filing
from substitution.models import Status, Substitute, Substitution
from substitution.rules.cover_rules import Cover, Taken
from substitution.services.announcements import announce, announce_status
from substitution.services.deciding import approve_if_automatic
from substitution.services.locks import lock_substitution


@transaction.atomic
def file_substitution(*, actor: Actor, now: datetime, outage: Outage, cover: Cover) -> Substitution:
    actor.require(Role.SC)
    ids = [share.resource.pk for share in cover.shares]
    outage = lock_outage(actor, outage, *ids)
    outage = outage.standing
    takes_cover = outage.kind in COVERED_KINDS or terms_of(outage).has_duty
    if takes_cover and not ra_to_cover.is_counted(outage):
        raise Conflict.because("wrong_state", f"{outage} is {outage.status_text}.", field="outage")
    fresh = Resource.objects.in_bulk(ids)
    cover = replace(cover, shares=[replace(s, resource=fresh[s.resource.pk]) for s in cover.shares])
    assessment = assess_filing(outage, cover, now=now)
    enforce(assessment.checks)
    allowed = assessment.cover
    period = Steps.constant(cover.total_mw, allowed.start_at, allowed.end_at)
    enforce(filing_time_checks(actor.sc_id, outage.resource, period, now=now))
    substitution = Substitution(
        outage=outage,
        market=cover.market,
        product=cover.product,
        status=Status.SUBMITTED,
        requested_start_at=cover.start_at,
        start_at=allowed.start_at,
        end_at=allowed.end_at,
        requested_end_at=cover.end_at if allowed.end_at != cover.end_at else None,
        edition=assessment.edition.code,
        received_at=now,
        filed_by=actor.user,
    )
    validate(substitution)
    substitution.save()
    substitutes = Substitute.objects.bulk_create(
        Substitute(
            substitution=substitution,
            resource=share.resource,
            mw=share.mw,
            offer=share.offer if isinstance(share, Taken) else None,
        )
        for share in cover.shares
    )
    after = trail.snapshot(substitution) | {"substitutes": substitutes}
    trail.record(substitution, "filed", after=after, checks=assessment.checks, actor=actor, now=now)
    if unconfirmed := substitution.unconfirmed:
        announce(substitution, "awaits confirmation", about=unconfirmed, actor=actor, now=now)
    return approve_if_automatic(substitution, now=now)


@transaction.atomic
def file_substitutions(
    *, actor: Actor, now: datetime, outage: Outage, covers: Sequence[Cover]
) -> list[Substitution]:
    """All of them, or none."""
    lock_outage(actor, outage, *(share.resource.pk for each in covers for share in each.shares))
    return [file_substitution(actor=actor, now=now, outage=outage, cover=each) for each in covers]


@transaction.atomic
def withdraw_substitution(
    *, actor: Actor, now: datetime, substitution: Substitution, reason: str = ""
) -> Substitution:
    substitution = lock_substitution(actor, substitution)
    if actor.is_sc and not selectors.is_asker(actor, substitution):
        raise Forbidden.because("role", "Only the SC that asked can withdraw it. You can decline.")
    lifecycle.WITHDRAW.admit(actor, substitution)
    lifecycle.WITHDRAW.apply(substitution, reason=reason, actor=actor, now=now)
    return announce_status(substitution, actor=actor, now=now)


def _answering(actor: Actor, substitution: Substitution) -> tuple[Substitution, list[Substitute]]:
    substitution = lock_substitution(actor, substitution)
    actor.require(Role.SC)
    own = selectors.shares_given(actor, substitution)
    if not own:
        raise Forbidden.because("role", "Only the SC of another SC's substitute answers for it.")
    if substitution.status != Status.SUBMITTED:
        raise Conflict.because("wrong_state", f"{substitution} is {substitution.status_text}.")
    return substitution, own


@transaction.atomic
def confirm_substitution(
    *, actor: Actor, now: datetime, substitution: Substitution, reason: str = ""
) -> Substitution:
    """For all of the actor's units in it. It holds no MW: approval checks them again."""
    substitution, own = _answering(actor, substitution)
    own = [each for each in own if each.awaits_confirmation]
    if not own:
        raise Conflict.because("wrong_state", "You have already confirmed it.")
    for each in own:
        each.confirmed_sc, each.confirmed_at = each.unit.sc, now
        each.save(update_fields=["confirmed_sc", "confirmed_at"])
        after = {"substitution": substitution, "mw": each.mw}
        trail.record(each.resource, "cover_confirmed", after=after, actor=actor, now=now)
    after = {"substitutes": own}
    trail.record(substitution, "confirmed", after=after, reason=reason, actor=actor, now=now)
    announce(substitution, "is confirmed", reason, about=own, actor=actor, now=now)
    return approve_if_automatic(substitution, now=now)


@transaction.atomic
def decline_substitution(
    *, actor: Actor, now: datetime, substitution: Substitution, reason: str = ""
) -> Substitution:
    """Open to a substitute's SC until approval, also after it has confirmed."""
    substitution, _ = _answering(actor, substitution)
    lifecycle.DECLINE.apply(substitution, reason=reason, actor=actor, now=now)
    return announce_status(substitution, actor=actor, now=now)
