"""Sends the e-mail that notices owe, and tries again when the mail server fails."""

import logging
import uuid
from datetime import datetime, timedelta
from smtplib import SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import F

from outages.platform.notices.models import Notice
from outages.platform.notices.selectors import audience_of

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 10  # The wait doubles from a minute, so the last comes after about 8.5 hours.
MOST_PER_PASS = 100


def send_due(*, now: datetime) -> None:
    due = Notice.objects.filter(mail_due_at__lte=now).select_related("user")
    for notice in due.order_by("mail_due_at", "pk")[:MOST_PER_PASS]:
        if not _claim(notice, now):
            continue
        row, user = Notice.objects.filter(pk=notice.pk), notice.user
        wanted = user.is_active and user.wants_mail and user.email
        if not wanted or audience_of(user) != notice.audience:
            row.update(mail_due_at=None, mail_error="")
            continue
        try:
            _message(notice).send()
        except (OSError, ValueError) as error:
            logger.warning("The e-mail of notice %s was not sent: %r", notice.pk, error)
            row.update(mail_error=repr(error))
            if not isinstance(error, SMTPRecipientsRefused | ValueError):
                return  # The server is at fault, and each further attempt could wait as long.
        else:
            row.update(mail_due_at=None, mail_error="", mailed_at=now)


def _claim(notice: Notice, now: datetime) -> bool:
    """Book the next attempt first: another worker then skips it, and a crash loses nothing."""
    attempts = notice.mail_attempts
    retry_at = now + timedelta(minutes=2**attempts) if attempts + 1 < MAX_ATTEMPTS else None
    unclaimed = Notice.objects.filter(pk=notice.pk, mail_attempts=attempts)
    return bool(unclaimed.update(mail_due_at=retry_at, mail_attempts=F("mail_attempts") + 1))


def _message(notice: Notice) -> EmailMessage:
    parts = (
        notice.title,
        notice.body,
        settings.SITE_URL + notice.url,
        "You can switch these e-mails off in your RA Desk inbox.",
    )
    # The same on every attempt, so that a mail client drops a copy sent twice.
    name = uuid.uuid5(uuid.NAMESPACE_URL, f"{notice.pk} {notice.key} {notice.created_at}")
    return EmailMessage(
        subject="[RA Desk] " + " ".join(notice.title.split()),
        body="\n\n".join(part for part in parts if part),
        to=[notice.user.email],
        headers={"Message-ID": f"<{name}@radesk>", "Auto-Submitted": "auto-generated"},
    )
