from functools import partial
from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.api import ResourceChangeSerializer, ResourceEndpoint
from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.fields import Dollars
from outages.tariff.api import ValueEndpoint, ValueSerializer
from outages.tariff.services import add_value
from settlement.quotes import movements


class AmountsSerializer(serializers.Serializer[Any]):
    charges_usd = Dollars()
    payments_usd = Dollars()
    backstop_usd = Dollars(help_text="It is in the charges and, as a negative, in the payments.")
    sc = serializers.CharField(allow_blank=True)


class MovementSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    before = AmountsSerializer()
    after = AmountsSerializer()
    change_usd = Dollars()
    is_issued = serializers.BooleanField()


class MovementsSerializer(serializers.Serializer[Any]):
    months = MovementSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField())


class PricedResourceEndpoint(ResourceEndpoint):
    @describe(
        "Preview the dollars that an edit would move",
        body=ResourceChangeSerializer,
        answer=MovementsSerializer,
    )
    @action(detail=True, methods=["post"])
    def preview(self, request: Request, code: str) -> Response:
        found = movements.of_resource(self.get_object(), self.edit())
        return Response(MovementsSerializer(found).data)


class PricedValueEndpoint(ValueEndpoint):
    @describe(
        "Preview the dollars that a value would move",
        body=ValueSerializer,
        answer=MovementsSerializer,
    )
    @action(detail=False, methods=["post"])
    def preview(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        add = partial(add_value, actor=self.actor, now=self.now, **self.body(ValueSerializer))
        return Response(MovementsSerializer(movements.of_value(add)).data)
