from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.selectors import resource_named
from outages.platform.accounts.models import Role
from outages.platform.api.changes import ITSELF
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import ReadEndpoint, RecordEndpoint
from outages.platform.api.fields import (
    Code,
    Dollars,
    Instant,
    Megawatts,
    ReasonSerializer,
    RecordSerializer,
)
from outages.platform.fields import MAX_TEXT, validate_year
from settlement.backstop import contents, forms, ranking, selectors
from settlement.backstop.models import Case, Designation, Payer, Report
from settlement.backstop.services import cases, designations, reports


class PayerSerializer(RecordSerializer):
    lse = Code()

    class Meta:
        model = Payer
        fields = ("lse", "mw")


class CaseSerializer(RecordSerializer):
    tac_areas = serializers.ListField(
        child=serializers.CharField(max_length=32), required=False, max_length=20
    )
    description = serializers.CharField(max_length=MAX_TEXT)
    period = serializers.CharField(source="showing.period", read_only=True, allow_null=True)
    payers = PayerSerializer(many=True, read_only=True)

    class Meta:
        model = Case
        read_only_fields = ("status", "end_date", "extends", "seed")
        fields = (
            *("id", "kind", "need_mw", "start_date", "expected_end_date", "local_area"),
            *("tac_areas", "description", "period", "payers", *read_only_fields),
        )


class CandidateSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    mw = Megawatts()
    least_mw = Megawatts()
    free_mw = Megawatts()
    effectiveness_pct = serializers.DecimalField(5, 2, allow_null=True)
    price_usd = Dollars()
    draw = serializers.CharField()
    ucap_factor = serializers.DecimalField(7, 6, help_text="The need that each MW meets.")


class OfferingSerializer(ReasonSerializer):
    resource = serializers.CharField()
    mw = Megawatts(required=False)


class ExtensionSerializer(ReasonSerializer):
    expected_end_date = serializers.DateField(validators=[validate_year])
    need_mw = Megawatts(required=False)


class DesignationSerializer(RecordSerializer):
    resource = Code()
    kind = serializers.CharField(source="case.kind")
    product = serializers.CharField(source="case.product")
    answer_due_at = Instant()

    class Meta:
        model = Designation
        fields = (
            *("id", "case", "kind", "product", "resource", "mw", "start_date", "end_date"),
            *("approved_price_usd", "status", "reason", "answer_due_at"),
        )


class CaseEndpoint(RecordEndpoint):
    serializer_class = CaseSerializer
    filterset_class = forms.CaseFilters

    def get_queryset(self) -> Any:
        cases = selectors.cases_for(self.actor)
        return cases.select_related("showing").prefetch_related("payers__lse")

    def create(self, request: Request) -> Response:
        self.actor.require(Role.COORDINATOR)
        body = self.body(CaseSerializer)
        return self.answer(cases.open_case(actor=self.actor, now=self.now, **body), 201)

    @describe("Rank its candidates", rows=CandidateSerializer)
    @action(detail=True)
    def candidates(self, request: Request, pk: str) -> Response:
        need_mw = selectors.unoffered_mw(case := self.get_object(), now=self.now)
        return self.whole_list(ranking.candidates(case, need_mw, now=self.now), CandidateSerializer)

    @describe("Offer a designation", answer=DesignationSerializer, status=201)
    @action(detail=True, methods=["post"], action_serializer=OfferingSerializer)
    def offer(self, request: Request, pk: str) -> Response:
        self.actor.require(Role.COORDINATOR)
        case, body = self.get_object(), self.body(OfferingSerializer)
        body["resource"] = resource_named(self.actor, body["resource"])
        offer = designations.offer_designation(actor=self.actor, now=self.now, case=case, **body)
        return Response(DesignationSerializer(offer).data, 201)

    @action(detail=True, methods=["post"], action_serializer=ExtensionSerializer)
    def extend(self, request: Request, pk: str) -> Response:
        self.actor.require(Role.COORDINATOR)
        return self.act(cases.extend_case, case=self.get_object())

    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: str) -> Response:
        return self.act(cases.close_case, case=self.get_object())


class DesignationEndpoint(RecordEndpoint):
    records = staticmethod(selectors.designations_for)
    serializer_class = DesignationSerializer
    filterset_class = forms.DesignationFilters

    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        return self.act(designations.accept_designation, designation=self.get_object())

    @action(detail=True, methods=["post"])
    def decline(self, request: Request, pk: str) -> Response:
        return self.act(designations.decline_designation, designation=self.get_object())

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(designations.withdraw_designation, designation=self.get_object())


class BackstopReportSerializer(RecordSerializer):
    title = serializers.CharField()
    status = serializers.CharField()
    published_at = Instant(allow_null=True)
    content = serializers.SerializerMethodField()

    class Meta:
        model = Report
        fields = ("id", "kind", "title", "due_date", "status", "published_at", "content")

    def get_content(self, report: Report) -> dict[str, Any]:
        return report.content or contents.content_of(report)


class BackstopReportEndpoint(ReadEndpoint):
    records = staticmethod(selectors.reports_for)
    serializer_class = BackstopReportSerializer
    filterset_class = forms.ReportFilters
    changed_with = ITSELF

    @action(detail=True, methods=["post"])
    def publish(self, request: Request, pk: str) -> Response:
        return self.act(reports.publish_report, report=self.get_object())
