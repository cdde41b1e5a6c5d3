from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.models import Role, User
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint, ReadEndpoint, RecordEndpoint
from outages.platform.api.fields import Instant, RecordSerializer
from outages.platform.fields import MAX_TEXT
from outages.reviews import factors, selectors, services
from outages.reviews.filters import ExplanationFilters, ReviewFilters
from outages.reviews.models import Explanation, Review


class ExplanationSerializer(RecordSerializer):
    status = serializers.SerializerMethodField()
    given_by = serializers.StringRelatedField[User]()
    cause = serializers.CharField(max_length=MAX_TEXT)
    remedy = serializers.CharField(max_length=MAX_TEXT)
    expected_return = Instant(source="expected_return_at", required=False, allow_null=True)

    class Meta:
        model = Explanation
        read_only_fields = ("outage", "due_at", "given_at")
        fields = (
            *("id", "outage", "status", "due_at", "given_at", "given_by"),
            *("cause", "remedy", "expected_return"),
        )

    def get_status(self, explanation: Explanation) -> str:
        return explanation.status_at(self.context["view"].now)


class ReviewSerializer(RecordSerializer):
    reviewed_by = serializers.StringRelatedField[User]()

    class Meta:
        model = Review
        fields = (
            *("id", "outage", "status", "opened_at", "flags"),
            *("findings", "note", "reviewed_at", "reviewed_by"),
        )


class ConclusionSerializer(serializers.Serializer[Any]):
    conclusion = serializers.CharField()
    note = serializers.CharField(max_length=MAX_TEXT)
    findings = serializers.ListField(child=serializers.CharField(), max_length=20, required=False)


class FactorSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    code = serializers.CharField()
    question = serializers.CharField()
    message = serializers.CharField()
    is_flag = serializers.BooleanField()
    can_tell = serializers.BooleanField()


class ReviewRoutes(Endpoint):
    """Added to the routes of an outage."""

    @describe("Explain a forced outage", body=ExplanationSerializer, answer=ExplanationSerializer)
    @action(detail=True, methods=["post"])
    def explain(self, request: Request, pk: str) -> Response:
        outage = self.get_object()
        self.actor.require(Role.SC)
        body = self.body(ExplanationSerializer)
        given = services.explain_outage(actor=self.actor, now=self.now, outage=outage, **body)
        return Response(ExplanationSerializer(given, context={"view": self}).data)

    @describe("List the ten factors", rows=FactorSerializer)
    @action(detail=True, url_path="factors", url_name="factors")
    def examine(self, request: Request, pk: str) -> Response:
        outage = self.get_object()
        self.actor.require(*selectors.READERS)
        found = factors.examine(selectors.require_forced(outage), now=self.now)
        results = [
            {"number": number, "code": factor.code, "question": factor.question, **vars(evidence)}
            for number, (factor, evidence) in enumerate(found, start=1)
        ]
        return self.whole_list(results, FactorSerializer)

    @describe("Conclude its review", body=ConclusionSerializer, answer=ReviewSerializer)
    @action(detail=True, methods=["post"])
    def review(self, request: Request, pk: str) -> Response:
        outage = self.get_object()
        self.actor.require(Role.COORDINATOR)
        body = self.body(ConclusionSerializer)
        review = services.review_outage(actor=self.actor, now=self.now, outage=outage, **body)
        return Response(ReviewSerializer(review).data)


class ExplanationEndpoint(ReadEndpoint):
    records = staticmethod(selectors.explanations_for)
    serializer_class = ExplanationSerializer
    filterset_class = ExplanationFilters
    changed_with = {"": "pk", "outage": "outage"}


class ReviewEndpoint(RecordEndpoint):
    records = staticmethod(selectors.reviews_for)
    serializer_class = ReviewSerializer
    filterset_class = ReviewFilters
