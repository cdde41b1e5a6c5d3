from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.files.models import LOAD_LOCK
from outages.platform.jobs import runner
from outages.platform.jobs.models import Job
from outages.platform.progress import Report
from outages.ratings.models import Ucap
from outages.tariff.months import Month
from settlement.ucap.calculation import Result, calculate
from settlement.ucap.models import Hours, ListedHour, NetLoad, SeasonRating, Study
from settlement.ucap.registers import ANALYSTS
from settlement.ucap.seasons import Method

JOB_KIND, WORKER = "ucap_study", Actor.system("worker")


@transaction.atomic
def start_study(
    *,
    actor: Actor,
    now: datetime,
    year: int,
    method: str = Method.CAISO,
    hours: str = Hours.CUSHION,
    history_from: date | None = None,
    best_three: bool = False,
) -> Study:
    actor.require(*ANALYSTS)
    if best_three and method != Method.CPUC:
        message = "Only the CPUC staff's variant takes the best three years of four."
        raise RuleBroken.because("best_three", message, field="best_three")
    if method == Method.CPUC and hours != Hours.LIST:
        message = "The CPUC staff's variant takes a list of hours."
        raise RuleBroken.because("hours", message, field="hours")
    model, kind = (ListedHour, "ucap_hours") if hours == Hours.LIST else (NetLoad, "net_load")
    if not model.objects.exists():
        raise RuleBroken.because("hours", f"Load `{kind}` first: none is on file.", field="hours")
    study = Study(
        year=year,
        method=method,
        hours=hours,
        history_from=history_from,
        best_three=best_three,
        requested_by=actor.user,
        requested_at=now,
        job=runner.enqueue(JOB_KIND, now=now),
    )
    return trail.create(study, action="started", actor=actor, now=now)


def work(job: Job, report: Report) -> Callable[[], None]:
    result = calculate(job.study, report)
    return lambda: store(job.study, result, now=timezone.now())


def record_failure(job: Job, error: str) -> None:
    trail.record(job.study, "failed", reason=error, actor=WORKER, now=timezone.now())


def store(study: Study, result: Result, *, now: datetime) -> None:
    study.finished_at, study.notes = now, result.notes
    study.values, study.local = result.values, result.local
    study.save()
    for each in result.ratings:
        each.study = study
    SeasonRating.objects.bulk_create(result.ratings, batch_size=500)
    after = trail.snapshot(study) | {"ratings": len(result.ratings)}
    trail.record(study, "computed", after=after, actor=WORKER, now=now)


@transaction.atomic
def adopt_study(*, actor: Actor, now: datetime, study: Study, reason: str = "") -> Study:
    """Its figures take the place of every UCAP in force for its year."""
    actor.require(*ANALYSTS)
    lock_name(LOAD_LOCK)
    study = Study.objects.get(pk=study.pk)
    if not study.finished_at or study.adopted_at:
        raise Conflict.because(
            "wrong_state", f"{study} is {study.status}, so it cannot be adopted."
        )
    for earlier in Study.objects.filter(year=study.year).exclude(adopted_at=None):
        trail.update(earlier, {"adopted_at": None}, action="replaced", actor=actor, now=now)
    replaced, _ = Ucap.objects.filter(month_date__year=study.year).delete()
    rows = [
        Ucap(
            resource_id=pk, month_date=Month.parse(e["month"]).first_date, mw=Decimal(e["ucap_mw"])
        )
        for pk, months in study.ratings.values_list("resource", "months")
        for e in months
    ]
    Ucap.objects.bulk_create(rows, batch_size=1000)
    study.adopted_at = now
    study.save(update_fields=["adopted_at"])
    before, after = {"rows": replaced}, {"rows": len(rows), "adopted_at": now}
    trail.record(study, "adopted", before=before, after=after, reason=reason, actor=actor, now=now)
    return study
