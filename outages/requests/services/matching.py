"""Makes an event that is both filed and in CAISO's report count once, as it was filed."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.notices.services import tell
from outages.requests import selectors
from outages.requests.judging import duplicates, elapsed_time, lifecycle
from outages.requests.models import (
    IN_EFFECT,
    LIVE_MATCHES,
    Kind,
    Match,
    MatchStatus,
    Outage,
    Status,
)
from outages.requests.services import corrections, refitting, saving
from outages.requests.services.announcements import COORDINATORS, scs_of
from outages.requests.services.locks import lock_outage


def follow_filed(
    *, outage: Outage, actor: Actor, now: datetime, is_new: bool = False, **_: object
) -> None:
    """Whenever a filed outage takes effect, changes or is voided."""
    if outage.load_id:
        return
    who: dict[str, Any] = {"actor": actor, "now": now}
    if outage.status not in IN_EFFECT:
        for match in duplicates.live_matches(outage):
            _end(match, MatchStatus.ENDED, reason=f"{outage} is {outage.status}.", **who)
        return
    is_new = is_new and outage.received_at == now  # And not approved since.
    found = [_open(each, outage, **who) for each in duplicates.unmatched_for(outage, now=now)]
    for position, match in enumerate(found):
        if match.loaded.start_at >= elapsed_time.elapsed_until(now):
            _join(match, **who)
        elif is_new and position == 0:
            _adopt(match, **who)
    review(outage, **who)


def follow_loaded(
    pairs: Iterable[tuple[Outage, Outage]],
    restated: Iterable[Outage],
    *,
    actor: Actor,
    now: datetime,
) -> int:
    """After a load: its new `pairs` of loaded and filed, and filed outages whose report changed."""
    who: dict[str, Any] = {"actor": actor, "now": now}
    best: dict[Outage, Outage] = {}
    for loaded, filed in sorted(pairs, key=lambda pair: duplicates.distance(*pair)):
        if not filed.loses_only_energy:
            best.setdefault(loaded, filed)
    for loaded, filed in best.items():
        _join(_open(loaded, filed, **who), **who)
    for filed in dict.fromkeys([*best.values(), *restated]):
        review(filed, is_news=True, **who)
    return len(best)


def _open(loaded: Outage, filed: Outage, *, actor: Actor, now: datetime) -> Match:
    match = Match(loaded=loaded, filed=filed, status=MatchStatus.AGREES, found_at=now)
    return trail.create(match, action="found", actor=Actor.system(actor.via), now=now)


def _join(match: Match, *, actor: Actor, now: datetime) -> None:
    if (loaded := match.loaded).status != Status.MATCHED:
        reason = f"{match.filed} stands for it."
        lifecycle.MATCH.apply(loaded, reason=reason, actor=actor, now=now)
        refitting.refit(loaded.resource, loaded.curve, actor=actor, now=now)


def _adopt(match: Match, *, actor: Actor, now: datetime) -> None:
    """A filing over the report is an edit of what was on record, so elapsed time is protected."""
    filed, loaded = match.filed, match.loaded
    found = elapsed_time.split(filed, filed.course, was=loaded, now=now)
    if found.course and found.correction:
        reason = f"The elapsed time of {loaded} stands."
        corrections.set_course(filed, found.course, "adopted", reason=reason, actor=actor, now=now)
    if loaded.kind == Kind.FORCED:  # Its MW keep the report's place in the order of receipt.
        filed.earlier_curves.all().delete()
        ahead_of_ties = loaded.received_at - timedelta(milliseconds=1)
        filed.earlier_curves.create(received_at=ahead_of_ties, lost=loaded.curve)
        filed.revised_at = filed.received_at
        filed.save(update_fields=["revised_at"])
    _join(match, actor=actor, now=now)
    if found.correction:
        corrections.file_correction(found.correction, reason="", actor=actor, now=now)


def review(filed: Outage, *, actor: Actor, now: datetime, is_news: bool = False) -> None:
    """Marks its matches as agreeing or not. A coordinator's word holds until the report changes."""
    live = duplicates.live_matches(filed)
    faults = duplicates.disagreements(filed, [each.loaded for each in live]) if live else []
    for match in live:
        why = faults or ([] if match.counts_once else ["Both count until they are settled."])
        status = MatchStatus.DIFFERS if why else MatchStatus.AGREES
        if status == match.status or (why and match.status == MatchStatus.KEPT and not is_news):
            continue
        system, text = Actor.system(actor.via), " ".join(why)
        trail.update(match, {"status": status}, action=status, reason=text, actor=system, now=now)
        if why:
            title, url = f"CAISO's report differs from {filed}", match.get_absolute_url()
            tell(
                COORDINATORS, *scs_of(filed), title=title, body=text, url=url, actor=system, now=now
            )


def _end(
    match: Match, status: str, *, reason: str, actor: Actor, now: datetime, **decided: Any
) -> None:
    loaded, was_joined = match.loaded, match.counts_once
    changes = {"status": status, "reason": reason, **decided}
    trail.update(match, changes, action=status, reason=reason, actor=actor, now=now)
    if was_joined:
        by_clock = lifecycle.forced_status(loaded.start_at, loaded.end_at, now)
        back = {"status": by_clock if loaded.kind == Kind.FORCED else Status.APPROVED}
        lifecycle.UNMATCH.apply(loaded, changes=back, reason=reason, actor=actor, now=now)
        saving.propagate(loaded, None, actor=actor, now=now)


def _admit(actor: Actor, match: Match) -> Match:
    lock_outage(actor, match.filed)
    actor.require(Role.COORDINATOR)
    match = selectors.matches_for(actor).get(pk=match.pk)
    actor.require_not(match.filed.filed_by_id)
    if match.status not in LIVE_MATCHES:
        raise Conflict.because("wrong_state", f"{match} is {match.status}, so it is settled.")
    return match


def _decided(actor: Actor, now: datetime) -> dict[str, Any]:
    return {"decided_by": actor.user, "decided_at": now}


def _tell(match: Match, event: str, *, reason: str, actor: Actor, now: datetime) -> None:
    title, url = f"{match.filed} {event}", match.get_absolute_url()
    tell(*scs_of(match.filed), title=title, body=reason, url=url, actor=actor, now=now)


def _settle(match: Match, action: str, *, reason: str, actor: Actor, now: datetime) -> Match:
    """For all the loaded outages of its event, since their figures add up."""
    for each in duplicates.live_matches(match.filed):
        _join(each, actor=actor, now=now)
        changes = {"status": MatchStatus.KEPT, "reason": reason, **_decided(actor, now)}
        trail.update(each, changes, action=action, reason=reason, actor=actor, now=now)
    review(match.filed, actor=actor, now=now)
    return selectors.matches_for(actor).get(pk=match.pk)


@transaction.atomic
def take_report(*, actor: Actor, now: datetime, match: Match, reason: str = "") -> Match:
    """The filed outage takes the report's times, MW and nature of work. It keeps its kind."""
    match = _admit(actor, match)
    filed, who = match.filed, dict[str, Any](actor=actor, now=now)
    course = duplicates.reported_course(filed, duplicates.reported_as(filed))
    settled = _settle(match, "report_taken", reason=reason, **who)
    why = f"It takes the figures of CAISO's report, by {match}."
    _tell(match, "takes the figures of CAISO's report", reason=reason, **who)
    saving.drop_corrections(filed, why, **who)
    corrections.impose(filed, course, "restated", reason=why, **who)
    return selectors.matches_for(actor).get(pk=settled.pk)


@transaction.atomic
def keep_filed(*, actor: Actor, now: datetime, match: Match, reason: str = "") -> Match:
    match = _admit(actor, match)
    if not reason:
        message = "Say why the filed figures stand against CAISO's report."
        raise RuleBroken.because("reason_required", message, field="reason")
    return _settle(match, "filed_kept", reason=reason, actor=actor, now=now)


@transaction.atomic
def separate_match(*, actor: Actor, now: datetime, match: Match, reason: str = "") -> Match:
    """They are two events, so both count, and no later load matches them again."""
    match, who = _admit(actor, match), dict[str, Any](actor=actor, now=now)
    _end(match, MatchStatus.SEPARATED, reason=reason, **_decided(actor, now), **who)
    _tell(
        match, f"and MRID {match.loaded.mrid} are two events, and both count", reason=reason, **who
    )
    review(match.filed, **who)
    return match
