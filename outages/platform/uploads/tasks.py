from celery import shared_task
from django.utils import timezone

from outages.platform.uploads import services


@shared_task(name="uploads.expire")
def expire() -> None:
    services.expire_uploads(now=timezone.now())
