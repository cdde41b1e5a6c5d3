from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import Code, Instant, RecordSerializer
from outages.platform.api.paging import PagingInStoredOrder
from outages.platform.errors import NotFound
from outages.platform.fields import MAX_TEXT
from outages.requests.selectors import outages_for
from settlement.ucap import exemptions, forms, selectors, services
from settlement.ucap.models import ExemptOutage, Hours, SeasonRating, Study
from settlement.ucap.registers import ANALYSTS
from settlement.ucap.seasons import Method


class StudySerializer(RecordSerializer):
    method = serializers.ChoiceField(Method.choices, default=Method.CAISO)
    hours = serializers.ChoiceField(Hours.choices, default=Hours.CUSHION)
    status = serializers.CharField(read_only=True)
    error = serializers.CharField(source="job.error", read_only=True)

    class Meta:
        model = Study
        read_only_fields = ("notes", "values", "local")
        fields = (
            "id",
            "year",
            "method",
            "hours",
            "history_from",
            "best_three",
            "status",
            "error",
            *read_only_fields,
        )


class SeasonRatingSerializer(RecordSerializer):
    resource = Code()
    sc = Code()

    class Meta:
        model = SeasonRating
        fields = (
            *("id", "resource", "sc", "season", "basis", "factor_pct", "nqc_mw", "ucap_mw"),
            *("months", "years", "costs"),
        )


class ExtentSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    count = serializers.IntegerField()
    first_at = Instant(allow_null=True)
    last_at = Instant(allow_null=True)


class StudyEndpoint(RecordEndpoint):
    records = staticmethod(selectors.studies_for)
    serializer_class = StudySerializer
    filterset_class = forms.StudyFilters

    @describe("Queue a study", status=202)
    def create(self, request: Request) -> Response:
        self.actor.require(*ANALYSTS)
        body = self.body(StudySerializer)
        return self.answer(services.start_study(actor=self.actor, now=self.now, **body), 202)

    @describe("List the inputs on file", rows=ExtentSerializer)
    @action(detail=False)
    def inputs(self, request: Request) -> Response:
        return self.whole_list(selectors.inputs_for(self.actor), ExtentSerializer)

    @describe("List its ratings", pages=SeasonRatingSerializer)
    @action(detail=True, pagination_class=PagingInStoredOrder)
    def ratings(self, request: Request, pk: str) -> Response:
        rows = selectors.ratings_for(self.actor).filter(study=self.get_object())
        return self.listing(rows, SeasonRatingSerializer)

    @action(detail=True, methods=["post"])
    def adopt(self, request: Request, pk: str) -> Response:
        return self.act(services.adopt_study, study=self.get_object())


class ExemptOutageSerializer(RecordSerializer):
    outage = serializers.IntegerField(source="outage_id")
    justification = serializers.CharField(max_length=MAX_TEXT)
    received_at = Instant(read_only=True)

    class Meta:
        model = ExemptOutage
        read_only_fields = ("status", "reason")
        fields = ("id", "outage", "cause", "justification", "received_at", *read_only_fields)


class ExemptOutageEndpoint(RecordEndpoint):
    records = staticmethod(selectors.exemptions_for)
    serializer_class = ExemptOutageSerializer
    filterset_class = forms.ExemptionFilters

    def create(self, request: Request) -> Response:
        self.actor.require(Role.SC)
        body = self.body(ExemptOutageSerializer)
        if not (outage := outages_for(self.actor).filter(pk=(pk := body.pop("outage_id"))).first()):
            raise NotFound.because("not_found", f"You have no outage {pk}.", field="outage")
        filed = exemptions.request_exemption(actor=self.actor, now=self.now, outage=outage, **body)
        return self.answer(filed, 201)

    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        return self.act(exemptions.approve, exemption=self.get_object())

    @action(detail=True, methods=["post"])
    def deny(self, request: Request, pk: str) -> Response:
        return self.act(exemptions.deny, exemption=self.get_object())

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(exemptions.withdraw, exemption=self.get_object())
