from celery import shared_task
from django.utils import timezone

from outages.platform.jobs.turns import one_at_a_time
from outages.platform.notices import mail


@shared_task(name="notices.send_mail")
@one_at_a_time
def send_mail() -> None:
    mail.send_due(now=timezone.now())
