from typing import Any

from rest_framework import serializers

from outages.platform.api.fields import Instant, Megawatts


class DeadlineSerializer(serializers.Serializer[Any]):
    month = serializers.CharField(source="duty.month")
    is_statement = serializers.BooleanField(
        source="duty.is_statement", help_text="It is for `ra_share_mw`, and not for substitutes."
    )
    status = serializers.CharField(source="duty.status")
    assessed_at = Instant(source="duty.assessed_at")
    due_at = Instant(source="duty.due_at")
    mw = Megawatts(allow_null=True, help_text="The substitutes due, on the worst day.")
    short_mw = Megawatts()


class _DutyDaySerializer(serializers.Serializer[Any]):
    date = serializers.DateField(source="first_date")
    duty_mw = Megawatts()
    covered_mw = Megawatts()
    short_mw = Megawatts()


class DutySerializer(serializers.Serializer[Any]):
    days = _DutyDaySerializer(many=True)
    deadlines = DeadlineSerializer(many=True)
