from collections.abc import Callable
from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.jobs import runner
from outages.platform.jobs.models import Job, JobStatus
from outages.platform.progress import Report, silent
from outages.tariff.months import Month
from settlement.statements.computing.amounts import Result, choose_rules
from settlement.statements.issuing.drafting import calculate
from settlement.statements.issuing.storing import store
from settlement.statements.models import Run

JOB_KIND = "settlement_run"
TOTALS = ("opening_usd", "charges_usd", "payments_usd", "closing_usd")


def _new_run(
    actor: Actor, now: datetime, month: Month, rules: str | None, standard_pct: Decimal | None
) -> Run:
    actor.require(Role.SETTLEMENT)
    return Run(
        month_date=month.first_date,
        rules=choose_rules(month, rules, standard_pct),
        standard_pct=standard_pct,
        is_forecast=now < month.end_at,
        requested_by=actor.user,
        requested_at=now,
    )


def _save_request(run: Run, *, actor: Actor, now: datetime, reason: str = "") -> None:
    run.save()
    after = {"month": run.month, "rules": run.rules, "edition": run.edition}
    given = {} if run.standard_pct is None else {"standard_pct": run.standard_pct}
    trail.record(run, "started", after=after | given, reason=reason, actor=actor, now=now)


@transaction.atomic
def start_run(
    *,
    actor: Actor,
    now: datetime,
    month: Month,
    rules: str | None = None,
    standard_pct: Decimal | None = None,
    reason: str = "",
) -> Run:
    """Queue a month for the worker. A month that has a statement gets a recalculation."""
    run = _new_run(actor, now, month, rules, standard_pct)
    run.job = runner.enqueue(JOB_KIND, now=now)
    _save_request(run, actor=actor, now=now, reason=reason)
    return run


def settle_now(
    *,
    actor: Actor,
    now: datetime,
    month: Month,
    rules: str | None = None,
    standard_pct: Decimal | None = None,
    report: Report = silent,
    await_earlier: Callable[[], None] | None = None,
) -> Run:
    """Compute a month in this process. Nothing is stored unless all of it is."""
    run = _new_run(actor, now, month, rules, standard_pct)
    result = calculate(run, report, await_earlier)
    with transaction.atomic():
        _save_request(run, actor=actor, now=now)
        _store(run, result, actor=actor, now=now)
    return run


def awaits_earlier_month(job: Job) -> bool:
    """So that months asked for in order roll over in order, however many workers there are."""
    month_date = job.run.month_date
    return Run.objects.filter(
        job__lt=job.pk,
        job__status__in=(JobStatus.QUEUED, JobStatus.RUNNING),
        month_date__lt=month_date,
        month_date__year=month_date.year,
    ).exists()


def work(job: Job, report: Report) -> Callable[[], None]:
    run = job.run
    result = calculate(run, report)
    return lambda: _store(run, result, actor=Actor.system("worker"), now=timezone.now())


def record_failure(job: Job, error: str) -> None:
    trail.record(job.run, "failed", reason=error, actor=Actor.system("worker"), now=timezone.now())


def _store(run: Run, result: Result, *, actor: Actor, now: datetime) -> None:
    store(run, result, now=now)
    totals = {name: str(sum(getattr(pool, name) for pool in result.pools)) for name in TOTALS}
    trail.record(
        run, "computed", after={"lines": len(result.lines), **totals}, actor=actor, now=now
    )
