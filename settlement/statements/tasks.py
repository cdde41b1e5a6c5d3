from celery import shared_task
from django.utils import timezone

from settlement.statements import seals
from settlement.statements.issuing import forecast, freshness


@shared_task(name="settlement.check_freshness")
def check_freshness() -> None:
    freshness.check_freshness(now=timezone.now(), most_years=1)  # Other tasks wait meanwhile.


@shared_task(name="settlement.refresh_forecast")
def refresh_forecast() -> None:
    forecast.refresh_forecast(now=timezone.now())


@shared_task(name="settlement.record_seals")
def record_seals() -> None:
    seals.record_pending(now=timezone.now())
