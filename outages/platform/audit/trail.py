"""Writes audit entries, in the transaction of the change that they describe.

The chain's lock is held until commit, so a service takes every other lock before it records.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeVar

from django.db import connection, models

from outages.platform.accounts.actors import Actor
from outages.platform.audit.models import Entry
from outages.platform.checks import Check
from outages.platform.clock import OPEN_END, iso_text
from outages.platform.database import lock_name, validate
from outages.platform.errors import RuleBroken

Record = TypeVar("Record", bound=models.Model)
State = Mapping[str, Any]

NEVER_COPIED = {"id", "password", "digest", "last_login", "secret"}


def snapshot(record: models.Model) -> dict[str, Any]:
    return {
        field.name: plain(getattr(record, field.name))
        for field in record._meta.concrete_fields
        if field.name not in NEVER_COPIED
    }


def plain(value: object) -> object:
    """A value as JSON with no floats, which a database could hand back spelled differently."""
    match value:
        case None | bool() | int():
            return value
        case datetime():
            return None if value == OPEN_END else iso_text(value)
        case date():
            return value.isoformat()
        case Decimal():
            return f"{value.normalize():f}"
        case dict():
            return {str(key): plain(each) for key, each in value.items()}
        case list() | tuple():
            return [plain(each) for each in value]
    return str(value)


def draft(
    subject: models.Model,
    action: str,
    *,
    actor: Actor,
    now: datetime,
    before: State | None = None,
    after: State | None = None,
    reason: str = "",
    checks: Sequence[Check] = (),
) -> Entry:
    return Entry(
        at=now,
        actor=actor.name,
        role=actor.role,
        via=actor.via,
        action=action,
        record_type=str(subject._meta.model_name),
        record_id=subject.pk,
        record_label=str(subject),
        before=plain(dict(before or {})),
        after=plain(dict(after or {})),
        reason=reason,
        checks=plain([asdict(check) for check in checks]),
        flagged=any(check.flags for check in checks),
    )


def append(entries: Sequence[Entry]) -> None:
    if not connection.in_atomic_block:
        raise RuntimeError("An audit entry must be written in the transaction of its change.")
    lock_name("audit")
    with connection.cursor() as cursor:  # In plain SQL, since every writer waits for this.
        cursor.execute("SELECT id, digest FROM audit_entry ORDER BY id DESC LIMIT 1")
        number, digest = cursor.fetchone() or (0, "")
    for entry in entries:
        entry.id = number = number + 1
        entry.digest = digest = entry.compute_digest(digest)
    Entry.objects.bulk_create(entries, batch_size=500)


def record(
    subject: models.Model, action: str, *, actor: Actor, now: datetime, **details: Any
) -> None:
    """`details` are the before, after, reason and checks of `draft`."""
    append([draft(subject, action, actor=actor, now=now, **details)])


def create(
    subject: Record, *, actor: Actor, now: datetime, action: str = "created", **details: Any
) -> Record:
    """Validate, save and audit a new record."""
    validate(subject)
    subject.save()
    record(subject, action, actor=actor, now=now, after=snapshot(subject), **details)
    return subject


def update(
    subject: Record,
    changes: State,
    *,
    actor: Actor,
    now: datetime,
    action: str = "updated",
    allowed: Collection[str] | None = None,
    **details: Any,
) -> Record:
    """Validate, save and audit changes to a locked record. No change leaves no entry."""
    before = snapshot(subject)
    for name, value in changes.items():
        if allowed is not None and name not in allowed:
            raise RuleBroken.because("read_only", f"{name} cannot be changed.", field=name)
        setattr(subject, name, value)
    after = snapshot(subject)
    if after != before:
        validate(subject)
        subject.save(update_fields=list(changes))
        record(subject, action, actor=actor, now=now, before=before, after=after, **details)
    return subject
