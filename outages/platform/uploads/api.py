from typing import Any

from django.http import HttpResponse
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import ProblemSerializer, RecordSerializer
from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.platform.files.examples import template_rows
from outages.platform.files.lines import Action
from outages.platform.uploads import selectors, services
from outages.platform.uploads.forms import UploadFilters
from outages.platform.uploads.models import Upload, UploadedFile
from outages.platform.web.exports import XLSX, csv_response, excel_response


class SendingSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    files = serializers.ListField(child=serializers.FileField())
    sc = serializers.CharField(max_length=32, required=False)
    year = serializers.IntegerField(min_value=FIRST_YEAR, max_value=LAST_YEAR, required=False)
    complete = serializers.CharField(
        max_length=32, required=False, help_text="For bids, as 2024-07-01:2024-07-31."
    )


class SentFileSerializer(RecordSerializer):
    class Meta:
        model = UploadedFile
        fields = ("name", "size", "sha256")


class _RecordLinkSerializer(serializers.Serializer[Any]):
    text = serializers.CharField()
    url = serializers.CharField(allow_blank=True, help_text="Of its page.")


class _UploadLineSerializer(serializers.Serializer[Any]):
    place = serializers.CharField(allow_blank=True)
    action = serializers.ChoiceField(Action.choices)
    subject = serializers.CharField()
    record = _RecordLinkSerializer(allow_null=True)
    changes = serializers.ListField(child=serializers.CharField())
    effect = serializers.CharField(allow_blank=True)
    cost_usd = serializers.CharField(allow_null=True, help_text="An estimate.")
    overlaps = _RecordLinkSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField())


class LoadOutcomeSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())
    examples = serializers.ListField(child=serializers.CharField())
    lines = _UploadLineSerializer(many=True, default=list)
    cost_usd = serializers.CharField(allow_null=True, help_text="Of all the lines.")
    first_day = serializers.DateField(allow_null=True, help_text="The earliest in the files.")
    last_day = serializers.DateField(allow_null=True)


class _HeadingSerializer(serializers.Serializer[Any]):
    text = serializers.CharField()
    example = serializers.CharField(allow_blank=True)


class _ColumnMatchSerializer(serializers.Serializer[Any]):
    columns = serializers.DictField(
        child=serializers.CharField(), help_text="For each column, one of the upload's `headings`."
    )


class FileUploadSerializer(RecordSerializer):
    user = serializers.StringRelatedField[Any]()
    progress_pct = serializers.IntegerField(source="job.progress_pct")
    files = SentFileSerializer(many=True)
    outcome = LoadOutcomeSerializer(allow_null=True)
    headings = _HeadingSerializer(many=True)
    matches = serializers.DictField(child=serializers.CharField())
    errors = ProblemSerializer(many=True)  # type: ignore[assignment]

    class Meta:
        model = Upload
        fields = (
            *("id", "kind", "status", "progress_pct", "user", "created_at", "confirmed_at"),
            *("files", "outcome", "errors", "headings", "matches"),
        )


class KindSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    columns = serializers.ListField(child=serializers.CharField())
    optional = serializers.ListField(child=serializers.CharField())


class TemplateSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    export = serializers.ChoiceField(["csv", "xlsx"], default="csv")


class UploadEndpoint(RecordEndpoint):
    records = staticmethod(selectors.uploads_for)
    serializer_class = FileUploadSerializer
    filterset_class = UploadFilters

    def get_parsers(self) -> list[Any]:
        sends_files = getattr(self, "action_map", {}).get("post") == "create"
        return [MultiPartParser()] if sends_files else super().get_parsers()

    @describe("Send files, and queue their preview", body=SendingSerializer, status=202)
    def create(self, request: Request) -> Response:
        selectors.offered_kinds(self.actor)
        body = self.body(SendingSerializer)
        return self.answer(services.start_upload(actor=self.actor, now=self.now, **body), 202)

    @describe("Store a previewed upload", status=202)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        return Response(self.act(services.confirm_upload, upload=self.get_object()).data, 202)

    @describe("Match columns to a file's own headings", body=_ColumnMatchSerializer, status=202)
    @action(detail=True, methods=["post"])
    def match(self, request: Request, pk: str) -> Response:
        services.require_sender(self.actor, upload := self.get_object())
        asked = {"upload": upload, **self.body(_ColumnMatchSerializer)}
        return self.answer(services.match_columns(actor=self.actor, now=self.now, **asked), 202)

    @action(detail=True, methods=["post"])
    def discard(self, request: Request, pk: str) -> Response:
        return self.act(services.discard_upload, upload=self.get_object())

    @describe("List the kinds that you may upload", rows=KindSerializer)
    @action(detail=False)
    def kinds(self, request: Request) -> Response:
        rows = [
            {
                "kind": kind,
                "columns": [each.title for each in loader.columns if each.parse],
                "optional": [each.title for each in loader.columns if each.parse and each.optional],
            }
            for kind, loader in selectors.offered_kinds(self.actor).items()
        ]
        return self.whole_list(rows, KindSerializer)

    @describe("Download a kind's template", query=TemplateSerializer, media=("text/csv", XLSX))
    @action(detail=False)
    def template(self, request: Request) -> HttpResponse:
        selectors.offered_kinds(self.actor)
        asked = self.parameters(TemplateSerializer)
        loader = selectors.loader_named(self.actor, asked["kind"])
        respond = excel_response if asked["export"] == "xlsx" else csv_response
        return respond(asked["kind"], template_rows(loader.columns))
