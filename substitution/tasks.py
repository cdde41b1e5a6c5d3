from celery import shared_task
from django.utils import timezone

from substitution import services


@shared_task(name="substitution.lapse_overdue")
def lapse_overdue() -> None:
    services.lapse_overdue(now=timezone.now())
