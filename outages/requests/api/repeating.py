"""The routes that copy an outage, or file and cancel a series."""

from dataclasses import replace
from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named
from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Instant, ReasonSerializer, Word
from outages.platform.errors import RuleBroken
from outages.requests import selectors, services
from outages.requests.api.serializers import (
    FilingSerializer,
    OutageSerializer,
    PreviewSerializer,
)
from outages.requests.judging import proposals, series
from outages.requests.models import Kind
from outages.requests.rules import Filing
from outages.requests.rules.kinds import SUGGESTED
from outages.requests.rules.repeating import INTERVALS, ONLY_FILED, Repeat, copy_of


class _CopySerializer(serializers.Serializer[Any]):
    start = Instant(source="start_at", help_text="Its steps and its end move with it.")
    kind = Word([*Kind.values, SUGGESTED], required=False)
    immediate_repair = serializers.BooleanField(required=False)
    draft = serializers.BooleanField(required=False)


class _SeriesSerializer(FilingSerializer):
    repeat = serializers.ChoiceField(list(INTERVALS))
    repeat_until = serializers.DateField(help_text="The last day on which one may start.")


class _OccurrenceSerializer(serializers.Serializer[Any]):
    start = Instant(source="start_at")
    end = Instant(source="end_at")
    kind = serializers.CharField()


class _SeriesPreviewSerializer(serializers.Serializer[Any]):
    outages = _OccurrenceSerializer(source="filings", many=True)
    preview = PreviewSerializer(help_text="The checks and the price are of the whole series.")


class RepeatingRoutes(Endpoint):
    def _series(self) -> tuple[Resource, Filing, Repeat]:
        self.actor.require(Role.SC)
        body = self.body(_SeriesSerializer)
        if body.pop("draft", False):
            raise RuleBroken.because("series", ONLY_FILED, field="draft")
        resource = resource_named(self.actor, body.pop("resource"))
        repeat = Repeat(body.pop("repeat"), body.pop("repeat_until"))
        body["replacements"] = selectors.named_replacements(
            self.actor, body.get("replacements", ())
        )
        if body.get("follows") is not None:
            body["follows"] = selectors.outage_numbered(
                self.actor, body["follows"], field="follows"
            )
        return resource, Filing(**body), repeat

    @describe("File a copy of it", body=_CopySerializer, answer=OutageSerializer, status=201)
    @action(detail=True, methods=["post"])
    def copy(self, request: Request, pk: str) -> Response:
        outage = self.get_object()
        self.actor.require(Role.SC)
        body = self.body(_CopySerializer)
        service = services.save_draft if body.pop("draft", False) else services.file_outage
        filing = replace(copy_of(proposals.to_copy(outage), body.pop("start_at")), **body)
        copied = service(actor=self.actor, now=self.now, resource=outage.resource, filing=filing)
        return self.answer(copied, 201)

    @describe("File a series", body=_SeriesSerializer, rows=OutageSerializer, status=201)
    @action(detail=False, methods=["post"], url_path="series", url_name="file-series")
    def file_series(self, request: Request) -> Response:
        resource, filing, repeat = self._series()
        filed = services.file_series(
            actor=self.actor, now=self.now, resource=resource, filing=filing, repeat=repeat
        )
        answer = self.whole_list(filed, OutageSerializer)
        answer.status_code = 201
        return answer

    @describe("Preview a series", body=_SeriesSerializer, answer=_SeriesPreviewSerializer)
    @action(detail=False, methods=["post"], url_path="series/preview")
    def preview_series(self, request: Request) -> Response:
        resource, filing, repeat = self._series()
        found = series.preview_series(self.actor.sc_id, resource, filing, repeat, now=self.now)
        return Response(_SeriesPreviewSerializer(found).data)

    @describe("List the outages of its series", rows=OutageSerializer)
    @action(detail=True, url_path="series", url_name="series")
    def list_series(self, request: Request, pk: str) -> Response:
        return self.whole_list(series.series_of(self.actor, self.get_object()), OutageSerializer)

    @describe("Cancel the rest of its series", body=ReasonSerializer, rows=OutageSerializer)
    @action(detail=True, methods=["post"], url_path="series/cancel")
    def cancel_series(self, request: Request, pk: str) -> Response:
        outage, body = self.get_object(), self.body(ReasonSerializer)
        cancelled = services.cancel_series(actor=self.actor, now=self.now, outage=outage, **body)
        return self.whole_list(cancelled, OutageSerializer)
