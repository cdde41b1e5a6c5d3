"""The daily assessment of planned outages, and their denial at a deadline (manual 9.2.2.1).

Each step is safe to repeat, even at once, and makes up for any time in which none ran.
"""

from datetime import datetime

from django.db import transaction

from outages.fleet.models import Commitment
from outages.platform.accounts.actors import SCHEDULER
from outages.platform.audit import trail
from outages.platform.clock import MINUTE, SECOND, date_text, market_date, time_text
from outages.platform.database import lock_name
from outages.platform.notices.services import tell
from outages.platform.units import mw_text
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging import duties, lifecycle
from outages.requests.models import DailyAssessment, Duty, Outage
from outages.requests.rules.deadlines import latest_assessment_at
from outages.requests.rules.editions import edition_at
from outages.requests.services import duties as keeping
from outages.requests.services import lock_outage, saving
from outages.requests.services.announcements import COORDINATORS, announce
from outages.tariff.steps import Steps
from substitution import selectors
from substitution.judging import assessment
from substitution.models import Status, Substitution

_ON_TIME = 10 * MINUTE
"""A later run cannot tell what was there at its hour, so what it finds waits for the next."""


def assess_planned_outages(*, now: datetime) -> None:
    """Called every minute. It goes through every outage once a day, and the overdue each time."""
    run_at, still_open = latest_assessment_at(now), Duty.objects.filter(status=Duty.Status.OPEN)
    is_daily = not DailyAssessment.objects.filter(due_at=run_at).exists()
    due = still_open if is_daily else still_open.filter(due_at__lte=now)
    found = {
        *Outage.objects.filter(pk__in=due.values("outage")),
        *(duties.assessed(now) if is_daily else ()),
    }
    outages = sorted(found, key=lambda each: each.pk)
    since = run_at - SECOND if is_daily and now - run_at <= _ON_TIME else now
    for outage in outages:
        with transaction.atomic():
            _assess(lock_outage(SCHEDULER, outage), since=since, now=now)
    if is_daily and (outages or any(each.has_duty for each in edition_at(now).kinds.values())):
        _record_run(DailyAssessment(due_at=run_at, ran_at=now, outages=len(outages)), now)


@transaction.atomic
def _record_run(run: DailyAssessment, now: datetime) -> None:
    lock_name("daily assessment")
    if not DailyAssessment.objects.filter(due_at=run.due_at).exists():
        trail.create(run, action="ran", actor=SCHEDULER, now=now)


def _assess(outage: Outage, *, since: datetime, now: datetime) -> None:
    if duties.assessed(now).filter(pk=outage.pk).exists():
        for duty in outage.duties.filter(status=Duty.Status.OPEN, due_at__lte=now):
            if not outage.is_void:
                _enforce(outage, duty, now=now)
    keeping.reckon(outage, actor=SCHEDULER, now=now, since=since)


def _enforce(outage: Outage, duty: Duty, *, now: datetime) -> None:
    """Cover counts if it was filed and confirmed in time, though it may still await a decision."""
    has_begun = duties.has_begun(outage, now)
    covers = list(selectors.substitutions_for(SCHEDULER).filter(outage=outage))
    late = [] if has_begun else [each for each in covers if not _is_in_time(each, duty)]
    without_late = Scenario(moves=tuple(m for e in late for m in selectors.moves_of(e))).reversed()
    short = duties.owed_by(outage, without_late).short_of(duty)
    if short is None:
        keeping.close(outage, duty, Duty.Status.MET, actor=SCHEDULER, now=now)
        return
    fault = _fault(duty, short)
    if has_begun:
        keeping.close(outage, duty, Duty.Status.MISSED, reason=fault, actor=SCHEDULER, now=now)
        note = "It has begun, so it stands. What is not covered counts."
        announce(
            outage, "missed a deadline", fault, note, to_coordinators=True, actor=SCHEDULER, now=now
        )
        return
    waiting = [e for e in covers if e.status == Status.SUBMITTED and e not in late]
    moves = tuple(move for each in waiting for move in _moves_if_approved(each, now))
    if moves and not duties.owed_by(outage, without_late + Scenario(moves=moves)).short_of(duty):
        _ask_for_decision(outage, duty, now=now)
        return
    keeping.close(outage, duty, Duty.Status.MISSED, reason=fault, actor=SCHEDULER, now=now)
    changes = {"decided_at": now, "decided_by": None}
    saving.void(outage, lifecycle.REFUSE, reason=fault, changes=changes, actor=SCHEDULER, now=now)


def _is_in_time(cover: Substitution, duty: Duty) -> bool:
    answers = (each.confirmed_at for each in cover.substitutes.all() if each.confirmed_at)
    return bool(max([cover.received_at, *answers]) < duty.due_at)


def _moves_if_approved(cover: Substitution, now: datetime) -> list[Commitment]:
    found = assessment.assess_approval(cover, now=now)
    passes = not any(check.blocks for check in found.checks)
    return found.moves(cover.outage, cover.pk) if passes else []


def _fault(duty: Duty, short: Steps) -> str:
    by = time_text(duty.due_at)
    if duty.is_statement:
        return (
            f"Its resource supports an export, and the MW that fall on RA were not given by {by}."
        )
    first_at = max(short.spans(), key=lambda span: span[2])[0]
    return (
        f"Substitutes for {duty.month.label} were due by {by}. Up to {mw_text(short.highest_mw)} "
        f"had none, as on {date_text(market_date(first_at))}."
    )


def _ask_for_decision(outage: Outage, duty: Duty, *, now: datetime) -> None:
    tell(
        COORDINATORS,
        title=f"{outage} is past its deadline, and its substitutes await a decision",
        body="They were filed and confirmed in time. If they are denied, so is the outage.",
        url=outage.get_absolute_url(),
        key=f"duty:{duty.pk}:undecided",
        actor=SCHEDULER,
        now=now,
    )
