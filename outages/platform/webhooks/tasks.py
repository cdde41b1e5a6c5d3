from celery import shared_task
from django.utils import timezone

from outages.platform.jobs.turns import one_at_a_time
from outages.platform.webhooks import sending


@shared_task(name="webhooks.deliver")
@one_at_a_time
def deliver() -> None:
    sending.deliver_due(now=timezone.now())
