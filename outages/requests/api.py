from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named
from outages.platform.accounts.models import Role, User
from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import (
    MAX_TEXT,
    CheckSerializer,
    Code,
    Instant,
    Megawatts,
    PeriodSerializer,
)
from outages.requests import lifecycle, selectors, services
from outages.requests.filters import OutageFilters
from outages.requests.models import Outage, Segment
from outages.requests.previews import preview_filing
from outages.requests.rules import Filing


class RequestSerializer(PeriodSerializer):
    filed_by = serializers.StringRelatedField[User]()
    decided_by = serializers.StringRelatedField[User]()

    FIELDS = (
        "id",
        "status",
        "start",
        "end",
        "received_at",
        "filed_by",
        "decided_at",
        "decided_by",
        "reason",
    )


class OutageSerializer(RequestSerializer):
    resource = Code()
    sc = Code(source="resource.sc")

    class Meta:
        model = Outage
        fields = (
            *RequestSerializer.FIELDS,
            *("resource", "sc", "kind", "nature_of_work", "curtailment_mw", "description"),
            *("discovered_at", "reported_late", "immediate_repair", "mrid"),
        )


class SegmentSerializer(PeriodSerializer):
    class Meta:
        model = Segment
        fields = ("start", "end", "curtailment_mw")


class FilingSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    kind = serializers.CharField()
    nature_of_work = serializers.CharField()
    start = Instant(source="start_at")
    end = Instant(source="end_at")
    curtailment_mw = Megawatts()
    description = serializers.CharField(max_length=MAX_TEXT, allow_blank=True)
    discovered_at = Instant(required=False, allow_null=True)
    immediate_repair = serializers.BooleanField(required=False)


class PreviewSerializer(serializers.Serializer[Any]):
    checks = CheckSerializer(many=True)
    treatment = serializers.CharField()
    ra_lost_mw = Megawatts()


class OutageEndpoint(RecordEndpoint):
    records = staticmethod(selectors.outages_for)
    serializer_class = OutageSerializer
    filterset_class = OutageFilters

    def get_queryset(self) -> Any:
        return super().get_queryset().select_related("filed_by", "decided_by")

    def _filing(self) -> tuple[Resource, Filing]:
        self.actor.require(Role.SC)
        body = self.body(FilingSerializer)
        return resource_named(self.actor, body.pop("resource")), Filing(**body)

    def create(self, request: Request) -> Response:
        resource, filing = self._filing()
        outage = services.file_outage(
            actor=self.actor, now=self.now, resource=resource, filing=filing
        )
        return self.answer(outage, 201)

    @action(detail=False, methods=["post"])
    def preview(self, request: Request) -> Response:
        return Response(PreviewSerializer(preview_filing(*self._filing(), now=self.now)).data)

    @action(detail=True)
    def segments(self, request: Request, pk: str) -> Response:
        segments = self.get_object().segments.order_by("start_at")
        return Response({"results": SegmentSerializer(segments, many=True).data, "next": None})

    @action(detail=True)
    def checks(self, request: Request, pk: str) -> Response:
        outage = self.get_object()
        lifecycle.APPROVE.require_state(outage)
        checks = selectors.approval_checks(outage, now=self.now)
        return Response({"checks": CheckSerializer(checks, many=True).data})

    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        return self.act(services.approve_outage, outage=self.get_object())

    @action(detail=True, methods=["post"])
    def deny(self, request: Request, pk: str) -> Response:
        return self.act(services.deny_outage, outage=self.get_object())

    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        return self.act(services.cancel_outage, outage=self.get_object())
