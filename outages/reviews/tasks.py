from celery import shared_task
from django.utils import timezone

from outages.reviews import services


@shared_task(name="reviews.chase_explanations")
def chase_explanations() -> None:
    services.chase_explanations(now=timezone.now())
