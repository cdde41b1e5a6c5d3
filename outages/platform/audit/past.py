"""A record as it stood at a past time, from its audit entries."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from django.apps import apps
from django.db.models import Model

from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.audit.record_types import RECORD_TYPES
from outages.platform.audit.selectors import entries_for, history_of
from outages.platform.errors import NotFound


@dataclass(frozen=True)
class Past:
    label: str
    at: datetime
    existed: bool
    state: dict[str, Any]
    entries: list[Entry]
    """All of the record's, oldest first."""
    last_entry: Entry | None
    """The latest by then."""


@cache
def audited_models() -> dict[str, type[Model]]:
    by_name = {str(model._meta.model_name): model for model in apps.get_models()}
    return {name: by_name[name] for name in RECORD_TYPES}


def record_named(record_type: str, record_id: int) -> Any:
    """None if it has been removed."""
    if record_type not in audited_models():
        message = f"{record_type!r} is not a type of record. Use: {', '.join(RECORD_TYPES)}."
        raise NotFound.because("not_found", message, field="record_type")
    return audited_models()[record_type]._default_manager.filter(pk=record_id).first()


def as_it_stood(
    actor: Actor, record_type: str, record_id: int, at: datetime, *, through: Entry | None = None
) -> Past:
    """`through` tells apart entries of one instant."""
    own = entries_for(actor).filter(record_type=record_type, record_id=record_id)
    record, entries = record_named(record_type, record_id), list(own.order_by("id"))
    origin = _origin(record, entries)
    if not (entries or origin):
        raise NotFound.because("not_found", "The audit trail has nothing on such a record.")
    earlier = [e for e in entries if (e.id <= through.id if through else e.at <= at)]
    last = earlier[-1] if earlier else origin if origin and origin.at <= at else None
    existed = last is not None and last.action != "removed"
    state: dict[str, Any] = {}
    if existed:
        state = _as_loaded(record, entries, earlier) if origin else dict(entries[0].before)
        # An entry can also tell of something beside the record, such as a comment.
        fields = {field.name for field in audited_models()[record_type]._meta.concrete_fields}
        names = fields if origin else fields | set(entries[0].after)
        for entry in earlier:
            state |= {name: value for name, value in entry.after.items() if name in names}
    label = str(record) if record else entries[-1].record_label
    return Past(label, at, existed, state, [*filter(None, [origin]), *entries], last)


def _origin(record: Any, entries: list[Entry]) -> Entry | None:
    """The entry of the load that added it, if it has no first entry of its own."""
    load = getattr(record, "load", None)
    has_own = entries and entries[0].action == "loaded"
    return history_of(load).first() if load and not has_own else None


def _as_loaded(record: Any, entries: list[Entry], earlier: list[Entry]) -> dict[str, Any]:
    """Worked back from the present. A restatement lists only the segments that differ."""
    state = trail.snapshot(record)
    for entry in reversed(entries):
        state |= {name: value for name, value in entry.before.items() if name in state}
    segments = set(getattr(record, "segment_texts", ()))
    for entry in (each for each in reversed(entries) if each not in earlier):
        gone, new = (set(side.get("segments", ())) for side in (entry.before, entry.after))
        segments = segments - new | gone
    return state | ({"segments": sorted(segments)} if segments else {})
