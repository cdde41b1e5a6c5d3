from collections.abc import Collection
from datetime import datetime

from django.db import transaction

from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import Check, Severity
from outages.platform.clock import DAY, OPEN_END, market_date, time_text
from outages.platform.errors import Conflict, Problem, RuleBroken
from outages.requests.models import IS_HISTORY, Outage
from outages.requests.rules import reporting
from outages.requests.services import lock_outage
from outages.requests.services.announcements import announce
from outages.reviews import factors, selectors
from outages.reviews.models import Explanation, Review, ReviewStatus
from outages.tariff.parameters import values_on

SECTION = "9.3.10.6"
WARNING = DAY


def follow_outage(*, outage: Outage, actor: Actor, now: datetime, **_: object) -> None:
    """Keeps what is due, and what is flagged, in step with a filed outage."""
    if outage.load_id:
        return
    values, is_forced = values_on(market_date(now)), selectors.is_forced(outage)
    if is_forced and reporting.needs_explanation(outage.unit, outage.curve, values):
        # Counted from the report, or from the revision that first made the loss large enough.
        due_at = reporting.explanation_due_at(now, values)
        Explanation.objects.get_or_create(outage=outage, defaults={"due_at": due_at})
    else:
        for unneeded in Explanation.objects.filter(outage=outage, given_at=None):
            trail.record(unneeded, "removed", actor=actor, now=now)
            unneeded.delete()
    if is_forced:
        _screen(outage, via=actor.via, now=now)


def _flags(outage: Outage, now: datetime) -> dict[str, str]:
    found = factors.examine(outage, now=now)
    return {factor.code: evidence.message for factor, evidence in found if evidence.is_flag}


def _screen(outage: Outage, *, via: str, now: datetime) -> None:
    """A flag that is new opens the review, or opens it again. A flag once raised is kept."""
    flags, actor = _flags(outage, now), Actor.system(via)
    review = Review.objects.filter(outage=outage).first()
    if review is None and flags:
        review = Review(outage=outage, opened_at=now, flags=flags)
        trail.create(review, action="opened", actor=actor, now=now)
    elif review and _has_news(review, flags):
        changes = {"flags": review.flags | flags, "status": ReviewStatus.OPEN}
        trail.update(review, changes, action="flag_raised", actor=actor, now=now)


def _has_news(review: Review, flags: dict[str, str]) -> bool:
    """These two list events, so a longer text is another event. The others only drift."""
    recurring = ("notice", "extension")
    return any(
        code not in review.flags or (code in recurring and message != review.flags[code])
        for code, message in flags.items()
    )


@transaction.atomic
def explain_outage(
    *,
    actor: Actor,
    now: datetime,
    outage: Outage,
    cause: str,
    remedy: str,
    expected_return_at: datetime | None = None,
) -> Explanation:
    """Giving it again adds to the record, and leaves the time at which it was first given."""
    outage = lock_outage(actor, outage)
    actor.require(Role.SC)
    if selectors.require_forced(outage).load_id:
        raise Conflict.because("wrong_state", IS_HISTORY)
    return_at = expected_return_at or outage.end_at
    faults = {
        "cause": not cause.strip() and "Say what failed, or what else caused it.",
        "remedy": not remedy.strip() and "Say what has been done about it.",
        "expected_return": not outage.start_at < return_at < OPEN_END
        and "Give an estimate of the return, after the outage's start.",
    }
    if problems := [
        Problem("invalid", text, name, SECTION) for name, text in faults.items() if text
    ]:
        raise RuleBroken(problems)
    explanation = Explanation.objects.filter(outage=outage).first() or Explanation(outage=outage)
    before = trail.snapshot(explanation) if explanation.given_at else {}
    checks = [] if explanation.given_at else _timeliness(explanation, now)
    explanation.cause, explanation.remedy = cause, remedy
    explanation.expected_return_at = return_at
    explanation.given_at, explanation.given_by = explanation.given_at or now, actor.user
    explanation.save()
    after = trail.snapshot(explanation)
    trail.record(
        outage, "explained", before=before, after=after, checks=checks, actor=actor, now=now
    )
    _screen(outage, via=actor.via, now=now)
    return explanation


def _timeliness(explanation: Explanation, now: datetime) -> list[Check]:
    if explanation.due_at is None:
        return []
    passed = explanation.status_at(now) == "due"
    return [
        Check(
            code="explained_in_time",
            section=SECTION,
            passed=passed,
            severity=Severity.FLAG,
            message=f"Given {'by' if passed else 'after'} {time_text(explanation.due_at)}.",
        )
    ]


@transaction.atomic
def review_outage(
    *,
    actor: Actor,
    now: datetime,
    outage: Outage,
    conclusion: str,
    note: str,
    findings: Collection[str] = (),
) -> Review:
    """Any forced outage can be reviewed, flagged or not, and reviewed again."""
    outage = lock_outage(actor, outage)
    actor.require(Role.COORDINATOR)
    actor.require_not(outage.filed_by_id)
    selectors.require_forced(outage)
    is_referred = conclusion == ReviewStatus.REFERRED
    faults = {
        "conclusion": not (is_referred or conclusion == ReviewStatus.CLEARED)
        and "The conclusion is cleared or referred.",
        "note": not note.strip() and "Give the basis of the conclusion.",
        "findings": (set(findings) - set(factors.CODES) and "Use the codes of the ten factors.")
        or (is_referred and not findings and "A referral needs at least one factor of concern."),
    }
    if problems := [
        Problem("invalid", text, name, SECTION) for name, text in faults.items() if text
    ]:
        raise RuleBroken(problems)
    review = Review.objects.filter(outage=outage).first() or trail.create(
        Review(outage=outage, opened_at=now), action="opened", actor=actor, now=now
    )
    changes = {
        "status": conclusion,
        "flags": review.flags | _flags(outage, now),
        "findings": [code for code in factors.CODES if code in findings],
        "note": note,
        "reviewed_at": now,
        "reviewed_by": actor.user,
    }
    return trail.update(review, changes, action=conclusion, reason=note, actor=actor, now=now)


def chase_explanations(*, now: datetime) -> None:
    """Remind an SC a day ahead. Once one is overdue, tell both sides and flag it, once."""
    near = selectors.owed_explanations(SCHEDULER).filter(chased_at=None, due_at__lte=now + WARNING)
    for each in near.all():
        with transaction.atomic():
            outage = lock_outage(SCHEDULER, each.outage)
            if not near.filter(pk=each.pk).exists():
                continue
            is_overdue = each.status_at(now) == "overdue"
            event = "is overdue" if is_overdue else f"is due by {time_text(each.due_at)}"
            announce(
                outage,
                f"needs an explanation, which {event}",
                to_coordinators=is_overdue,
                key=f"explanation:{each.pk}:{each.status_at(now)}",
                actor=SCHEDULER,
                now=now,
            )
            if is_overdue:
                near.filter(pk=each.pk).update(chased_at=now)
                trail.record(each, "overdue", after={"chased_at": now}, actor=SCHEDULER, now=now)
                _screen(outage, via=SCHEDULER.via, now=now)
