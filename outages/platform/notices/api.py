from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import ReadEndpoint
from outages.platform.api.fields import RecordSerializer
from outages.platform.notices import selectors, services
from outages.platform.notices.filters import NoticeFilters
from outages.platform.notices.models import Notice


class NoticeSerializer(RecordSerializer):
    class Meta:
        model = Notice
        fields = ("id", "title", "body", "url", "created_at", "read_at", "mailed_at")


class MailSerializer(serializers.Serializer[Any]):
    wants_mail = serializers.BooleanField()


class MarkedSerializer(serializers.Serializer[Any]):
    read = serializers.IntegerField()


class NoticeEndpoint(ReadEndpoint):
    records = staticmethod(selectors.notices_for)
    serializer_class = NoticeSerializer
    filterset_class = NoticeFilters

    @describe("Mark it as read", body=None)
    @action(detail=True, methods=["post"])
    def read(self, request: Request, pk: str) -> Response:
        services.mark_read(actor=self.actor, now=self.now, ids=[self.get_object().pk])
        return self.answer(self.get_object())

    @describe("Mark all as read", body=None, answer=MarkedSerializer)
    @action(detail=False, methods=["post"], url_path="read-all")
    def read_all(self, request: Request) -> Response:
        count = services.mark_read(actor=self.actor, now=self.now)
        return Response(MarkedSerializer({"read": count}).data)

    @describe("Switch e-mail on or off", body=MailSerializer, answer=MailSerializer)
    @action(detail=False, methods=["post"])
    def mail(self, request: Request) -> Response:
        user = services.choose_mail(actor=self.actor, now=self.now, **self.body(MailSerializer))
        return Response(MailSerializer(user).data)
