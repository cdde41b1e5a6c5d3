"""Sends the e-mail that notices owe, and tries again when the mail server fails."""

import logging
import uuid
from datetime import datetime, timedelta
from smtplib import SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import F
from django.utils import timezone

from outages.platform.notices.models import Notice
from outages.platform.notices.selectors import audience_of
from outages.platform.notices.smtp import ACKNOWLEDGED_WITHIN_SECONDS, Unacknowledged

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 10  # The wait doubles from a minute, so the last comes after about 8.5 hours.
MOST_PER_PASS = 100
_PASS_LASTS = timedelta(minutes=1)
_LONGEST_ATTEMPT = timedelta(seconds=ACKNOWLEDGED_WITHIN_SECONDS, minutes=5)


def send_due(*, now: datetime) -> None:
    due = Notice.objects.filter(mail_due_at__lte=now).select_related("user")
    ends_at = timezone.now() + _PASS_LASTS
    for notice in due.order_by("mail_due_at", "pk")[:MOST_PER_PASS]:
        # After the server has failed, each further attempt could wait as long.
        if timezone.now() > ends_at or (_claim(notice, now) and not _attempt(notice, now)):
            return


def _retry_at(notice: Notice, now: datetime, at_least: timedelta = timedelta()) -> datetime | None:
    if notice.mail_attempts + 1 >= MAX_ATTEMPTS:
        return None
    return now + max(timedelta(minutes=2**notice.mail_attempts), at_least)


def _claim(notice: Notice, now: datetime) -> bool:
    """Book the next attempt first: another worker then skips it, and a crash loses nothing."""
    unclaimed = Notice.objects.filter(pk=notice.pk, mail_attempts=notice.mail_attempts)
    retry_at = _retry_at(notice, now, _LONGEST_ATTEMPT)
    return bool(unclaimed.update(mail_due_at=retry_at, mail_attempts=F("mail_attempts") + 1))


def _attempt(notice: Notice, now: datetime) -> bool:
    """Returns whether the server is sound."""
    row, user = Notice.objects.filter(pk=notice.pk), notice.user
    wanted = user.is_active and user.wants_mail and user.email
    if not wanted or audience_of(user) != notice.audience:
        row.update(mail_due_at=None, mail_error="")
        return True
    try:
        _message(notice).send()
    except (OSError, ValueError) as error:
        logger.warning("The e-mail of notice %s was not sent: %r", notice.pk, error)
        retry_at = None if isinstance(error, Unacknowledged) else _retry_at(notice, now)
        row.update(mail_due_at=retry_at, mail_error=repr(error))
        return isinstance(error, SMTPRecipientsRefused | ValueError)
    row.update(mail_due_at=None, mail_error="", mailed_at=now)
    return True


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
