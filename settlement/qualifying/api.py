from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Megawatts
from outages.platform.clock import market_date
from outages.registers.adoption_api import AdoptedSerializer, AdoptionSerializer, YearQuery
from settlement.qualifying import figures
from settlement.qualifying.services import adopt_year


class _FigureSerializer(serializers.Serializer[Any]):
    mw = Megawatts()
    working = serializers.CharField()
    section = serializers.CharField()
    is_assumed = serializers.BooleanField()
    is_stand_in = serializers.BooleanField(help_text="It is not computed, so it is never adopted.")


class _QualifiedSerializer(serializers.Serializer[Any]):
    resource_id = serializers.CharField(source="resource.code")
    month = serializers.CharField()
    nqc = _FigureSerializer()
    efc = _FigureSerializer()
    nqc_in_force_mw = Megawatts(allow_null=True)
    efc_in_force_mw = Megawatts(allow_null=True)
    sold_mw = Megawatts()


class _QualifiedYearSerializer(serializers.Serializer[Any]):
    year = serializers.IntegerField()
    digest = serializers.CharField()
    results = _QualifiedSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class QualifyingEndpoint(Endpoint):
    @describe("Compute a year's NQC and EFC", answer=_QualifiedYearSerializer, query=YearQuery)
    def list(self, request: Request) -> Response:
        year = self.parameters(YearQuery).get("year", market_date(self.now).year + 1)
        found = figures.qualify(self.actor, year)
        answer = {"year": year, "digest": figures.digest(found), "results": found, "next": None}
        return Response(_QualifiedYearSerializer(answer).data)

    @describe("Put them in force", body=AdoptionSerializer, answer=AdoptedSerializer)
    @action(detail=False, methods=["post"])
    def adopt(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        changed = adopt_year(actor=self.actor, now=self.now, **self.body(AdoptionSerializer))
        return Response(AdoptedSerializer({"changed": changed}).data)
