from celery import shared_task
from django.utils import timezone

from settlement.acquired.deadlines import watch_deadlines


@shared_task(name="settlement.watch_acquired")
def watch_acquired() -> None:
    watch_deadlines(now=timezone.now())
