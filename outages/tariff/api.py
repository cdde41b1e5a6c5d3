from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.models import Role
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import RecordSerializer
from outages.tariff import services
from outages.tariff.models import MarketValue
from outages.tariff.months import Month
from outages.tariff.parameters import describe, timelines


class MonthField(serializers.Field[Month, Any, str, Any]):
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
        fields = ("name", "effective_date", "value", "standing", "source")


class ValueEndpoint(Endpoint):
    def list(self, request: Request) -> Response:
        values = [describe(value) for timeline in timelines().values() for value in timeline]
        return Response({"results": values, "next": None})

    def create(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        added = services.add_value(actor=self.actor, now=self.now, **self.body(ValueSerializer))
        return Response(describe(added), 201)
