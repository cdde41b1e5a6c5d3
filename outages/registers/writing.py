"""Writes many rows of a register at once, each with its own audit entry."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.errors import Conflict
from outages.registers.register import Register

Fields = dict[str, Any]


@dataclass(frozen=True)
class Written:
    added: list[Any]
    changed: list[Any]
    entries: list[Entry]
    """For the caller to append, once it has taken every other lock."""


def write_rows(
    register: Register, rows: Iterable[Fields], actor: Actor, entry: Callable[..., Entry]
) -> Written:
    """For a caller that holds the load lock. A row replaces the values of the one that it names."""
    latest = {register.identity(each): each for each in rows}
    stored = {_identity(register, row): row for row in register.rows_for(actor)}
    added = [register.model(**fields) for key, fields in latest.items() if key not in stored]
    register.model._default_manager.bulk_create(added, batch_size=1000)
    entries = [entry(row, "created", before={}, after=trail.snapshot(row)) for row in added]
    changed = []
    for key in (key for key in latest if key in stored):
        row, before = stored[key], trail.snapshot(stored[key])
        for name in latest[key].keys() & register.values:
            setattr(row, name, latest[key][name])
        if (after := trail.snapshot(row)) != before:
            row.save()
            changed.append(row)
            entries.append(entry(row, "updated", before=before, after=after))
    return Written(added, changed, entries)


def _identity(register: Register, row: Any) -> tuple[object, ...]:
    return register.identity({name: getattr(row, name) for name in register.key})


def adopt_rows(
    register: Register, rows: list[tuple[Fields, str]], *, actor: Actor, now: datetime
) -> list[Entry]:
    """Each row comes with its arithmetic, which its entry keeps."""
    reasons = {register.identity(fields): working for fields, working in rows}

    def entry(row: Any, action: str, **states: Any) -> Entry:
        reason = reasons[_identity(register, row)]
        return trail.draft(row, action, reason=reason, actor=actor, now=now, **states)

    return write_rows(register, (fields for fields, _ in rows), actor, entry).entries


def digest_of(figures: Iterable[tuple[object, ...]]) -> str:
    """Stands for what was shown, so that only that is adopted."""
    return hashlib.sha256(str(trail.plain(list(figures))).encode()).hexdigest()[:16]


def require_as_seen(seen: str, digest: str) -> None:
    if seen and seen != digest:
        message = "The figures have changed since you read them. Check them again."
        raise Conflict.because("changed", message, field="digest")
