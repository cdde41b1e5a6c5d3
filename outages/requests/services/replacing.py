"""The answer of an SC whose unit another SC has named as a replacement."""

from datetime import datetime

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.errors import Conflict
from outages.requests import selectors
from outages.requests.judging import proposals
from outages.requests.judging.proposal_effects import impact_of
from outages.requests.models import IN_EFFECT, Outage, Replacement
from outages.requests.services import saving
from outages.requests.services.announcements import announce
from outages.requests.services.locks import lock_with_replacements


def _admit(actor: Actor, replacement: Replacement) -> Replacement:
    actor.require(Role.SC)
    request = replacement.request
    lock_with_replacements(Actor.system(actor.via), getattr(request, "outage", request))  # type: ignore[arg-type]
    return selectors.replacement_numbered(actor, replacement.pk)


def _record(
    replacement: Replacement, answer: str, *, reason: str, actor: Actor, now: datetime
) -> None:
    replacement.save(update_fields=["confirmed_sc", "confirmed_at", "declined_at"])
    request, unit = replacement.request, replacement.resource
    after = {"replacement": unit, "mw": replacement.mw}
    for record in (request, unit):
        trail.record(
            record, f"replacement_{answer}", after=after, reason=reason, actor=actor, now=now
        )
    announce(request, f"has its replacement by {unit} {answer}", reason, actor=actor, now=now)


@transaction.atomic
def confirm_replacement(
    *, actor: Actor, now: datetime, replacement: Replacement, reason: str = ""
) -> Replacement:
    """It holds no MW until approval. For an outage already approved, it takes effect now."""
    replacement = _admit(actor, replacement)
    if not replacement.awaits_confirmation:
        raise Conflict.because("wrong_state", "You have already confirmed it.")
    replacement.confirmed_sc, replacement.confirmed_at = replacement.sc, now
    replacement.declined_at = None
    _record(replacement, "confirmed", reason=reason, actor=actor, now=now)
    outage = replacement.request
    if (
        isinstance(outage, Outage)
        and outage.status in IN_EFFECT
        and not selectors.unconfirmed(outage)
    ):
        standing = proposals.standing_proposal(outage, proposals.filing_of(outage), now=now)
        impact = impact_of(standing, now=now)
        if any(check.blocks and check.code != "replaced" for check in impact.checks):
            message = "The replacement as it is named no longer fits. Its SC must name it again."
            raise Conflict.because("free_capacity", message, rule="40.9.3.6(b)")
        saving.commit_replacement(outage, impact, actor=actor, now=now)
    return replacement


@transaction.atomic
def decline_replacement(
    *, actor: Actor, now: datetime, replacement: Replacement, reason: str = ""
) -> Replacement:
    """Open until it is approved, also after confirming."""
    replacement = _admit(actor, replacement)
    if replacement.request.status in IN_EFFECT and not replacement.awaits_confirmation:
        raise Conflict.because("wrong_state", "It is approved, so only its SC can name another.")
    if replacement.declined_at:
        raise Conflict.because("wrong_state", "You have already declined it.")
    replacement.confirmed_sc, replacement.confirmed_at, replacement.declined_at = None, None, now
    _record(replacement, "declined", reason=reason, actor=actor, now=now)
    return replacement
