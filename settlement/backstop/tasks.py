from celery import shared_task
from django.utils import timezone

from settlement.backstop.services import designations, reports


@shared_task(name="backstop.watch_deadlines")
def watch_deadlines() -> None:
    designations.lapse_overdue(now=timezone.now())
    reports.watch_reports(now=timezone.now())
