from datetime import datetime
from decimal import Decimal
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from outages.platform.accounts.models import User, validate_code
from outages.platform.api.fields import (
    CheckSerializer,
    Code,
    Dollars,
    Instant,
    Megawatts,
    PeriodSerializer,
    ReasonSerializer,
    Word,
)
from outages.platform.clock import OPEN_END
from outages.platform.fields import MAX_TEXT
from outages.platform.web.rows import MOST_ROWS
from outages.requests.api.duties import DeadlineSerializer
from outages.requests.judging.change_comparison import between, difference
from outages.requests.models import (
    MAX_RETURN_MINUTES,
    Change,
    Correction,
    Kind,
    Link,
    Outage,
    Segment,
)
from outages.requests.rules.kinds import SUGGESTED
from outages.tariff.steps import Steps


class RequestSerializer(PeriodSerializer):
    filed_by = serializers.StringRelatedField[User]()
    decided_by = serializers.StringRelatedField[User]()

    FIELDS = (
        "id",
        "status",
        "start",
        "end",
        "received_at",
        "filed_by",
        "decided_at",
        "decided_by",
        "reason",
    )


class SegmentSerializer(PeriodSerializer):
    class Meta:
        model = Segment
        fields = ("start", "end", "curtailment_mw")


@extend_schema_field(SegmentSerializer(many=True))
class Curve(serializers.Field[Steps, Any, Any, Any]):
    def to_representation(self, value: Steps) -> Any:
        steps = [Segment(start_at=a, end_at=b, curtailment_mw=mw) for a, b, mw in value.spans()]
        return SegmentSerializer(steps, many=True).data


class ShareSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    mw = Megawatts()


class RecordedStretchSerializer(serializers.Serializer[Any]):
    start = Instant(source="start_at")
    end = Instant(source="end_at")
    before_mw = Megawatts(source="approved_mw")
    after_mw = Megawatts(source="asked_mw")


class CorrectionSerializer(RequestSerializer):
    resource = Code()
    summary = serializers.CharField()
    difference = serializers.SerializerMethodField()

    class Meta:
        model = Correction
        fields = (
            *RequestSerializer.FIELDS,
            *("outage", "resource", "summary", "curtailment_mw", "difference"),
            *("nature_of_work", "justification", "is_late", "stake_usd"),
        )

    @extend_schema_field(RecordedStretchSerializer(many=True))
    def get_difference(self, correction: Correction) -> Any:
        stretches = between(correction.previous, correction.asked)
        return RecordedStretchSerializer(stretches, many=True).data


class OutageSerializer(RequestSerializer):
    resource = Code()
    sc = Code()
    mrid = serializers.CharField(source="any_mrid", allow_null=True)
    charging_mw = Megawatts(allow_null=True)
    energy_mwh = Megawatts(allow_null=True)
    ra_share_mw = Megawatts(allow_null=True)
    waits = CorrectionSerializer(many=True, help_text="Corrections that await a coordinator.")
    schedule = Curve()
    actual_start = Instant(source="actual_start_at")
    actual_end = Instant(source="actual_end_at")
    replacements = ShareSerializer(many=True)

    class Meta:
        model = Outage
        fields = (
            *RequestSerializer.FIELDS,
            *("resource", "sc", "kind", "nature_of_work", "curtailment_mw", "description"),
            *("discovered_at", "reported_late", "immediate_repair", "mrid"),
            *("version", "schedule", "actual_start", "actual_end", "emergency_return_minutes"),
            *("replacements", "excused_by_notice", "condition_due_at", "follows", "link"),
            *("charging_mw", "waits", "edition", "ra_share_mw", "duty_waived"),
            *("energy_mwh", "first_of_series"),
        )


class ActedOutageSerializer(OutageSerializer):
    """The answer to a filing or an edit. Each further field is there when it has news."""

    sometimes_absent = ("took_effect", "overlaps")

    took_effect = RecordedStretchSerializer(
        many=True, required=False, help_text="Of an edit: the MW that are now otherwise."
    )
    overlaps = serializers.ListField(
        child=serializers.IntegerField(),
        required=False,
        help_text="Of a filing: the resource's other outages of the same time.",
    )

    class Meta(OutageSerializer.Meta):
        fields = (*OutageSerializer.Meta.fields, "took_effect", "overlaps")  # type: ignore[assignment]


class StretchSerializer(serializers.Serializer[Any]):
    start = Instant(source="start_at")
    end = Instant(source="end_at")
    approved_mw = Megawatts()
    asked_mw = Megawatts()


class ChangeSerializer(RequestSerializer):
    resource = Code()
    schedule = Curve()
    difference = serializers.SerializerMethodField()
    replacements = ShareSerializer(many=True)
    charging_mw = Megawatts(allow_null=True)
    energy_mwh = Megawatts(allow_null=True)

    class Meta:
        model = Change
        fields = (
            *RequestSerializer.FIELDS,
            *("outage", "resource", "kind", "previous_kind", "curtailment_mw", "schedule"),
            *("difference", "description", "justification", "immediate_repair"),
            *("emergency_return_minutes", "replacements", "edition", "charging_mw", "energy_mwh"),
        )

    @extend_schema_field(StretchSerializer(many=True))
    def get_difference(self, change: Change) -> Any:
        return StretchSerializer(difference(change), many=True).data


class StepSerializer(serializers.Serializer[Any]):
    start = Instant()
    curtailment_mw = Megawatts()


class StatementSerializer(serializers.Serializer[Any]):
    """What an SC states both when it files and when it edits."""

    kind = Word(Kind.values)
    nature_of_work = serializers.CharField(help_text="One of CAISO's codes, as PLANT_TROUBLE.")
    start = Instant(source="start_at")
    end = Instant(source="end_at", allow_null=True, default=None)
    curtailment_mw = Megawatts()
    description = serializers.CharField(max_length=MAX_TEXT, allow_blank=True)
    charging_mw = Megawatts(required=False, allow_null=True, help_text="If not the MW lost.")
    energy_mwh = Megawatts(
        required=False, allow_null=True, help_text="For storage: how much less it can hold."
    )
    ra_share_mw = Megawatts(
        required=False, allow_null=True, help_text="Beside an export: the MW that fall on RA."
    )
    mrid = serializers.CharField(
        max_length=64, required=False, allow_null=True, validators=[validate_code]
    )
    discovered_at = Instant(required=False, allow_null=True)
    immediate_repair = serializers.BooleanField(required=False)
    steps = serializers.ListField(child=StepSerializer(), max_length=MOST_ROWS, required=False)
    emergency_return_minutes = serializers.IntegerField(
        min_value=0, max_value=MAX_RETURN_MINUTES, required=False, allow_null=True
    )
    replacements = serializers.ListField(
        child=ShareSerializer(), max_length=MOST_ROWS, required=False
    )

    def validate_end(self, value: datetime | None) -> datetime:
        return value or OPEN_END

    def validate_steps(self, steps: list[dict[str, Any]]) -> tuple[tuple[datetime, Decimal], ...]:
        return tuple((step["start"], step["curtailment_mw"]) for step in steps)

    def validate_replacements(self, shares: list[dict[str, Any]]) -> list[tuple[str, Decimal]]:
        return [(share["resource"], share["mw"]) for share in shares]


class FilingSerializer(StatementSerializer):
    resource = serializers.CharField()
    kind = Word([*Kind.values, SUGGESTED])
    follows = serializers.IntegerField(required=False, allow_null=True)
    link = Word(["", *Link.values], required=False, allow_blank=True)
    draft = serializers.BooleanField(required=False)
    separate = serializers.BooleanField(
        source="is_separate", required=False, help_text="It repeats no outage that is on file."
    )


class EditSerializer(StatementSerializer, ReasonSerializer):
    """A field that is left out keeps its value. DRF's `partial` would loosen the rows too."""

    version = serializers.IntegerField()
    mw_from = serializers.ChoiceField(
        ["now", "start"],
        required=False,
        help_text="For a running outage. With no steps, it is now.",
    )

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for name in StatementSerializer().get_fields():
            fields[name].required, fields[name].default = False, serializers.empty
        return fields


class ActionSerializer(ReasonSerializer):
    version = serializers.IntegerField(required=False, allow_null=True)


class StartSerializer(ActionSerializer):
    start = Instant(source="start_at")


class ReturnSerializer(ActionSerializer):
    start = Instant(source="start_at", required=False, allow_null=True)
    end = Instant(source="end_at")


class OptionSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    is_open = serializers.BooleanField()
    is_suggested = serializers.BooleanField()
    obstacle = serializers.CharField()
    opens_at = Instant(allow_null=True)
    last_at = Instant(allow_null=True)
    treatment = serializers.CharField()


class OutlookSerializer(serializers.Serializer[Any]):
    availability_pct = serializers.DecimalField(None, 4, allow_null=True)
    charge_usd = Dollars()


class QuoteLineSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    resource = serializers.CharField()
    product = serializers.CharField()
    before = OutlookSerializer()
    after = OutlookSerializer()


class QuoteSerializer(serializers.Serializer[Any]):
    lines = QuoteLineSerializer(many=True)
    before_usd = Dollars()
    after_usd = Dollars()
    cost_usd = Dollars(allow_null=True)
    saving_usd = Dollars()
    notes = serializers.ListField(child=serializers.CharField())


class CheaperSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(allow_null=True)
    added_usd = Dollars()
    saving_usd = Dollars()
    message = serializers.CharField()


class PreviewSerializer(serializers.Serializer[Any]):
    checks = CheckSerializer(many=True)
    treatment = serializers.CharField()
    ra_lost_mw = Megawatts()
    kinds = OptionSerializer(many=True)
    explanation_due_at = Instant(allow_null=True)
    replacement_mw = Megawatts(allow_null=True)
    spare = ShareSerializer(many=True)
    effect = serializers.CharField()
    needs_change_request = serializers.BooleanField()
    price = QuoteSerializer(allow_null=True)
    repeats = serializers.IntegerField(source="repeats.pk", allow_null=True)
    deadlines = DeadlineSerializer(many=True)
    condition_due_at = Instant(allow_null=True)
    kind = serializers.CharField(allow_null=True, help_text="Of a filing: what it is filed as.")
    cheaper = CheaperSerializer(allow_null=True, help_text="An open kind that would cost less.")
