from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.actors import STAFF
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.units import mw_string
from outages.requests.capacity.headroom import daily_headroom
from outages.tariff.api import MonthField
from outages.tariff.months import Month


class Level(serializers.Field[Any, Any, str, Any]):
    json_schema = {"type": "string", "format": "decimal"}

    def to_representation(self, value: Any) -> str:
        return mw_string(value)


class HeadroomSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    required_mw = Level(allow_null=True)
    available_mw = Level()
    available_after_mw = Level()
    headroom_mw = Level(allow_null=True)
    headroom_after_mw = Level(allow_null=True)


class MonthSerializer(serializers.Serializer[Any]):
    month = MonthField(required=False)


class HeadroomEndpoint(Endpoint):
    @describe("List a month's daily RA headroom", rows=HeadroomSerializer, query=MonthSerializer)
    def list(self, request: Request) -> Response:
        self.actor.require(*STAFF)
        month = self.parameters(MonthSerializer).get("month", Month.of(self.now))
        return self.whole_list(daily_headroom(month.start_at, month.end_at), HeadroomSerializer)
