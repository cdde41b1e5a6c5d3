from celery import shared_task
from django.utils import timezone

from outages.platform.webhooks import sending


@shared_task(name="webhooks.deliver")
def deliver() -> None:
    sending.deliver_due(now=timezone.now())
