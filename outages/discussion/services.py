import hashlib
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import Model

from outages.discussion.models import Attachment, Comment, StoredFile
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.database import validate
from outages.platform.errors import Conflict, Forbidden, RuleBroken
from outages.platform.files.limits import MEGABYTE
from outages.requests.models import Outage, Status
from outages.requests.services import lock_outage
from outages.requests.services.announcements import announce

PARTIES = (Role.SC, Role.COORDINATOR)
MAX_MEGABYTES, MOST_ATTACHMENTS = 10, 50


def _admit(actor: Actor, outage: Outage) -> Outage:
    outage = lock_outage(actor, outage)
    actor.require(*PARTIES)
    return outage


def _tell(outage: Outage, event: str, text: str, *, actor: Actor, now: datetime) -> None:
    is_filed = outage.status != Status.DRAFT
    announce(outage, event, text, to_coordinators=is_filed, actor=actor, now=now)


@transaction.atomic
def add_comment(*, actor: Actor, now: datetime, outage: Outage, text: str) -> Comment:
    outage = _admit(actor, outage)
    comment = Comment(outage=outage, author=actor.user, text=text.strip(), created_at=now)
    validate(comment)
    comment.save()
    trail.record(outage, "commented", after={"comment": comment.text}, actor=actor, now=now)
    _tell(outage, f"has a comment from {actor.name}", comment.text, actor=actor, now=now)
    return comment


def stored_fields(file: File[Any], *, actor: Actor, now: datetime) -> dict[str, Any]:
    """Those of a `StoredFile`."""
    limit = MAX_MEGABYTES * MEGABYTE
    content = file.read(limit + 1)
    if not 0 < len(content) <= limit:
        message = f"A file must not be empty, and may hold at most {MAX_MEGABYTES} MB."
        raise RuleBroken.because("size", message, field="file")
    return {
        "author": actor.user,
        "name": file.name or "",
        "size": len(content),
        "sha256": hashlib.sha256(content).hexdigest(),
        "created_at": now,
        "content": content,
    }


@transaction.atomic
def attach(*, actor: Actor, now: datetime, outage: Outage, file: File[Any]) -> Attachment:
    outage = _admit(actor, outage)
    attachment = Attachment(outage=outage, **stored_fields(file, actor=actor, now=now))
    if outage.attachments.count() >= MOST_ATTACHMENTS:
        message = f"An outage takes at most {MOST_ATTACHMENTS} files, counting withdrawn ones."
        raise RuleBroken.because("too_many", message, field="file")
    validate(attachment)
    attachment.save()
    trail.record(outage, "file_attached", after={"file": attachment}, actor=actor, now=now)
    _tell(outage, f"has a file from {actor.name}", attachment.name, actor=actor, now=now)
    return attachment


def can_withdraw(actor: Actor, attachment: Attachment) -> bool:
    is_author = actor.user in (None, attachment.author)
    return is_author and actor.has(*PARTIES) and attachment.withdrawn_at is None


@transaction.atomic
def withdraw_attachment(
    *, actor: Actor, now: datetime, attachment: Attachment, reason: str = ""
) -> Attachment:
    outage = _admit(actor, attachment.outage)
    is_allowed = partial(can_withdraw, actor, attachment)
    withdraw_file(attachment, outage, is_allowed, reason=reason, actor=actor, now=now)
    return attachment


def withdraw_file(
    file: StoredFile,
    record: Model,
    is_allowed: Callable[[], bool],
    *,
    reason: str,
    actor: Actor,
    now: datetime,
) -> None:
    """The caller holds the lock of the record that the file is attached to."""
    file.refresh_from_db(fields=["withdrawn_at"])
    if file.withdrawn_at:
        raise Conflict.because("wrong_state", "This file is already withdrawn.")
    if not is_allowed():
        raise Forbidden.because("role", "Only the user who attached a file can withdraw it.")
    file.withdrawn_at = now
    file.save(update_fields=["withdrawn_at"])
    trail.record(
        record, "file_withdrawn", before={"file": file}, reason=reason, actor=actor, now=now
    )
