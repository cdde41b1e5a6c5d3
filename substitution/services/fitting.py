"""What becomes of a substitution when its outage, or the need for it, changes."""

from collections.abc import Sequence
from datetime import datetime

from outages.fleet import ledger
from outages.fleet.models import ApprovedMove, Commitment, Resource, Source
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.requests.capacity.cover_in_force import Fit
from outages.requests.judging.elapsed_time import elapsed_until, served_until
from outages.requests.models import Outage
from outages.requests.models import Status as OutageStatus
from outages.requests.services.refitting import refit
from outages.tariff.steps import Steps
from substitution.judging import lifecycle
from substitution.models import Status, Substitution
from substitution.selectors import moves_of
from substitution.services.announcements import announce, announce_status


def cancel(
    substitution: Substitution, reason: str, *, actor: Actor, now: datetime
) -> list[Commitment]:
    """Returns the rows that it had, for the caller to release onward."""
    rows = moves_of(substitution)
    from_at = served_until(substitution.outage.curve, actor=actor, now=now)
    if substitution.outage.status != OutageStatus.CANCELLED:  # Nobody has said it never happened.
        from_at = elapsed_until(now)
    ledger.end_approval(Source.SUBSTITUTION, substitution.pk, from_at)
    lifecycle.CANCEL.apply(substitution, reason=reason, actor=actor, now=now)
    announce_status(substitution, actor=actor, now=now)
    return rows


def fit_waiting(
    *, outage: Outage, given_up: Steps | None, actor: Actor, now: datetime, **_: object
) -> None:
    for each in outage.substitutions.filter(status=Status.SUBMITTED) if given_up else ():
        first, last = each.received_under.cover.reach(outage.start_at, outage.end_at)
        start_at, end_at = max(each.start_at, first), min(each.end_at, last)
        if start_at >= end_at:
            cancel(each, f"{outage} no longer reaches its period.", actor=actor, now=now)
        else:
            changes, reason = {"start_at": start_at, "end_at": end_at}, f"{outage} is shorter."
            trail.update(each, changes, action="trimmed", reason=reason, actor=actor, now=now)


def fit_approved(
    *, resource: Resource, changed: Steps, actor: Actor, now: datetime, **_: object
) -> None:
    """Cover of any of its outages may be surplus, since outages take unsold MW first."""
    refit(resource, changed, actor=actor, now=now)


def follow_fit(*, fit: Fit, actor: Actor, now: datetime, **_: object) -> None:
    """The approval stays as it is. Both SCs hear what is now in force."""
    if fit.source != Source.SUBSTITUTION:
        return
    substitution = Substitution.objects.get(pk=fit.source_id)
    sides = ledger.sides(fit.old, fit.new)
    action, event = ("trimmed", "is cut back") if fit.cut else ("resumed", "is back in force")
    word = "less" if fit.cut else "more"
    reason = f"{substitution.outage.resource} has {word} RA to cover than it had."
    trail.record(substitution, action, reason=reason, actor=actor, now=now, **sides)
    if fit.cut:
        note = "The MW that it no longer needs are free. They resume if the need returns first."
    else:
        note, actor = "The need has returned, and its MW were still free.", Actor.system(actor.via)
    units = {*fit.cut, *fit.resumed}
    about = [each for each in substitution.substitutes.all() if each.resource in units]
    announce(substitution, event, note, private=reason, about=about, actor=actor, now=now)


def move_to_original(
    *, outage: Outage, into: Outage, actor: Actor, now: datetime, **_: object
) -> None:
    """Cover of a duplicate is cover of the event, so it stays."""
    for each in outage.substitutions.filter(status__in=lifecycle.CANCEL.sources):
        reason = f"{outage} repeats {into}."
        trail.update(each, {"outage": into}, action="moved", reason=reason, actor=actor, now=now)
        for rows in (ApprovedMove.objects, Commitment.objects):
            rows.filter(source=Source.SUBSTITUTION, source_id=each.pk).update(outage_id=into.pk)


def rewrite(
    substitution: Substitution,
    rows: Sequence[Commitment],
    kept: Sequence[Commitment],
    *,
    action: str,
    reason: str,
    actor: Actor,
    now: datetime,
) -> bool:
    """Cut an approved substitution to some rows, and audit it. Returns whether they differ."""
    if not ledger.rewrite(rows, kept):
        return False
    before = trail.snapshot(substitution) | {"ledger": ledger.describe(rows)}
    substitution.start_at = min(row.start_at for row in kept)
    substitution.end_at = max(row.end_at for row in kept)
    substitution.save(update_fields=["start_at", "end_at"])
    after = trail.snapshot(substitution) | {"ledger": ledger.describe(kept)}
    trail.record(
        substitution, action, before=before, after=after, reason=reason, actor=actor, now=now
    )
    return True
