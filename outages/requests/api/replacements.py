from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Code, Instant, Megawatts
from outages.requests import selectors, services
from outages.requests.models import Replacement


class MoveSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    start = Instant(source="start_at")
    end = Instant(source="end_at")
    mw = Megawatts()


class ReplacementSerializer(serializers.Serializer[Any]):
    """As much as the unit's SC may know: nothing of the outage but its days."""

    sometimes_null = ("confirmed_at", "declined_at")

    id = serializers.IntegerField()
    resource = serializers.CharField()
    sc = Code()
    asked_by = Code(source="request.sc")
    start = Instant(source="days.start_at")
    end = Instant(source="days.end_at")
    mw = Megawatts()
    awaits_confirmation = serializers.BooleanField()
    confirmed_at = Instant()
    declined_at = Instant()
    in_force = MoveSerializer(many=True)


class ReplacementEndpoint(Endpoint):
    serializer_class = ReplacementSerializer

    def _named(self, pk: str) -> Replacement:
        return selectors.replacement_numbered(self.actor, int(pk))

    @describe("List those between SCs", rows=ReplacementSerializer)
    def list(self, request: Request) -> Response:
        return self.whole_list(selectors.replacements_asked_of(self.actor), ReplacementSerializer)

    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        return self.act(services.confirm_replacement, replacement=self._named(pk))

    @action(detail=True, methods=["post"])
    def decline(self, request: Request, pk: str) -> Response:
        return self.act(services.decline_replacement, replacement=self._named(pk))
