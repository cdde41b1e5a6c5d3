from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.endpoints import ReadEndpoint
from outages.platform.saved import services


class SavedFilterSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=60)
    url = serializers.CharField(max_length=2000)


class SavedFilterEndpoint(ReadEndpoint):
    records = staticmethod(services.filters_for)
    serializer_class = SavedFilterSerializer

    def create(self, request: Request) -> Response:
        body = self.body(SavedFilterSerializer)
        return self.answer(services.save_filter(actor=self.actor, now=self.now, **body), 201)

    def destroy(self, request: Request, pk: str) -> Response:
        services.remove_filter(actor=self.actor, now=self.now, saved=self.get_object())
        return Response(status=204)
