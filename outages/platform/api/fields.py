"""Serializer fields for exact MW, money and market time."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.validators import UniqueValidator

from outages.platform import clock
from outages.platform.fields import (
    MAX_TEXT,
    DollarField,
    InstantField,
    MegawattField,
    SignedMegawattField,
)
from outages.platform.units import MAX_MW, MW_PLACES, mw_string


class Megawatts(serializers.DecimalField):
    lowest_mw = Decimal(0)

    def __init__(self, **options: Any) -> None:
        super().__init__(12, MW_PLACES, min_value=self.lowest_mw, max_value=MAX_MW, **options)

    def to_representation(self, value: Any) -> str:
        return mw_string(Decimal(value))


class SignedMegawatts(Megawatts):
    lowest_mw = -MAX_MW


class Dollars(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(None, 2, **options)


class Instant(serializers.Field[datetime, Any, str, Any]):
    json_schema = {"type": "string", "format": "date-time"}

    def to_internal_value(self, data: Any) -> datetime:
        try:
            value = datetime.fromisoformat(data)
        except (TypeError, ValueError):
            message = "Give an ISO 8601 time, such as 2024-07-08T09:30:00-07:00."
            raise serializers.ValidationError(message) from None
        try:
            return clock.to_instant(value)
        except ValueError as fault:
            raise serializers.ValidationError(str(fault)) from None

    def to_representation(self, value: datetime) -> Any:
        return None if value == clock.OPEN_END else clock.iso_text(value)


class Code(serializers.SlugRelatedField[Any]):
    """A related record, named by its ID in the market."""

    json_schema = {"type": "string"}

    def __init__(self, queryset: QuerySet[Any] | None = None, **options: Any) -> None:
        source: dict[str, Any] = {"read_only": True} if queryset is None else {"queryset": queryset}
        super().__init__(slug_field="code", **source, **options)

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class Word(serializers.CharField):
    """One of some words. The schema lists them, and a service refuses any other."""

    def __init__(self, words: Sequence[str], **options: Any) -> None:
        super().__init__(**options)
        self.json_schema = {"type": "string", "enum": list(words)}


class RecordSerializer(serializers.ModelSerializer[Any]):
    """Shapes a record. Services validate it, so uniqueness is not checked twice."""

    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        MegawattField: Megawatts,
        SignedMegawattField: SignedMegawatts,
        DollarField: Dollars,
        InstantField: Instant,
    }

    def get_unique_together_validators(self) -> list[Any]:
        return []

    def build_standard_field(self, field_name: str, model_field: Any) -> tuple[Any, dict[str, Any]]:
        kind, options = super().build_standard_field(field_name, model_field)
        if checks := options.get("validators"):
            options["validators"] = [e for e in checks if not isinstance(e, UniqueValidator)]
        return kind, options


class PeriodSerializer(RecordSerializer):
    start = Instant(source="start_at")
    end = Instant(source="end_at")


class ReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(
        max_length=MAX_TEXT, allow_blank=True, allow_null=True, default=""
    )

    def validate_reason(self, value: str | None) -> str:
        return value or ""


class CheckSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    section = serializers.CharField()
    passed = serializers.BooleanField()
    severity = serializers.CharField()
    message = serializers.CharField()


class ChecksSerializer(serializers.Serializer[Any]):
    checks = CheckSerializer(many=True)


class ProblemSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    field = serializers.CharField(allow_null=True)
    message = serializers.CharField()
    rule = serializers.CharField(allow_null=True, help_text="The tariff's section.")


class ErrorsSerializer(serializers.Serializer[Any]):
    errors = ProblemSerializer(many=True)  # type: ignore[assignment]


class Extended:
    """A record with further attributes, for a serializer that gives more than the record has."""

    def __init__(self, record: object, /, **more: object) -> None:
        vars(self).update(more, _record=record)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._record, name)
