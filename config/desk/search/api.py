from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from config.desk.search.sources import LONGEST, search
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint


class SearchSerializer(serializers.Serializer[Any]):
    q = serializers.CharField(max_length=LONGEST, default="", allow_blank=True)


class HitSerializer(serializers.Serializer[Any]):
    group = serializers.CharField()
    title = serializers.CharField()
    detail = serializers.CharField()
    status = serializers.CharField()
    url = serializers.CharField(help_text="Of its page.")


class SearchEndpoint(Endpoint):
    @describe("Search every kind of record", rows=HitSerializer, query=SearchSerializer)
    def list(self, request: Request) -> Response:
        groups = search(self.actor, self.parameters(SearchSerializer)["q"], now=self.now)
        hits = [{"group": group.title, **vars(hit)} for group in groups for hit in group.hits]
        return self.whole_list(hits, HitSerializer)
