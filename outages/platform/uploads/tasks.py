from celery import shared_task
from django.utils import timezone

from outages.platform.uploads import lifecycle


@shared_task(name="uploads.expire")
def expire() -> None:
    lifecycle.expire_uploads(now=timezone.now())
