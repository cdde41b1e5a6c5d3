from celery import shared_task
from django.utils import timezone

from substitution import services
from substitution.prequalification.services import lapse_past_years
from substitution.services import announcements


@shared_task(name="substitution.lapse_overdue")
def lapse_overdue() -> None:
    services.lapse_overdue(now=timezone.now())
    lapse_past_years(now=timezone.now())


@shared_task(name="substitution.approve_automatically")
def approve_automatically() -> None:
    services.approve_automatically(now=timezone.now())


@shared_task(name="substitution.send_reminders")
def send_reminders() -> None:
    announcements.send_reminders(now=timezone.now())


@shared_task(name="substitution.assess_planned_outages")
def assess_planned_outages() -> None:
    services.assess_planned_outages(now=timezone.now())
