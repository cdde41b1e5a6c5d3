from typing import Any

from rest_framework import serializers

from outages.platform.accounts.models import User
from outages.platform.api.fields import Code, Dollars, Instant, RecordSerializer
from outages.tariff.months import Month
from settlement.statements.explaining import export
from settlement.statements.models import (
    Allocation,
    BackstopLine,
    Difference,
    Line,
    MissedOffer,
    OtherLine,
    Pool,
    Run,
)


def _mwh() -> serializers.DecimalField:
    return serializers.DecimalField(None, 4)


class StatementSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField()
    issued_at = Instant()
    issued_by = serializers.StringRelatedField[User]()
    disputes_close_at = Instant()


class RunSerializer(RecordSerializer):
    month = serializers.CharField()
    requested_by = serializers.StringRelatedField[User]()
    progress_pct = serializers.IntegerField(source="job.progress_pct", default=100)
    error = serializers.CharField(source="job.error", default="")
    statement = StatementSerializer(allow_null=True)
    stale = serializers.SerializerMethodField()

    class Meta:
        model = Run
        fields = (
            *("id", "status", "month", "rules", "edition", "progress_pct", "error"),
            *("requested_by", "requested_at", "finished_at", "notes", "values"),
            *("statement", "revises", "stale", "method"),
        )

    def get_stale(self, run: Run) -> list[str]:
        return list(run.freshness.reasons) if run.is_stale else []


class StartSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    rules = serializers.CharField(required=False)
    standard = serializers.DecimalField(
        9, 6, source="standard_pct", required=False, allow_null=True
    )

    def validate_month(self, text: str) -> Month:
        try:
            return Month.parse(text)
        except ValueError as fault:
            raise serializers.ValidationError(str(fault)) from None


class PoolSerializer(RecordSerializer):
    class Meta:
        model = Pool
        fields = (
            *("product", "opening_usd", "charges_usd", "payments_usd", "closing_usd"),
            *("is_capped", "is_advisory"),
        )


class LineSerializer(RecordSerializer):
    month = serializers.CharField(source="run.month")
    resource_id = serializers.CharField(source="resource.code")
    sc = Code()
    pool = serializers.CharField(source="pool.product")
    is_advisory = serializers.BooleanField(source="pool.is_advisory")

    class Meta:
        model = Line
        fields: tuple[str, ...] = (
            *("id", *export.COLUMNS, "eligible_mw", "notes"),
            *("margin_mwh", "pool", "is_advisory", "charge_code"),
        )


class DaySerializer(serializers.Serializer[Any]):
    sometimes_null = ("market", "weight", "category")

    date = serializers.DateField()
    owed_mwh = _mwh()
    met_mwh = _mwh()
    market = serializers.CharField()
    weight = serializers.DecimalField(None, 4)
    category = serializers.IntegerField()


class HourSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    hour_ending = serializers.IntegerField()
    owed_mwh = _mwh()
    met_mwh = _mwh()


class MissedHourSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    hour_ending = serializers.IntegerField()
    unoffered_mwh = _mwh()
    uneconomic_mwh = _mwh()
    generated_mwh = _mwh()
    ancillary_mwh = serializers.DecimalField(None, 4, allow_null=True)
    ruc_mwh = serializers.DecimalField(None, 4, allow_null=True)


class PartSerializer(RecordSerializer):
    resource_id = serializers.CharField(source="resource.code")
    sc = Code()


class FiguresSerializer(RecordSerializer):
    class Meta:
        model = Line
        fields = ("id", "obligation_mw", "availability_pct", "charge_usd", "payment_usd")


class DifferenceSerializer(PartSerializer):
    before = FiguresSerializer()
    after = FiguresSerializer()

    class Meta:
        model = Difference
        fields = (
            "resource_id",
            "sc",
            "product",
            "before",
            "after",
            "change_usd",
            "is_indirect",
            "causes",
        )


class BackstopLineSerializer(PartSerializer):
    sc = Code(allow_null=True)
    lse = Code(allow_null=True)

    class Meta:
        model = BackstopLine
        fields = ("id", "designation", "resource_id", "sc", "lse", "mw", "days", "net_usd")


class MissedOfferSerializer(PartSerializer):
    class Meta:
        model = MissedOffer
        fields = (
            *("id", "resource_id", "sc", "market", "hours"),
            *("unoffered_mwh", "uneconomic_mwh", "generated_mwh", "ancillary_mwh", "ruc_mwh"),
        )


class AllocationSerializer(RecordSerializer):
    lse = Code()
    pool = serializers.CharField(source="pool.product")
    charge_code = serializers.IntegerField(allow_null=True)

    class Meta:
        model = Allocation
        fields = ("lse", "pool", "share_pct", "amount_usd", "charge_code")


class DueDateSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    due_date = serializers.DateField()


class RecomputedSerializer(serializers.Serializer[Any]):
    lines = serializers.IntegerField()
    mismatches = serializers.IntegerField()


class ScSerializer(serializers.Serializer[Any]):
    sc = serializers.CharField(default="", allow_blank=True, help_text="For one SC's statement.")


class WorkingSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    working = serializers.CharField()
    result = serializers.CharField()
    section = serializers.CharField()


class ExplainedLineSerializer(LineSerializer):
    steps = WorkingSerializer(many=True)
    days = DaySerializer(many=True)

    class Meta(LineSerializer.Meta):
        fields = (*LineSerializer.Meta.fields, "steps", "days")


class ExplainedBackstopLineSerializer(BackstopLineSerializer):
    steps = WorkingSerializer(many=True)

    class Meta(BackstopLineSerializer.Meta):
        fields = (*BackstopLineSerializer.Meta.fields, "steps")  # type: ignore[assignment]


class OtherLineSerializer(RecordSerializer):
    sc = Code(allow_null=True)
    lse = Code(allow_null=True)

    class Meta:
        model = OtherLine
        fields: tuple[str, ...] = (
            "id",
            "kind",
            "sc",
            "lse",
            "pool",
            "net_usd",
            "change_usd",
            "cause",
        )


class NettedDaySerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    ahead_cost_usd = Dollars()
    ahead_revenue_usd = Dollars()
    later_cost_usd = Dollars(help_text="In RUC and real time.")
    later_revenue_usd = Dollars()
    paid_usd = Dollars()


class ExplainedOtherLineSerializer(OtherLineSerializer):
    steps = WorkingSerializer(many=True)
    days = NettedDaySerializer(many=True)

    class Meta(OtherLineSerializer.Meta):
        fields = (*OtherLineSerializer.Meta.fields, "steps", "days")


class ExplainedMissedOfferSerializer(MissedOfferSerializer):
    missed = MissedHourSerializer(many=True)

    class Meta(MissedOfferSerializer.Meta):
        fields = (*MissedOfferSerializer.Meta.fields, "missed")  # type: ignore[assignment]


class HourStretchSerializer(serializers.Serializer[Any]):
    start = Instant()
    end = Instant()
    steps = WorkingSerializer(many=True)


class CauseSerializer(serializers.Serializer[Any]):
    text = serializers.CharField()
    url = serializers.CharField()
    section = serializers.CharField()


class HoursSerializer(HourSerializer):
    """Gives one hour. It also describes the list, which the same route gives with no `hour`."""

    sometimes_absent = (
        *("results", "next", "date", "hour_ending"),
        *("owed_mwh", "met_mwh", "stretches", "records"),
    )

    results = HourSerializer(many=True, help_text="Only with no `hour`.")
    next = serializers.CharField(allow_null=True)
    stretches = HourStretchSerializer(many=True)
    records = CauseSerializer(many=True)

    def to_representation(self, instance: Any) -> dict[str, Any]:
        for name in ("results", "next"):
            self.fields.pop(name, None)
        return super().to_representation(instance)
