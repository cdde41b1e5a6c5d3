"""Ending approved cover early: one SC asks, and the other agrees (40.9.3.6.4(b))."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db import transaction

from outages.fleet import ledger
from outages.fleet.models import Source
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.clock import market_date, time_text
from outages.platform.errors import Conflict, RuleBroken
from outages.requests.capacity.cover_in_force import Fit
from outages.requests.rules.kinds import MANUAL
from outages.requests.services.refitting import release_onward
from outages.tariff.parameters import values_on
from substitution import selectors
from substitution.judging import lifecycle
from substitution.models import Substitute, Substitution
from substitution.services.announcements import announce
from substitution.services.locks import lock_substitution

SECTION = "40.9.3.6.4(b)"
FIELDS = ["release_asked_sc", "release_from_at", "released_from_at"]


def _admit(
    actor: Actor, substitution: Substitution, resources: Collection[str] | None
) -> tuple[Substitution, list[Substitute]]:
    """The shares that the actor is a party to, or those of them that it names."""
    substitution = lifecycle.RELEASE.admit(actor, lock_substitution(actor, substitution))
    shares = selectors.shares_of_party(actor, substitution)
    if resources is not None:
        named = {code.upper() for code in resources}
        shares = [each for each in shares if each.resource.code.upper() in named]
        if len(shares) != len(named) or not named:
            message = "Name only substitutes of this request that you are a party to."
            raise RuleBroken.because("resources", message, field="resources")
    return substitution, shares


def _sc_id(actor: Actor) -> int | None:
    return actor.user.organisation_id if actor.user else None


def why_not_release(substitution: Substitution, *, now: datetime) -> str | None:
    if substitution.received_under.cover.is_by_the_day and now < substitution.start_at:
        return "Only cover that has begun can be released. Until then it follows the outage."
    return None


def _release_at(substitution: Substitution, asked_at: datetime | None, now: datetime) -> datetime:
    values = values_on(market_date(now))
    return substitution.received_under.cover.release_at(asked_at, now=now, values=values)


@transaction.atomic
def ask_release(
    *,
    actor: Actor,
    now: datetime,
    substitution: Substitution,
    from_at: datetime | None = None,
    resources: Collection[str] | None = None,
    reason: str = "",
) -> Substitution:
    """An SC's own unit is released at once, since the SC is both sides. Nothing is backdated."""
    substitution, shares = _admit(actor, substitution, resources)
    if obstacle := why_not_release(substitution, now=now):
        raise RuleBroken.because("not_begun", obstacle, rule=f"{MANUAL} 9.4")
    from_at = _release_at(substitution, from_at, now)
    serving = {row.resource_id for row in selectors.granted(substitution) if row.end_at > from_at}
    shares = [each for each in shares if each.resource_id in serving]
    if not shares:
        message = f"Nothing of it is left to release from {time_text(from_at)}."
        raise RuleBroken.because("too_late", message, field="start", rule=SECTION)
    if asked := next((each for each in shares if each.release_asked_sc_id), None):
        message = f"A release of {asked.resource} already awaits an answer."
        raise Conflict.because("wrong_state", message)
    if others := [each for each in shares if each.is_of_another_sc]:
        for each in others:
            each.release_asked_sc_id, each.release_from_at = _sc_id(actor), from_at
        Substitute.objects.bulk_update(others, FIELDS)
        after = {"substitutes": others, "release_from_at": from_at}
        trail.record(
            substitution, "release_asked", after=after, reason=reason, actor=actor, now=now
        )
        event = f"has a request for release from {time_text(from_at)}"
        announce(substitution, event, reason, about=others, actor=actor, now=now)
    if own := {each: from_at for each in shares if not each.is_of_another_sc}:
        _release(substitution, own, reason=reason, actor=actor, now=now)
    return substitution


@transaction.atomic
def agree_release(
    *,
    actor: Actor,
    now: datetime,
    substitution: Substitution,
    resources: Collection[str] | None = None,
    reason: str = "",
) -> Substitution:
    substitution, shares = _admit(actor, substitution, resources)
    asked = [each for each in shares if each.release_asked_sc_id not in (None, _sc_id(actor))]
    if not asked:
        raise Conflict.because("wrong_state", "The other SC has not asked for a release.")
    times = {each: _release_at(substitution, each.release_from_at, now) for each in asked}
    _release(substitution, times, reason=reason, actor=actor, now=now)
    return substitution


@transaction.atomic
def refuse_release(
    *,
    actor: Actor,
    now: datetime,
    substitution: Substitution,
    resources: Collection[str] | None = None,
    reason: str = "",
) -> Substitution:
    """The cover stays. The SC that asked takes its request back the same way."""
    substitution, shares = _admit(actor, substitution, resources)
    asked = [each for each in shares if each.release_asked_sc_id]
    if not asked:
        raise Conflict.because("wrong_state", "No release has been asked for.")
    for each in asked:
        each.release_asked_sc, each.release_from_at = None, None
    Substitute.objects.bulk_update(asked, FIELDS)
    after = {"substitutes": asked}
    trail.record(substitution, "release_refused", after=after, reason=reason, actor=actor, now=now)
    announce(substitution, "stays as approved", reason, about=asked, actor=actor, now=now)
    return substitution


def _release(
    substitution: Substitution,
    times: dict[Substitute, datetime],
    *,
    reason: str,
    actor: Actor,
    now: datetime,
) -> None:
    rows, before = selectors.moves_of(substitution), trail.snapshot(substitution)
    for share, from_at in times.items():
        ledger.end_approval(Source.SUBSTITUTION, substitution.pk, from_at, share.resource_id)
        share.release_asked_sc, share.release_from_at = None, None
        share.released_from_at = min(from_at, share.released_from_at or from_at)
        said = {"substitution": substitution, "release_from_at": from_at}
        trail.record(share.resource, "cover_released", after=said, actor=actor, now=now)
    Substitute.objects.bulk_update(list(times), FIELDS)
    event = f"is released from {time_text(min(times.values()))}"
    announce(substitution, event, reason, about=times, actor=actor, now=now)
    kept, who = selectors.moves_of(substitution), dict[str, Any](actor=actor, now=now)
    if left := selectors.granted(substitution):
        substitution.end_at = max(each.end_at for each in left)
        substitution.save(update_fields=["end_at"])
        before |= {"ledger": ledger.describe(rows)}
        after = trail.snapshot(substitution) | {"ledger": ledger.describe(kept)}
        trail.record(substitution, "released", before=before, after=after, reason=reason, **who)
    else:
        lifecycle.RELEASE.apply(substitution, reason=reason, **who)
    release_onward(rows, kept, **who)
    if freed := Fit([], rows, kept).cut:  # Other cover that had lapsed may now be needed.
        periods = [each.period for each in freed.values()]
        ledger.tell_of_change({substitution.outage.resource_id: periods}, **who)
