from celery import shared_task
from django.utils import timezone

from outages.requests import services
from outages.requests.services import reminders


@shared_task(name="outages.follow_clock")
def follow_clock() -> None:
    services.follow_clock(now=timezone.now())


@shared_task(name="outages.send_reminders")
def send_reminders() -> None:
    reminders.send_reminders(now=timezone.now())
