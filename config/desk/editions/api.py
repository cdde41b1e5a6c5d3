from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from config.desk.editions.effects import effects_of
from config.desk.editions.forms import SwitchForm
from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.requests.rules.editions import EDITIONS, edition_at


class _EditionSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    title = serializers.CharField()
    audience = serializers.CharField()
    kinds = serializers.ListField(child=serializers.CharField())
    is_in_force = serializers.BooleanField()


class _OpenRequestSerializer(serializers.Serializer[Any]):
    outage = serializers.IntegerField(source="outage.pk")
    stays = serializers.CharField()
    if_received = serializers.CharField()


class _ShowingDatesSerializer(serializers.Serializer[Any]):
    period = serializers.CharField()
    notice_date = serializers.DateField(source="after.notice_date")
    correction_date = serializers.DateField(source="after.correction_date")
    previous_correction_date = serializers.DateField(source="before.correction_date")


class _EffectsSerializer(serializers.Serializer[Any]):
    requests = _OpenRequestSerializer(many=True)
    request_count = serializers.IntegerField()
    substitution_count = serializers.IntegerField()
    showings = _ShowingDatesSerializer(many=True)


class EditionEndpoint(Endpoint):
    """A switch is a market value, `outage_edition`."""

    @describe("List the editions of the outage rules", rows=_EditionSerializer)
    def list(self, request: Request) -> Response:
        current = edition_at(self.now)
        rows = [
            {**vars(each), "title": str(each), "is_in_force": each is current}
            for each in EDITIONS.values()
        ]
        return self.whole_list(rows, _EditionSerializer)

    @describe("Preview a switch", answer=_EffectsSerializer, query=SwitchForm)
    @action(detail=False)
    def effects(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        asked = self.query(SwitchForm).cleaned_data
        edition, day = EDITIONS[asked["edition"]], asked["effective_date"]
        found = effects_of(actor=self.actor, now=self.now, edition=edition, effective_date=day)
        return Response(_EffectsSerializer(found).data)
