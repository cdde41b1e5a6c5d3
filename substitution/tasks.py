from celery import shared_task
from django.utils import timezone

from substitution import announcements, services


@shared_task(name="substitution.lapse_overdue")
def lapse_overdue() -> None:
    services.lapse_overdue(now=timezone.now())


@shared_task(name="substitution.send_reminders")
def send_reminders() -> None:
    announcements.send_reminders(now=timezone.now())
