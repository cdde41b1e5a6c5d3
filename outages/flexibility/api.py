from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.flexibility import asking, study, submissions
from outages.flexibility.forms import NeedForm, TotalsForm
from outages.flexibility.registers import KEEPERS
from outages.flexibility.services import adopt_need
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Instant, Megawatts, SignedMegawatts
from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.registers.adoption_api import AdoptedSerializer, AdoptionSerializer


class _RiseSerializer(serializers.Serializer[Any]):
    start = Instant()
    load_mw = SignedMegawatts()
    wind_mw = SignedMegawatts()
    solar_mw = SignedMegawatts()
    net_mw = Megawatts()


class _NeedShareSerializer(serializers.Serializer[Any]):
    lse = serializers.CharField(allow_null=True, help_text="Null for demand that is no LSE's here.")
    peak_mw = Megawatts()
    part_pct = serializers.DecimalField(None, 4)
    ramp_mw = SignedMegawatts()
    reserve_mw = Megawatts()
    mw = Megawatts()
    in_force_mw = Megawatts(allow_null=True)
    working = serializers.CharField()


class _NeedSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    mw = Megawatts()
    ramp_mw = Megawatts()
    reserve_mw = Megawatts()
    reserve_working = serializers.CharField()
    peak_mw = Megawatts()
    is_demand_alone = serializers.BooleanField(help_text="No wind or solar is on file.")
    is_whole = serializers.BooleanField(help_text="Every day is on file, so it can be adopted.")
    rises = _RiseSerializer(source="rises_mw", many=True)
    shares = _NeedShareSerializer(many=True)


class _NeedYearSerializer(serializers.Serializer[Any]):
    year = serializers.IntegerField()
    readings_year = serializers.IntegerField()
    digest = serializers.CharField()
    results = _NeedSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class _NeedAdoptionSerializer(AdoptionSerializer):
    readings_year = serializers.IntegerField(
        min_value=FIRST_YEAR, max_value=LAST_YEAR, required=False
    )


class _SubmittedTotalsSerializer(serializers.Serializer[Any]):
    year = serializers.IntegerField()
    lses = serializers.IntegerField()
    wind_mw = Megawatts()
    solar_pv_mw = Megawatts()
    solar_thermal_mw = Megawatts()
    behind_the_meter_mw = Megawatts()


class NeedEndpoint(Endpoint):
    @describe("Compute a year's flexible need", answer=_NeedYearSerializer, query=NeedForm)
    def list(self, request: Request) -> Response:
        year, readings_year = asking.need_years(self.query(NeedForm).cleaned_data, self.now)
        needs = study.needs_for(self.actor, year, readings_year)
        answer = {"year": year, "readings_year": readings_year, "digest": study.digest(needs)}
        return Response(_NeedYearSerializer(answer | {"results": needs, "next": None}).data)

    @describe(
        "Make its shares the requirements", body=_NeedAdoptionSerializer, answer=AdoptedSerializer
    )
    @action(detail=False, methods=["post"])
    def adopt(self, request: Request) -> Response:
        self.actor.require(*KEEPERS)
        body = self.body(_NeedAdoptionSerializer)
        changed = adopt_need(actor=self.actor, now=self.now, **body)
        return Response(AdoptedSerializer({"changed": changed}).data)

    @describe("Total the LSEs' wind and solar", rows=_SubmittedTotalsSerializer, query=TotalsForm)
    @action(detail=False)
    def totals(self, request: Request) -> Response:
        closed = asking.last_closed_year(self.now)
        year = self.query(TotalsForm).cleaned_data["year"] or closed
        rows = submissions.totals_for(self.actor, year, closed=closed)
        return self.whole_list(rows, _SubmittedTotalsSerializer)
