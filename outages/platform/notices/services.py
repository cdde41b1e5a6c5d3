import uuid
from collections.abc import Collection
from datetime import datetime

from django.db import transaction

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import User
from outages.platform.accounts.services import ACCOUNTS_LOCK
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.notices import selectors
from outages.platform.notices.models import Notice


def tell(
    *audiences: str,
    title: str,
    url: str,
    actor: Actor,
    now: datetime,
    body: str = "",
    key: str | None = None,
) -> None:
    """Tell everyone in `audiences` but the actor. A `key` that was told before is not told again.

    Call it in the transaction of the event, so that the two commit together.
    """
    if key and was_told(key):
        return
    key = key or str(uuid.uuid4())
    notices = [
        Notice(
            user=user,
            audience=audience,
            key=key,
            title=title,
            body=body,
            url=url,
            created_at=now,
            mail_due_at=now if user.email and user.wants_mail else None,
        )
        for audience in audiences
        for user in selectors.members_of(audience)
        if user != actor.user
    ]
    Notice.objects.bulk_create(notices, ignore_conflicts=True)


def was_told(key: str) -> bool:
    return Notice.objects.filter(key=key).exists()


def mark_read(*, actor: Actor, now: datetime, ids: Collection[int] | None = None) -> int:
    """Some of the actor's notices, or all of them. Returns how many were unread."""
    unread = selectors.unread_notices(actor)
    return (unread if ids is None else unread.filter(pk__in=ids)).update(read_at=now)


@transaction.atomic
def choose_mail(*, actor: Actor, now: datetime, wants_mail: bool) -> User:
    """Whether the actor's own notices are also sent by e-mail."""
    lock_name(ACCOUNTS_LOCK)
    user = User.objects.get(username=actor.name)
    return trail.update(user, {"wants_mail": wants_mail}, actor=actor, now=now)
