"""Narrows a list to the records that have changed, by what the audit trail holds of them."""

from collections.abc import Mapping
from datetime import datetime
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers

from outages.platform.api.fields import Instant
from outages.platform.audit.models import Entry

POSITION_HEADER = "Audit-Position"
ITSELF = {"": "pk"}


class ChangesSerializer(serializers.Serializer[Any]):
    changed_since = Instant(required=False, help_text="Only what was added or changed since then.")
    changed_after = serializers.IntegerField(
        required=False,
        min_value=0,
        max_value=10**18,
        help_text=f"The same, since an earlier list's {POSITION_HEADER} header. It misses nothing.",
    )


def changed(
    rows: QuerySet[Any],
    paths: Mapping[str, str],
    changed_since: datetime | None = None,
    changed_after: int | None = None,
) -> QuerySet[Any]:
    """`paths` leads from a row to each type of record whose entries count as its own."""
    if changed_since is None and changed_after is None:
        return rows
    entries, meta = Entry.objects.order_by().filter(id__gt=changed_after or 0), rows.model._meta
    if changed_since:
        entries = entries.filter(at__gte=changed_since)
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
