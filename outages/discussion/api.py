from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from outages.discussion import selectors, services
from outages.discussion.downloads import download
from outages.discussion.models import Attachment, Comment, StoredFile
from outages.platform.accounts.models import Role, User
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import RecordSerializer
from outages.platform.fields import MAX_TEXT


class CommentSerializer(RecordSerializer):
    author = serializers.StringRelatedField[User]()
    text = serializers.CharField(max_length=MAX_TEXT)

    class Meta:
        model = Comment
        fields = ("id", "author", "text", "created_at")
        read_only_fields = ("created_at",)


class AttachmentSerializer(RecordSerializer):
    author = serializers.StringRelatedField[User]()

    class Meta:
        model = Attachment
        fields = ("id", "outage", "author", "name", "size", "sha256", "created_at", "withdrawn_at")


class UploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


def list_or_attach(
    endpoint: Endpoint,
    files: QuerySet[Any],
    attach: Callable[..., StoredFile],
    serializer: type[RecordSerializer],
    parties: Sequence[Role],
) -> Response:
    """The `attachments` route of any record that takes files."""
    if endpoint.request.method != "POST":
        return endpoint.listing(files, serializer)
    endpoint.actor.require(*parties)
    stored = attach(actor=endpoint.actor, now=endpoint.now, **endpoint.body(UploadSerializer))
    return Response(serializer(stored).data, 201)


class DiscussionRoutes(Endpoint):
    """Added to the routes of an outage."""

    @describe(
        "Add a comment", method="POST", body=CommentSerializer, answer=CommentSerializer, status=201
    )
    @describe("List its comments", pages=CommentSerializer)
    @action(detail=True, methods=["get", "post"])
    def comments(self, request: Request, pk: str) -> Response:
        outage = self.get_object()
        if request.method != "POST":
            return self.listing(outage.comments.select_related("author"), CommentSerializer)
        self.actor.require(*services.PARTIES)
        body = self.body(CommentSerializer)
        comment = services.add_comment(actor=self.actor, now=self.now, outage=outage, **body)
        return Response(CommentSerializer(comment).data, 201)

    @describe(
        "Attach a file",
        method="POST",
        body=UploadSerializer,
        answer=AttachmentSerializer,
        status=201,
    )
    @describe("List its attachments", pages=AttachmentSerializer)
    @action(detail=True, methods=["get", "post"], parser_classes=[MultiPartParser])
    def attachments(self, request: Request, pk: str) -> Response:
        outage = self.get_object()
        files = selectors.attachments_for(self.actor).filter(outage=outage)
        attach = partial(services.attach, outage=outage)
        return list_or_attach(self, files, attach, AttachmentSerializer, services.PARTIES)


class AttachmentEndpoint(mixins.RetrieveModelMixin, Endpoint):
    records = staticmethod(selectors.attachments_for)
    serializer_class = AttachmentSerializer

    @describe("Download it", media=["*/*"])
    @action(detail=True)
    def content(self, request: Request, pk: str) -> FileResponse:
        return download(self.get_object())

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(services.withdraw_attachment, attachment=self.get_object())
