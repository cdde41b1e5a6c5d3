from celery import shared_task
from django.utils import timezone

from outages.plans.services import review


@shared_task(name="plans.watch_showings")
def watch_showings() -> None:
    review.watch_showings(now=timezone.now())
