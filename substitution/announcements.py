"""Tells an SC what has become of its cover, and coordinators what is about to be late."""

from datetime import datetime

from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.clock import period_text, time_text
from outages.platform.notices.services import tell
from outages.requests.announcements import COORDINATORS, sc_of
from outages.requests.reminders import DECISION_WARNING
from substitution.models import Substitution
from substitution.selectors import waiting_substitutions


def _summary(substitution: Substitution) -> str:
    period = period_text(substitution.start_at, substitution.end_at)
    return f"From {substitution.substitute_codes}, {period}."


def announce(
    substitution: Substitution, event: str, *details: str, actor: Actor, now: datetime
) -> None:
    tell(
        sc_of(substitution.outage),
        title=f"{substitution} {event}",
        body="\n".join(line for line in (_summary(substitution), *details) if line),
        url=substitution.get_absolute_url(),
        actor=actor,
        now=now,
    )


def announce_status(substitution: Substitution, *, actor: Actor, now: datetime) -> Substitution:
    reason = substitution.reason and f"Reason: {substitution.reason}"
    announce(substitution, f"is {substitution.status_text}", reason, actor=actor, now=now)
    return substitution


def send_reminders(*, now: datetime) -> None:
    for each in waiting_substitutions(SCHEDULER).filter(start_at__lte=now + DECISION_WARNING):
        tell(
            COORDINATORS,
            title=f"{each} needs a decision by {time_text(each.start_at)}",
            body=f"{_summary(each)}\nCover is never backdated, so a later approval costs the SC.",
            url=each.get_absolute_url(),
            key=f"undecided:substitution:{each.pk}",
            actor=SCHEDULER,
            now=now,
        )
