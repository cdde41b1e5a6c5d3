from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from outages.platform.accounts.actors import OVERSEERS, Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.errors import Conflict
from outages.platform.jobs import runner
from outages.platform.jobs.models import Job, JobStatus


def jobs_for(actor: Actor) -> QuerySet[Job]:
    actor.require(*OVERSEERS)
    return Job.objects.order_by("-pk")


def can_retry(job: Job) -> bool:
    return job.status == JobStatus.FAILED and runner.handler_of(job).can_retry


@transaction.atomic
def retry_job(*, actor: Actor, now: datetime, job: Job, reason: str = "") -> Job:
    """A failed job stored nothing, so it starts afresh, from the records as they now are."""
    actor.require(Role.ADMIN)
    job = Job.objects.select_for_update(no_key=True).get(pk=job.pk)
    if job.status != JobStatus.FAILED:
        raise Conflict.because("wrong_state", f"{job} is {job.status}, and has not failed.")
    if not can_retry(job):
        raise Conflict.because("wrong_state", f"What {job} worked on is not kept. Send it again.")
    changes = {"status": JobStatus.QUEUED, "error": "", "step": "Waiting for a worker"}
    changes |= {"progress_pct": 0, "touched_at": now}  # type: ignore[dict-item]
    runner.deliver_on_commit(job)
    return trail.update(job, changes, action="retried", reason=reason, actor=actor, now=now)
