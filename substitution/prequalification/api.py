from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.selectors import any_resource_named, resource_named
from outages.platform.accounts.models import Role, User
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import ChecksSerializer, Instant
from outages.platform.fields import MAX_TEXT
from substitution.prequalification import rules, selectors, services
from substitution.prequalification.filters import PrequalificationFilters
from substitution.prequalification.forms import StudyForm
from substitution.prequalification.study import comparisons


class PairSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    substitute = serializers.CharField()
    year = serializers.IntegerField()


class ComparisonSerializer(PairSerializer):
    qualifies = serializers.BooleanField()
    verdict = serializers.CharField()


class PrequalificationSerializer(PairSerializer):
    sometimes_null = ("decided_at", "decided_by")

    id = serializers.IntegerField(read_only=True)
    status = serializers.CharField(read_only=True)
    justification = serializers.CharField(max_length=MAX_TEXT, required=False, allow_blank=True)
    received_at = Instant(read_only=True)
    decided_at = Instant(read_only=True)
    decided_by = serializers.StringRelatedField[User]()
    reason = serializers.CharField(read_only=True)


class PrequalificationEndpoint(RecordEndpoint):
    records = staticmethod(selectors.own_prequalifications)
    serializer_class = PrequalificationSerializer
    filterset_class = PrequalificationFilters

    def get_queryset(self) -> Any:
        return super().get_queryset().select_related("decided_by")

    def create(self, request: Request) -> Response:
        self.actor.require(Role.SC)
        body = self.body(PrequalificationSerializer)
        body["resource"] = resource_named(self.actor, body["resource"])
        body["substitute"] = any_resource_named(body["substitute"], field="substitute")
        filed = services.request_prequalification(actor=self.actor, now=self.now, **body)
        return self.answer(filed, 201)

    @describe("List the approved pairs", pages=PairSerializer, query=PrequalificationFilters)
    @action(detail=False)
    def published(self, request: Request) -> Response:
        return self.listing(self.filter_queryset(selectors.published()), PairSerializer)

    @describe("Compare buses by their shift factors", rows=ComparisonSerializer, query=StudyForm)
    @action(detail=False)
    def study(self, request: Request) -> Response:
        asked = self.query(StudyForm).cleaned_data
        found = comparisons(resource_named(self.actor, asked["resource"]), asked["year"])
        return self.whole_list(found, ComparisonSerializer)

    @describe("List the checks for its approval", answer=ChecksSerializer)
    @action(detail=True)
    def checks(self, request: Request, pk: str) -> Response:
        waiting = self.get_object()
        services.APPROVE.require_state(waiting)
        checks = rules.approval_checks(waiting, now=self.now)
        return Response(ChecksSerializer({"checks": checks}).data)

    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        return self.act(services.approve_prequalification, prequalification=self.get_object())

    @action(detail=True, methods=["post"])
    def deny(self, request: Request, pk: str) -> Response:
        return self.act(services.deny_prequalification, prequalification=self.get_object())

    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, pk: str) -> Response:
        return self.act(services.revoke_prequalification, prequalification=self.get_object())

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(services.withdraw_prequalification, prequalification=self.get_object())
