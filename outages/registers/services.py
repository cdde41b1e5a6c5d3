from datetime import datetime
from typing import Any

from django.db import transaction

from outages.fleet import ledger
from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.files.models import LOAD_LOCK
from outages.registers.models import Row
from outages.registers.register import Register


def _lock(resource: Resource | None) -> None:
    lock_name(LOAD_LOCK)  # A load could be adding the same row.
    ledger.lock_resources([resource.pk] if resource else [])


@transaction.atomic
def set_row(*, actor: Actor, now: datetime, register: Register, **fields: Any) -> Row:
    """Add the row that `fields` name, or replace those of its values that they give."""
    actor.require(*register.writers)
    register.admit(actor, register.model(**fields), now)
    _lock(fields.get("resource"))
    key = {
        f"{name}__iexact" if isinstance(fields[name], str) else name: fields[name]
        for name in register.key
    }
    row: Row | None = register.rows_for(actor).filter(**key).first()
    if row:
        changes = {name: fields[name] for name in register.values if name in fields}
        before = trail.snapshot(row)
        if trail.snapshot(trail.update(row, changes, actor=actor, now=now)) == before:
            return row
    else:
        row = trail.create(register.model(**fields), actor=actor, now=now)
    if faults := register.on_write([row]):
        raise RuleBroken.because("free_capacity", faults[0], field=register.values[-1])
    return row


@transaction.atomic
def remove_row(*, actor: Actor, now: datetime, register: Register, row: Row) -> None:
    actor.require(*register.writers)
    _lock(getattr(row, "resource", None))
    stored = register.rows_for(actor).filter(pk=row.pk).first()
    if stored is None:
        raise Conflict.because("wrong_state", "This row is already removed.")
    register.admit(actor, stored, now)
    trail.record(stored, "removed", before=trail.snapshot(stored), actor=actor, now=now)
    register.on_remove(stored)
    stored.delete()
