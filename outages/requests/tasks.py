from celery import shared_task
from django.utils import timezone

from outages.requests import services


@shared_task(name="outages.follow_clock")
def follow_clock() -> None:
    services.follow_clock(now=timezone.now())
