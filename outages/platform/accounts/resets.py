"""A forgotten password: a link by e-mail, good once and for an hour."""

import logging
from datetime import datetime

from axes.utils import reset
from django.conf import settings
from django.contrib.auth.tokens import default_token_generator as tokens
from django.core.mail import EmailMessage, get_connection
from django.db import transaction
from django.urls import reverse

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import User
from outages.platform.accounts.services import ACCOUNTS_LOCK, apply_password
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import NotFound
from outages.platform.jobs.delivery import send
from outages.platform.web.limits import is_over

logger = logging.getLogger(__name__)
MOST_AN_HOUR = 3


def ask_for_link(email: str) -> None:
    """A worker looks the address up, so that the answer's timing does not show if it is known."""
    if not is_over(f"reset {email.lower()}", MOST_AN_HOUR, 3600) and not send(
        "accounts.reset", email
    ):
        send_links(email)


def send_links(email: str) -> None:
    for user in User.objects.filter(email__iexact=email, is_active=True):
        if user.has_usable_password():
            link = settings.SITE_URL + reverse(
                "reset-password", args=[user.pk, tokens.make_token(user)]
            )
            body = (
                f"To choose a new password for {user}, open this link within an hour:\n\n{link}\n\n"
                "If you did not ask for it, do nothing. Your password stays as it is."
            )
            try:
                server = get_connection(is_patient=False)  # A link is never sent again.
                subject = "[RA Desk] Reset your password"
                EmailMessage(subject, body, to=[user.email], connection=server).send()
            except (OSError, ValueError) as error:
                logger.warning("The reset link for %s was not sent: %r", user, error)


def holder_of(pk: int, token: str) -> User:
    user = User.objects.filter(pk=pk, is_active=True).first()
    if user and tokens.check_token(user, token):
        return user
    raise NotFound.because("not_found", "This link has expired or been used. Ask for another.")


@transaction.atomic
def reset_password(*, now: datetime, pk: int, token: str, password: str) -> User:
    """It signs the user out everywhere, and leaves any second factor in place."""
    lock_name(ACCOUNTS_LOCK)
    apply_password(user := holder_of(pk, token), password)
    user.save(update_fields=["password"])
    reset(username=user.username)
    trail.record(user, "password_reset", actor=Actor(user, "e-mail link"), now=now)
    return user
