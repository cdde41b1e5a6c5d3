"""Query parameters for the schema, from the form, filters or serializer that reads them."""

from collections.abc import Iterator
from typing import Any

from django import forms
from rest_framework import serializers

IDEMPOTENCY_KEY = {
    "in": "header",
    "name": "Idempotency-Key",
    "description": "A repeat with the same key gets the first answer, and does not act again.",
    "schema": {"type": "string", "maxLength": 255},
}
TYPES: tuple[tuple[Any, dict[str, str]], ...] = (
    (forms.DateField, {"type": "string", "format": "date"}),
    (forms.DecimalField, {"type": "number"}),
    ((forms.IntegerField, serializers.IntegerField), {"type": "integer"}),
    (forms.BooleanField, {"type": "boolean"}),
)


def of(source: Any) -> Iterator[dict[str, Any]]:
    is_filters = hasattr(source, "base_filters")
    fields = {n: e.field for n, e in source.base_filters.items()} if is_filters else source().fields
    for name, field in fields.items():
        schema: dict[str, Any] = next(
            (each for kind, each in TYPES if isinstance(field, kind)), {"type": "string"}
        )
        if choices := [str(key) for key in dict(getattr(field, "choices", ())) if key != ""]:
            schema = {"type": "string", "enum": choices}
        hint = str(field.help_text or field.label or "")
        yield {"in": "query", "name": name, "required": field.required, "schema": schema} | (
            {"description": hint} if hint else {}
        )
