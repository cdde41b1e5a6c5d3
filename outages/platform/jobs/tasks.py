from celery import shared_task
from django.utils import timezone

from outages.platform.jobs import parts, runner


@shared_task(name="jobs.run")
def run_job(job_id: int) -> None:
    runner.run(job_id)


@shared_task(name="jobs.part")
def run_part(part_id: int) -> None:
    parts.help_with(part_id)


@shared_task(name="jobs.sweep")
def sweep() -> None:
    runner.sweep(now=timezone.now())
