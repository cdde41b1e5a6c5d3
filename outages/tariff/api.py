from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.models import Role
from outages.platform.api import descriptions
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import RecordSerializer
from outages.tariff import services
from outages.tariff.models import MarketValue
from outages.tariff.months import Month
from outages.tariff.parameters import describe, timelines


class MonthField(serializers.Field[Month, Any, str, Any]):
    json_schema = {"type": "string", "pattern": "^[0-9]{4}-[0-9]{2}$", "examples": ["2024-07"]}

    def to_internal_value(self, data: Any) -> Month:
        try:
            return Month.parse(serializers.CharField().run_validation(data))
        except ValueError as fault:
            raise serializers.ValidationError(str(fault)) from None

    def to_representation(self, value: Month) -> str:
        return str(value)


class ValueSerializer(RecordSerializer):
    class Meta:
        model = MarketValue
        fields: tuple[str, ...] = ("name", "effective_date", "value", "standing", "source")


class DescribedValueSerializer(ValueSerializer):
    label = serializers.CharField()  # type: ignore[assignment]
    unit = serializers.CharField()
    section = serializers.CharField()

    class Meta(ValueSerializer.Meta):
        fields = (*ValueSerializer.Meta.fields, "label", "unit", "section")


class ValueEndpoint(Endpoint):
    @descriptions.describe("List every dated value", rows=DescribedValueSerializer)
    def list(self, request: Request) -> Response:
        values = [describe(value) for timeline in timelines().values() for value in timeline]
        return self.whole_list(values, DescribedValueSerializer)

    @descriptions.describe("Add a value", body=ValueSerializer, answer=DescribedValueSerializer)
    def create(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        added = services.add_value(actor=self.actor, now=self.now, **self.body(ValueSerializer))
        return Response(DescribedValueSerializer(describe(added)).data, 201)
