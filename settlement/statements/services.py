from collections.abc import Callable
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.jobs import runner
from outages.platform.jobs.models import Job
from outages.platform.progress import Report, silent
from outages.tariff.months import Month
from settlement.statements.calculation import Result, calculate, choose_rules
from settlement.statements.models import Line, Run

JOB_KIND = "settlement_run"


def _new_run(actor: Actor, now: datetime, month: Month, rules: str | None) -> Run:
    actor.require(Role.SETTLEMENT)
    return Run(
        month_date=month.first_date,
        rules=choose_rules(month, rules),
        is_forecast=now < month.end_at,
        requested_by=actor.user,
        requested_at=now,
    )


def _save_request(run: Run, *, actor: Actor, now: datetime) -> None:
    run.save()
    after = {"month": run.month, "rules": run.rules, "edition": run.edition}
    trail.record(run, "started", after=after, actor=actor, now=now)


@transaction.atomic
def start_run(*, actor: Actor, now: datetime, month: Month, rules: str | None = None) -> Run:
    """Queue a month for the worker."""
    run = _new_run(actor, now, month, rules)
    run.job = runner.enqueue(JOB_KIND, now=now)
    _save_request(run, actor=actor, now=now)
    return run


def settle_now(
    *, actor: Actor, now: datetime, month: Month, rules: str | None = None, report: Report = silent
) -> Run:
    """Compute a month in this process. Nothing is stored unless all of it is."""
    run = _new_run(actor, now, month, rules)
    result = calculate(run, report)
    with transaction.atomic():
        _save_request(run, actor=actor, now=now)
        _store(run, result, actor=actor, now=now)
    return run


def work(job: Job, report: Report) -> Callable[[], None]:
    run = job.run
    result = calculate(run, report)
    return lambda: _store(run, result, actor=Actor.system("worker"), now=timezone.now())


def record_failure(job: Job, error: str) -> None:
    trail.record(job.run, "failed", reason=error, actor=Actor.system("worker"), now=timezone.now())


def _store(run: Run, result: Result, *, actor: Actor, now: datetime) -> None:
    run.finished_at = now
    run.windows, run.values, run.notes = result.windows, result.values, result.notes
    run.save()
    pool = result.pool
    pool.run = run
    pool.save()
    for line in result.lines:
        line.run, line.pool = run, pool
    Line.objects.bulk_create(result.lines, batch_size=500)
    totals = ("opening_usd", "charges_usd", "payments_usd", "closing_usd")
    after = {"lines": len(result.lines)} | {name: str(getattr(pool, name)) for name in totals}
    trail.record(run, "computed", after=after, actor=actor, now=now)
