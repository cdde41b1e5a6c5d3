"""One decision on many requests. Each goes through its own service, and stands or falls alone."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from config.desk.queue.items import Waiting
from outages.fleet import ledger
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, NotFound, Problem, Refusal, RuleBroken
from outages.requests import selectors, services
from outages.requests.models import Change, Outage
from outages.requests.rules.editions import terms_of
from outages.requests.services.decisions import OUT_OF_TURN
from outages.requests.services.locks import APPROVALS_LOCK
from substitution import services as substitutions
from substitution.models import Substitution
from substitution.prequalification import services as prequalifications
from substitution.prequalification.models import Prequalification
from substitution.prequalification.selectors import own_prequalifications
from substitution.selectors import substitutions_for

MOST_AT_ONCE = 100
ACTIONS = ("approve", "deny", "study", "hold")
RECORDS: dict[str, Callable[[Actor], QuerySet[Any]]] = {
    "outage": selectors.outages_for,
    "change": selectors.changes_for,
    "correction": selectors.corrections_for,
    "substitution": substitutions_for,
    "prequalification": own_prequalifications,
}
SERVICES: dict[tuple[str, str], Callable[..., Waiting]] = {
    ("outage", "approve"): services.approve_outage,
    ("outage", "deny"): services.deny_outage,
    ("outage", "study"): services.study_outage,
    ("outage", "hold"): services.hold_outage,
    ("change", "approve"): services.approve_change,
    ("change", "deny"): services.deny_change,
    ("change", "study"): services.study_change,
    ("change", "hold"): services.hold_change,
    ("correction", "approve"): services.approve_correction,
    ("correction", "deny"): services.deny_correction,
    ("substitution", "approve"): substitutions.approve_substitution,
    ("substitution", "deny"): substitutions.deny_substitution,
    ("prequalification", "approve"): prequalifications.approve_prequalification,
    ("prequalification", "deny"): prequalifications.deny_prequalification,
}


@dataclass(frozen=True)
class Choice:
    type: str
    id: int
    version: int | None = None


@dataclass(frozen=True)
class Outcome:
    choice: Choice
    record: Waiting | None
    problems: list[Problem]
    passed: Sequence[Outage | Change] = ()
    """The requests ahead of it, if it was decided out of turn or only lacked a reason for that."""

    @property
    def passings(self) -> list[str]:
        own = f"{self.choice.type}:{self.choice.id}"
        return [f"{own}>{each._meta.model_name}:{each.pk}" for each in self.passed]


@transaction.atomic
def decide_many(
    *, actor: Actor, now: datetime, action: str, choices: Iterable[Choice], reason: str = ""
) -> list[Outcome]:
    """Cover goes first, then the rest by priority and receipt, so none passes another of these."""
    actor.require(Role.COORDINATOR)
    chosen = list(dict.fromkeys(choices))
    if not 0 < len(chosen) <= MOST_AT_ONCE:
        message = f"Choose from 1 to {MOST_AT_ONCE} requests."
        raise RuleBroken.because("invalid", message, field="requests")
    # The first decision takes the audit chain's lock, and no resource may be locked after that.
    lock_name(APPROVALS_LOCK)
    ledger.lock_resources()
    found = [(each, RECORDS[each.type](actor).filter(pk=each.id).first()) for each in chosen]
    found.sort(key=lambda pair: _turn(pair[1], now))
    return [_decide(choice, record, action, reason, actor, now) for choice, record in found]


def rehearse_many(**asked: Any) -> list[Outcome]:
    """What `decide_many` would do, were a reason given. Nothing is kept."""
    asked["reason"] = asked.get("reason") or "A rehearsal."
    with transaction.atomic():
        outcomes = decide_many(**asked)
        transaction.set_rollback(True)
    return outcomes


def decide_in_turn(*, confirmed: Collection[str], **asked: Any) -> list[Outcome] | None:
    """Decides nothing, and gives None, if any would pass a request that is not `confirmed`."""
    with transaction.atomic():
        outcomes = decide_many(**asked)
        if all(set(each.passings) <= set(confirmed) for each in outcomes):
            return outcomes
        transaction.set_rollback(True)
    return None


def _turn(record: Waiting | None, now: datetime) -> tuple[int, int, datetime, int]:
    """Cover comes first: delay costs its SC, and an outage's approval may rest on it."""
    terms = terms_of(record) if isinstance(record, Outage | Change) else None
    return (
        0 if isinstance(record, Prequalification) else 1 if isinstance(record, Substitution) else 2,
        (1 if terms.has_duty else -terms.priority) if terms else 0,
        record.received_at if record else now,
        record.pk if record else 0,
    )


def _decide(
    choice: Choice, record: Waiting | None, action: str, reason: str, actor: Actor, now: datetime
) -> Outcome:
    takes_turns = isinstance(record, Outage | Change) and action in ("approve", "deny")
    ahead = selectors.waiting_ahead_of(record, now=now) if takes_turns else []  # type: ignore[arg-type]
    try:
        if record is None:
            raise NotFound.because("not_found", f"There is no {choice.type} {choice.id}.")
        if (choice.type, action) not in SERVICES:
            raise Conflict.because("wrong_state", "It is only approved or denied.")
        subject: dict[str, Any] = {choice.type: record}
        if choice.type == "outage":
            subject["version"] = choice.version
        decided = SERVICES[choice.type, action](actor=actor, now=now, reason=reason, **subject)
    except Refusal as refusal:
        only_turn = all(each.code == OUT_OF_TURN for each in refusal.problems)
        return Outcome(choice, record, refusal.problems, ahead if only_turn else ())
    return Outcome(choice, decided, [], ahead)
