"""Narrows a list to the records that have changed, by what the audit trail holds of them."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers

from outages.platform.accounts.actors import Actor
from outages.platform.api.fields import Instant
from outages.platform.audit.models import Entry
from outages.platform.errors import Conflict

POSITION_HEADER, MARK_HEADER = "Audit-Position", "Audit-Mark"
ITSELF = {"": "pk"}
_MARK = re.compile(r"([0-9]{1,18})(?:-([0-9a-f]{12}))?")

Handover = Callable[[Actor, QuerySet[Entry]], bool]
"""Whether those entries may have moved other records into or out of an SC's sight."""
_handovers: list[Handover] = []


def register_handover(test: Handover) -> Handover:
    """Called from an app's `api` module."""
    _handovers.append(test)
    return test


def head() -> dict[str, str]:
    """The headers that say where the trail ends. Only the mark can tell a restored trail."""
    number, digest = Entry.objects.values_list("id", "digest").first() or (0, "")
    return {POSITION_HEADER: str(number), MARK_HEADER: f"{number}-{digest[:12]}".rstrip("-")}


class _Position(serializers.CharField):
    def to_internal_value(self, data: Any) -> Any:
        if not (found := _MARK.fullmatch(str(data))):
            raise serializers.ValidationError(f"Give an {MARK_HEADER} or {POSITION_HEADER} header.")
        number = int(found[1])
        known = Entry.objects.filter(id=number, digest__startswith=found[2] or "")
        if number and not known.exists():
            message = (
                "The audit trail has no such position. If the database was restored, read the "
                "whole list again."
            )
            raise Conflict.because("unknown_position", message, field="changed_after")
        return number


class ChangesSerializer(serializers.Serializer[Any]):
    changed_since = Instant(required=False, help_text="Only what was added or changed since then.")
    changed_after = _Position(
        required=False,
        help_text=f"The same, since an earlier list's {MARK_HEADER} or {POSITION_HEADER} header. "
        "It misses nothing.",
    )


def entries_since(
    changed_since: datetime | None = None, changed_after: int | None = None
) -> QuerySet[Entry]:
    entries = Entry.objects.order_by().filter(id__gt=changed_after or 0)
    return entries.filter(at__gte=changed_since) if changed_since else entries


def changed(
    rows: QuerySet[Any],
    paths: Mapping[str, str],
    changed_since: datetime | None = None,
    changed_after: int | None = None,
) -> QuerySet[Any]:
    """`paths` leads from a row to each type of record whose entries count as its own."""
    if changed_since is None and changed_after is None:
        return rows
    entries, meta = entries_since(changed_since, changed_after), rows.model._meta
    if meta.model is Entry:
        return rows & entries
    by_type = {name or meta.model_name: path for name, path in paths.items()}
    if any(field.name == "load" for field in meta.concrete_fields):
        by_type["load"] = "load"  # A load's many new rows share its one entry.
    matches = (
        Q(**{f"{path}__in": entries.filter(record_type=name).values("record_id")})
        for name, path in by_type.items()
    )
    return rows.filter(pk__in=meta.default_manager.filter(reduce(or_, matches)).values("pk"))


def removals(rows: QuerySet[Any], entries: QuerySet[Entry]) -> QuerySet[Entry]:
    return entries.filter(record_type=rows.model._meta.model_name, action="removed")


def sight_changed(actor: Actor, rows: QuerySet[Any], entries: QuerySet[Entry]) -> bool:
    """Whether records may have entered or left the actor's list with no entry of their own.

    An SC is not told which rows were deleted, since some may have been a rival's.
    """
    own = entries.filter(record_type="user", record_id=actor.user.pk if actor.user else 0)
    fields = (name for each in own.filter(action="updated") for name, _, _ in each.changes)
    if not {"role", "organisation"}.isdisjoint(fields):
        return True
    if actor.regulator_id:
        return entries.filter(record_type="jurisdiction").exists()
    if not actor.is_sc:
        return False
    return removals(rows, entries).exists() or any(test(actor, entries) for test in _handovers)
