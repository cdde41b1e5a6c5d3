import hashlib
from datetime import datetime
from typing import Any

from django.core.files import File
from django.db import transaction

from outages.discussion.models import Attachment, Comment
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.database import validate
from outages.platform.errors import Conflict, Forbidden, RuleBroken
from outages.requests.announcements import announce
from outages.requests.models import Outage, Status
from outages.requests.services import lock_outage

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


@transaction.atomic
def attach(*, actor: Actor, now: datetime, outage: Outage, file: File[Any]) -> Attachment:
    outage, limit = _admit(actor, outage), MAX_MEGABYTES * 2**20
    content = file.read(limit + 1)
    if not 0 < len(content) <= limit:
        message = f"A file must not be empty, and may hold at most {MAX_MEGABYTES} MB."
        raise RuleBroken.because("size", message, field="file")
    if outage.attachments.count() >= MOST_ATTACHMENTS:
        message = f"An outage takes at most {MOST_ATTACHMENTS} files, counting withdrawn ones."
        raise RuleBroken.because("too_many", message, field="file")
    attachment = Attachment(
        outage=outage,
        author=actor.user,
        name=file.name or "",
        size=len(content),
        sha256=hashlib.sha256(content).hexdigest(),
        created_at=now,
        content=content,
    )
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
    attachment.refresh_from_db(fields=["withdrawn_at"])
    if attachment.withdrawn_at:
        raise Conflict.because("wrong_state", "This file is already withdrawn.")
    if not can_withdraw(actor, attachment):
        raise Forbidden.because("role", "Only the user who attached a file can withdraw it.")
    attachment.withdrawn_at = now
    attachment.save(update_fields=["withdrawn_at"])
    before = {"file": attachment}
    trail.record(outage, "file_withdrawn", before=before, reason=reason, actor=actor, now=now)
    return attachment
