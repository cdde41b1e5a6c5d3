from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from outages.plans import files, selectors
from outages.plans.advice.cures import cures_for
from outages.plans.advice.effects import effect_of
from outages.plans.forms import DeficiencyFilters, PlanFilters
from outages.plans.models import Deficiency, Plan
from outages.plans.periods import Period, timetable_of
from outages.plans.services import filing as services
from outages.plans.services import review
from outages.plans.standings import areas_for, results_for
from outages.plans.validation import Filing
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.api.changes import register_handover
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint, RecordEndpoint
from outages.platform.api.fields import (
    ChecksSerializer,
    Code,
    Instant,
    Megawatts,
    RecordSerializer,
)
from outages.platform.api.paging import PagingInStoredOrder
from outages.platform.audit.models import Entry
from outages.platform.errors import NotFound
from outages.platform.fields import MAX_TEXT, validate_year


class RowSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    lse = serializers.CharField(required=False, allow_null=True)
    start_date = serializers.DateField(required=False, validators=[validate_year])
    end_date = serializers.DateField(required=False, validators=[validate_year])
    system_mw = Megawatts(required=False)
    local_mw = Megawatts(required=False)
    flexible_mw = Megawatts(required=False)
    flexible_category = serializers.ChoiceField([1, 2, 3], required=False, allow_null=True)


class FilingSerializer(serializers.Serializer[Any]):
    period = serializers.CharField()
    lse = serializers.CharField(required=False, allow_null=True)
    rows = RowSerializer(many=True, required=False)
    file = serializers.FileField(required=False)
    good_cause = serializers.CharField(max_length=MAX_TEXT, allow_blank=True, default="")

    def validate_period(self, text: str) -> Period:
        try:
            return Period.parse(text)
        except ValueError as fault:
            raise serializers.ValidationError(str(fault)) from None

    def validate(self, body: dict[str, Any]) -> dict[str, Any]:
        if ("rows" in body) == ("file" in body):
            raise serializers.ValidationError({"rows": "Give either the rows or a file."})
        return body


class PlanSerializer(RecordSerializer):
    period = serializers.CharField()
    party = Code()
    received_at = Instant()
    decided_at = Instant()

    class Meta:
        model = Plan
        fields = (
            *("id", "kind", "period", "party", "version", "status"),
            *("good_cause", "reason", "received_at", "decided_at"),
        )


class _PlanChangeSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    lse = serializers.CharField(allow_null=True)
    product = serializers.CharField()
    day = serializers.DateField(help_text="The first on which it changes most.")
    before_mw = Megawatts()
    after_mw = Megawatts()
    qualified_mw = Megawatts(allow_null=True, help_text="The NQC or EFC of your own resource.")
    is_against_last_month = serializers.BooleanField()
    is_large = serializers.BooleanField()
    caution = serializers.CharField(allow_blank=True)


class _PlanFindingSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    lse = serializers.CharField(source="finding.lse")
    kind = serializers.CharField(source="finding.kind")
    tac_area = serializers.CharField(source="finding.tac_area", allow_blank=True)
    resource = serializers.CharField(source="finding.resource", allow_null=True)
    before_mw = Megawatts()
    after_mw = Megawatts()
    trend = serializers.CharField(help_text="new, larger, smaller, cured or unchanged.")
    explanation = serializers.CharField(source="finding.explanation")


class _PlanEffectSerializer(ChecksSerializer):
    changes = _PlanChangeSerializer(many=True)
    findings = _PlanFindingSerializer(many=True, source="shifts")
    needs_a_look = serializers.BooleanField()


@register_handover
def _lse_changed_sc(actor: Actor, entries: QuerySet[Entry]) -> bool:
    own = str(actor.user and actor.user.organisation)
    return entries.filter(
        Q(before__sc=own) | Q(after__sc=own), record_type="representation"
    ).exists()


class PlanEndpoint(RecordEndpoint):
    records = staticmethod(selectors.plans_for)
    serializer_class = PlanSerializer
    filterset_class = PlanFilters
    parser_classes = (JSONParser, MultiPartParser)

    def _filing(self) -> Filing:
        self.actor.require(Role.SC)
        body = self.body(FilingSerializer)
        party, period = selectors.party_named(self.actor, body.get("lse")), body["period"]
        typed = [{**row, "resource_id": row["resource"]} for row in body.get("rows", ())]
        stated = files.read_upload(body["file"]) if "file" in body else typed
        rows = files.rows_from(stated, party, period)
        return Filing(party=party, period=period, rows=rows, good_cause=body["good_cause"])

    @describe("File a plan", body=FilingSerializer)
    def create(self, request: Request) -> Response:
        plan = services.file_plan(actor=self.actor, now=self.now, filing=self._filing())
        return self.answer(plan, 201)

    @describe("Preview a plan", body=FilingSerializer, answer=_PlanEffectSerializer)
    @action(detail=False, methods=["post"])
    def preview(self, request: Request) -> Response:
        effect = effect_of(actor=self.actor, now=self.now, filing=self._filing())
        return Response(_PlanEffectSerializer(effect).data)

    @describe("List its rows", pages=RowSerializer)
    @action(detail=True, pagination_class=PagingInStoredOrder)
    def rows(self, request: Request, pk: str) -> Response:
        return self.listing(selectors.rows_of(self.get_object()), RowSerializer)

    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        return self.act(services.approve_plan, plan=self.get_object())

    @action(detail=True, methods=["post"])
    def deny(self, request: Request, pk: str) -> Response:
        return self.act(services.deny_plan, plan=self.get_object())

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(services.withdraw_plan, plan=self.get_object())


class ResultSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    lse = serializers.CharField()
    kind = serializers.CharField(source="test.kind")
    tac_area = serializers.CharField(source="test.tac_area")
    required_mw = Megawatts(source="test.required_mw")
    counted_mw = Megawatts(source="test.counted_mw")
    short_mw = Megawatts(source="test.short_mw")
    basis = serializers.CharField(source="test.basis")


class _AreaSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    local_area = serializers.CharField()
    required_mw = Megawatts()
    nqc_mw = Megawatts()
    ucap_mw = Megawatts()
    short_mw = Megawatts()


class ShowingSerializer(serializers.Serializer[Any]):
    period = serializers.CharField()
    due_date = serializers.DateField()
    notice_date = serializers.DateField()
    correction_date = serializers.DateField()
    tests = ResultSerializer(many=True)
    local_areas = _AreaSerializer(many=True, help_text="For staff, in months measured in UCAP.")


class ShowingEndpoint(Endpoint):
    lookup_value_regex = "[0-9-]{4,7}"
    serializer_class = ShowingSerializer

    def _period(self, text: str) -> Period:
        try:
            return Period.parse(text)
        except ValueError as fault:
            raise NotFound.because("not_found", str(fault)) from None

    def retrieve(self, request: Request, pk: str) -> Response:
        period = self._period(pk)
        tests = results_for(self.actor, period, now=self.now)
        facts = {"period": period, "tests": tests, **vars(timetable_of(period))}
        facts["local_areas"] = areas_for(self.actor, period)
        return Response(ShowingSerializer(facts).data)

    @describe("Evaluate it now", body=None)
    @action(detail=True, methods=["post"])
    def evaluate(self, request: Request, pk: str) -> Response:
        review.evaluate_showing(actor=self.actor, now=self.now, period=self._period(pk))
        return self.retrieve(request, pk)


class DeficiencySerializer(RecordSerializer):
    period = serializers.CharField(source="showing.period")
    month = serializers.CharField()
    lse = Code()
    resource = Code(allow_null=True)
    noticed_at = Instant()

    class Meta:
        model = Deficiency
        fields = (
            *("id", "period", "month", "lse", "kind", "tac_area", "resource"),
            *("mw", "explanation", "status", "noticed_at"),
        )


class _RemedySerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    text = serializers.CharField()
    mw = Megawatts()
    parties = serializers.ListField(child=serializers.CharField(), help_text="Whose plans change.")
    rows = RowSerializer(many=True, help_text="What those then have of it for the LSE that month.")


class _CuresSerializer(serializers.Serializer[Any]):
    remedies = _RemedySerializer(many=True)
    left_mw = Megawatts(allow_null=True, help_text="Null if there is no advice for you.")


class DeficiencyEndpoint(RecordEndpoint):
    records = staticmethod(selectors.deficiencies_for)
    serializer_class = DeficiencySerializer
    filterset_class = DeficiencyFilters

    @describe("Suggest how to cure it", answer=_CuresSerializer)
    @action(detail=True)
    def cures(self, request: Request, pk: str) -> Response:
        advice = cures_for(self.actor, self.get_object(), now=self.now)
        return Response(_CuresSerializer(advice or {"remedies": [], "left_mw": None}).data)

    @action(detail=True, methods=["post"])
    def excuse(self, request: Request, pk: str) -> Response:
        return self.act(review.excuse_deficiency, deficiency=self.get_object())
