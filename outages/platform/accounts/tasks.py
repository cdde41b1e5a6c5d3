from celery import shared_task
from django.core.management import call_command

from outages.platform.accounts import resets


@shared_task(name="accounts.reset")
def send_reset_links(email: str) -> None:
    resets.send_links(email)


@shared_task(name="accounts.clear_sessions")
def clear_sessions() -> None:
    call_command("clearsessions")
