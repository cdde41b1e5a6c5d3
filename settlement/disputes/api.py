from collections.abc import Callable
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from outages.discussion.api import UploadSerializer, list_or_attach
from outages.discussion.downloads import download
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role, User
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint, RecordEndpoint
from outages.platform.api.fields import Code, Dollars, Instant, RecordSerializer
from outages.platform.errors import NotFound, RuleBroken
from outages.platform.fields import MAX_TEXT
from settlement.disputes import selectors, services
from settlement.disputes.filters import DisputeFilters
from settlement.disputes.models import MAX_CLAIM_USD, Dispute, Evidence
from settlement.statements.selectors import backstop_lines_for, lines_for, other_lines_for

_LINES: dict[str, Callable[[Actor], QuerySet[Any]]] = {
    "line": lines_for,
    "backstop_line": backstop_lines_for,
    "other_line": other_lines_for,
}


class DisputeSerializer(RecordSerializer):
    line = serializers.IntegerField(source="line_id", required=False, allow_null=True)
    backstop_line = serializers.IntegerField(
        source="backstop_line_id", required=False, allow_null=True
    )
    other_line = serializers.IntegerField(source="other_line_id", required=False, allow_null=True)
    month = serializers.CharField(source="run.month", read_only=True)
    resource = Code(allow_null=True)
    sc = Code()
    grounds = serializers.CharField(max_length=MAX_TEXT)
    claimed_usd = Dollars(
        min_value=-MAX_CLAIM_USD, max_value=MAX_CLAIM_USD, required=False, allow_null=True
    )
    received_at = Instant(read_only=True)
    decided_at = Instant(read_only=True)
    decided_by = serializers.StringRelatedField[User]()

    class Meta:
        model = Dispute
        read_only_fields = ("status", "reason", "recalculation", "settled_by")
        fields = (
            *("id", "line", "backstop_line", "other_line", "month", "resource", "sc"),
            *("grounds", "claimed_usd"),
            *("received_at", "decided_at", "decided_by", *read_only_fields),
        )


class _EvidenceSerializer(RecordSerializer):
    author = serializers.StringRelatedField[User]()

    class Meta:
        model = Evidence
        fields = ("id", "dispute", "author", "name", "size", "sha256", "created_at", "withdrawn_at")


class DisputeEndpoint(RecordEndpoint):
    records = staticmethod(selectors.disputes_for)
    serializer_class = DisputeSerializer
    filterset_class = DisputeFilters

    def create(self, request: Request) -> Response:
        self.actor.require(Role.SC)
        body = self.body(DisputeSerializer)
        named = [(body.pop(f"{name}_id", None), lines) for name, lines in _LINES.items()]
        if len(given := [each for each in named if each[0] is not None]) != 1:
            message = "Give a line or a backstop_line, or else an other_line."
            raise RuleBroken.because("required", message, field="line")
        pk, lines = given[0]
        if not (line := lines(self.actor).filter(pk=pk).first()):
            raise NotFound.because("not_found", f"You have no line {pk}.", field="line")
        return self.answer(
            services.file_dispute(actor=self.actor, now=self.now, line=line, **body), 201
        )

    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        return self.act(services.accept_dispute, dispute=self.get_object())

    @action(detail=True, methods=["post"])
    def reject(self, request: Request, pk: str) -> Response:
        return self.act(services.reject_dispute, dispute=self.get_object())

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(services.withdraw_dispute, dispute=self.get_object())

    @describe(
        "Attach a file",
        method="POST",
        body=UploadSerializer,
        answer=_EvidenceSerializer,
        status=201,
    )
    @describe("List its attachments", pages=_EvidenceSerializer)
    @action(detail=True, methods=["get", "post"], parser_classes=[MultiPartParser])
    def attachments(self, request: Request, pk: str) -> Response:
        dispute = self.get_object()
        files = selectors.evidence_for(self.actor).filter(dispute=dispute)
        attach = partial(services.attach_evidence, dispute=dispute)
        return list_or_attach(self, files, attach, _EvidenceSerializer, services.PARTIES)


class EvidenceEndpoint(mixins.RetrieveModelMixin, Endpoint):
    records = staticmethod(selectors.evidence_for)
    serializer_class = _EvidenceSerializer

    @describe("Download it", media=["*/*"])
    @action(detail=True)
    def content(self, request: Request, pk: str) -> FileResponse:
        return download(self.get_object())

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(services.withdraw_evidence, evidence=self.get_object())
