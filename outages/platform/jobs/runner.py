"""Queues jobs, runs each to one result however often it is delivered, and recovers lost ones."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from celery import current_app as current_app
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from outages.platform.database import lock_name
from outages.platform.discovery import discover
from outages.platform.errors import Refusal
from outages.platform.jobs.delivery import send
from outages.platform.jobs.models import Heartbeat, Job, JobStatus
from outages.platform.jobs.pulse import pulse_of
from outages.platform.logs import logged_as
from outages.platform.progress import Report

logger = logging.getLogger(__name__)

REDELIVER_AFTER = timedelta(seconds=30)
PRESUMED_DEAD_AFTER = timedelta(minutes=1)
MAX_ATTEMPTS = 3
MOST_WOKEN = 12


@dataclass(frozen=True)
class Handler:
    work: Callable[[Job, Report], Callable[[], object]]
    """Does the slow part and returns the write, which commits together with the job's end."""
    on_failure: Callable[[Job, str], None]
    subject: str = ""
    """The job's relation to the record that it is for."""
    can_retry: bool = True
    must_wait: Callable[[Job], bool] = lambda job: False
    """Whether an earlier job of its kind has to end first."""


_handlers: dict[str, Handler] = {}


def register(kind: str, handler: Handler) -> None:
    """Called from an app's `handlers` module."""
    _handlers[kind] = handler


def handler_of(job: Job) -> Handler:
    discover("handlers")
    return _handlers[job.kind]


def enqueue(kind: str, *, now: datetime) -> Job:
    job = Job.objects.create(kind=kind, created_at=now, touched_at=now)
    deliver_on_commit(job)
    logger.info("Job %s is queued.", job.pk)
    return job


def deliver_on_commit(job: Job) -> None:
    transaction.on_commit(lambda: _deliver(job.pk))


def _deliver(job_id: int) -> None:
    send("jobs.run", job_id)  # If the broker is down, the sweep sends it later.


def run(job_id: int) -> None:
    with logged_as(f"job-{job_id}"):
        if job := _claim(job_id):
            _work(job)
            waiting = Job.objects.filter(kind=job.kind, status=JobStatus.QUEUED, pk__gt=job_id)
            for later in waiting.order_by("pk")[:MOST_WOKEN]:
                deliver_on_commit(later)


def _work(job: Job) -> None:
    job_id = job.pk

    try:
        with pulse_of(_attempt(job)) as report:
            _finish(job, handler_of(job).work(job, report))
    except (InterfaceError, OperationalError) as error:
        logger.warning("Job %s starts again: the database failed (%s).", job_id, error)
        _start_again(job)
    except Refusal as refusal:
        _fail(job, str(refusal))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in a library written in Rust is no Exception.
        logger.exception("Job %s failed.", job_id)
        _fail(job, f"An unexpected error stopped job {job_id}. The server's log has the details.")


@transaction.atomic
def _finish(job: Job, write: Callable[[], object]) -> None:
    """The job's row is touched last, so that the pulse goes on through a long write."""
    lock_name(f"job {job.pk}")
    if _attempt(job).exists():
        write()
        if not _attempt(job).update(status=JobStatus.DONE, progress_pct=100, step="Done"):
            transaction.set_rollback(True)


@transaction.atomic
def _claim(job_id: int) -> Job | None:
    queued = Job.objects.filter(pk=job_id, status=JobStatus.QUEUED)
    if not (job := queued.first()) or handler_of(job).must_wait(job):
        return None
    claimed = queued.update(
        status=JobStatus.RUNNING, attempts=F("attempts") + 1, touched_at=timezone.now()
    )
    return Job.objects.get(pk=job_id) if claimed else None


def _attempt(job: Job) -> QuerySet[Job]:
    """The job's row while this attempt still owns it. A worker presumed dead gets nothing."""
    return Job.objects.filter(pk=job.pk, status=JobStatus.RUNNING, attempts=job.attempts)


@transaction.atomic
def _fail(job: Job, error: str) -> None:
    if _attempt(job).update(status=JobStatus.FAILED, error=error, step="Failed"):
        job.parts.all().delete()
        handler_of(job).on_failure(job, error)


def _give_up(job: Job) -> None:
    _fail(job, f"The worker or its database stopped during each of {job.attempts} attempts.")


def _requeue(jobs: QuerySet[Job]) -> int:
    return jobs.update(status=JobStatus.QUEUED, progress_pct=0, step="Waiting to start again")


def _start_again(job: Job) -> None:
    """If the database is still away this fails too, and the sweep does it later."""
    if not connection.in_atomic_block:
        connection.close()
    if job.attempts >= MAX_ATTEMPTS:
        _give_up(job)
    elif _requeue(_attempt(job)):
        deliver_on_commit(job)


def sweep(*, now: datetime) -> None:
    Heartbeat.objects.bulk_create(
        [Heartbeat(pk=1, at=now)], update_conflicts=True, update_fields=["at"], unique_fields=["id"]
    )
    silent = Job.objects.filter(status=JobStatus.RUNNING, touched_at__lt=now - PRESUMED_DEAD_AFTER)
    for job in silent.filter(attempts__gte=MAX_ATTEMPTS):
        _give_up(job)
    _requeue(silent.filter(attempts__lt=MAX_ATTEMPTS))
    waiting = Job.objects.filter(status=JobStatus.QUEUED, touched_at__lt=now - REDELIVER_AFTER)
    for job_id in list(waiting.order_by("pk").values_list("pk", flat=True)):
        waiting.filter(pk=job_id).update(touched_at=now)
        _deliver(job_id)
