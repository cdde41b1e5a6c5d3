"""How a substitution is decided: by a coordinator, by the system, or by what befalls its outage."""

from datetime import datetime

from django.db import transaction

from outages.fleet import ledger
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.audit import trail
from outages.platform.checks import enforce
from outages.platform.clock import market_date
from outages.platform.errors import Conflict, RuleBroken
from outages.requests.models import WAITING, Outage
from outages.requests.services.refitting import release_onward
from outages.tariff import formats
from outages.tariff.parameters import values_on
from substitution import selectors
from substitution.judging import lifecycle
from substitution.judging.assessment import Assessment, assess_approval
from substitution.models import Status, Substitution
from substitution.rules.cover_rules import CAPACITY_CODES, check_outage
from substitution.services import fitting
from substitution.services.announcements import announce_status
from substitution.services.locks import lock_substitution

AUTOMATIC = Actor.system("automatic")


@transaction.atomic
def approve_substitution(
    *, actor: Actor, now: datetime, substitution: Substitution, reason: str = ""
) -> Substitution:
    substitution = lifecycle.APPROVE.admit(actor, lock_substitution(actor, substitution))
    assessment = assess_approval(substitution, now=now)
    conflicts = (*CAPACITY_CODES, "confirmed")
    is_conflict = any(check.blocks and check.code in conflicts for check in assessment.checks)
    enforce(assessment.full_checks, Conflict if is_conflict else RuleBroken)
    return _approve(substitution, assessment, reason=reason, actor=actor, now=now)


def _approve(
    substitution: Substitution, assessment: Assessment, *, reason: str, actor: Actor, now: datetime
) -> Substitution:
    moves = assessment.moves(substitution.outage, substitution.pk)
    by_the_day = assessment.edition.cover.is_by_the_day
    ledger.approve(moves, now=now, by_the_day=by_the_day)
    lifecycle.APPROVE.apply(
        substitution,
        changes={"start_at": assessment.cover.start_at},
        reason=reason,
        checks=assessment.checks,
        actor=actor,
        now=now,
    )
    for unit, checks in assessment.private.items():  # In full, where only its own SC reads them.
        after = {"ledger": ledger.describe(move for move in moves if move.resource == unit)}
        trail.record(unit, "cover_approved", after=after, checks=checks, actor=actor, now=now)
    announce_status(substitution, actor=actor, now=now)
    if by_the_day:  # It may be wider than the need, and it may meet a duty or add to one.
        period = assessment.cover.start_at, assessment.cover.end_at
        ids = {substitution.outage.resource_id, *(move.resource_id for move in moves)}
        ledger.tell_of_change(dict.fromkeys(ids, (period,)), actor=actor, now=now)
    return substitution


def _is_automatic(now: datetime) -> bool:
    return formats.switch(values_on(market_date(now)).text("automatic_approval"))


def approve_if_automatic(substitution: Substitution, *, now: datetime) -> Substitution:
    """For a locked request. What any check leaves to a person waits for one."""
    if substitution.status != Status.SUBMITTED or not _is_automatic(now):
        return substitution
    assessment = assess_approval(substitution, now=now)
    if all(check.passed or check.code == "start" for check in assessment.checks):
        reason = "Automatic approval is on, and it passed every check."
        return _approve(substitution, assessment, reason=reason, actor=AUTOMATIC, now=now)
    return substitution


def approve_automatically(*, now: datetime) -> None:
    """Takes up, in order of receipt, those that waited when it was switched on or pass only now."""
    for each in selectors.waiting_substitutions(SCHEDULER) if _is_automatic(now) else ():
        with transaction.atomic():
            approve_if_automatic(lock_substitution(SCHEDULER, each), now=now)


@transaction.atomic
def deny_substitution(
    *, actor: Actor, now: datetime, substitution: Substitution, reason: str = ""
) -> Substitution:
    substitution = lifecycle.DENY.admit(actor, lock_substitution(actor, substitution))
    if not reason:
        message = "The tariff grants a request that meets its rules, so a denial needs a reason."
        raise RuleBroken.because(
            "reason_required", message, field="reason", rule="40.9.3.6.1(c)(2)"
        )
    checks = assess_approval(substitution, now=now).checks
    lifecycle.DENY.apply(substitution, reason=reason, checks=checks, actor=actor, now=now)
    return announce_status(substitution, actor=actor, now=now)


def cancel_with_outage(*, outage: Outage, actor: Actor, now: datetime, **_: object) -> None:
    """A cancelled outage never happened, so its obligation moves back whole."""
    _cancel_all(outage, f"{outage} was {outage.status}.", actor=actor, now=now)


def cancel_if_unneeded(*, outage: Outage, actor: Actor, now: datetime, **_: object) -> None:
    """A request that had its substitutes may be edited into one that takes none."""
    if outage.status in WAITING and not check_outage(outage).passed:
        _cancel_all(outage, f"{outage} no longer takes substitutes.", actor=actor, now=now)


def _cancel_all(outage: Outage, reason: str, *, actor: Actor, now: datetime) -> None:
    covers = list(outage.substitutions.filter(status__in=lifecycle.CANCEL.sources))
    rows = [row for each in covers for row in fitting.cancel(each, reason, actor=actor, now=now)]
    served = [row for each in covers for row in selectors.moves_of(each)]
    release_onward(rows, served, actor=actor, now=now)


def lapse_overdue(*, now: datetime) -> None:
    for substitution in selectors.waiting_substitutions(SCHEDULER).filter(end_at__lte=now):
        with transaction.atomic():
            substitution = lock_substitution(SCHEDULER, substitution)
            if substitution.status == Status.SUBMITTED:
                lifecycle.LAPSE.apply(substitution, actor=SCHEDULER, now=now)
                announce_status(substitution, actor=SCHEDULER, now=now)
