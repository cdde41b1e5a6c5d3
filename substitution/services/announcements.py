"""Tells each side what has become of a substitution, and no more than that side may know."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from outages.fleet.tenures import sc_ids_during
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.clock import period_text, time_text
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.requests.services.announcements import COORDINATORS
from outages.requests.services.reminders import DECISION_WARNING
from substitution.models import Substitute, Substitution
from substitution.rules.periods import answer_by_at
from substitution.selectors import waiting_substitutions


def _summary(substitution: Substitution, shares: Iterable[Substitute]) -> str:
    period = period_text(substitution.start_at, substitution.end_at)
    return f"{', '.join(map(str, shares))}. {period}."


def announce(
    substitution: Substitution,
    event: str,
    *details: str,
    actor: Actor,
    now: datetime,
    private: str = "",
    about: Iterable[Substitute] | None = None,
    key: str | None = None,
) -> None:
    """To the SC that asked, and to the SC of each substitute that it is `about`.

    A substitute's SC reads only of its own units, and never what is `private`.
    """
    shares = list(substitution.substitutes.select_related("resource") if about is None else about)
    period = substitution.start_at, substitution.end_at
    askers = sc_ids_during(substitution.outage.resource, *period)
    by_sc: dict[int, list[Substitute]] = defaultdict(list, dict.fromkeys(askers, shares))
    for share in shares:
        for sc_id in set(sc_ids_during(share.resource, *period)).difference(askers):
            by_sc[sc_id].append(share)
    for sc_id, own in by_sc.items():
        lines = (_summary(substitution, own), private if sc_id in askers else "", *details)
        tell(
            sc_audience(sc_id),
            title=f"{substitution} {event}",
            body="\n".join(line for line in lines if line),
            url=substitution.get_absolute_url(),
            key=key and f"{key}:{sc_id}",
            actor=actor,
            now=now,
        )


def announce_status(substitution: Substitution, *, actor: Actor, now: datetime) -> Substitution:
    reason = substitution.reason and f"Reason: {substitution.reason}"
    announce(substitution, f"is {substitution.status_text}", private=reason, actor=actor, now=now)
    return substitution


def send_reminders(*, now: datetime) -> None:
    for each in waiting_substitutions(SCHEDULER):
        if (due_at := answer_by_at(each)) > now + DECISION_WARNING:
            continue
        by, cost = time_text(due_at), "Cover is never backdated, so each hour after is lost."
        if due_at == each.outage.condition_due_at:
            cost = "The outage's substitutes are due then, and it is denied without them."
        if unconfirmed := each.unconfirmed:
            event, key = f"needs confirming by {by}", f"unconfirmed:{each.pk}"
            announce(each, event, cost, about=unconfirmed, key=key, actor=SCHEDULER, now=now)
        else:
            tell(
                COORDINATORS,
                title=f"{each} needs a decision by {by}",
                body=f"{_summary(each, each.substitutes.all())}\n{cost}",
                url=each.get_absolute_url(),
                key=f"undecided:substitution:{each.pk}",
                actor=SCHEDULER,
                now=now,
            )
