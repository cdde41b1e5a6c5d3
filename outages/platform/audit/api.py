from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.actors import OVERSEERS
from outages.platform.api.changes import ITSELF
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import ReadEndpoint
from outages.platform.audit import selectors
from outages.platform.audit.filters import EntryFilters
from outages.platform.audit.serializers import EntrySerializer


class HeadSerializer(serializers.Serializer[Any]):
    entries = serializers.IntegerField()
    digest = serializers.CharField(allow_null=True)


class EntryEndpoint(ReadEndpoint):
    records = staticmethod(selectors.entries_for)
    serializer_class = EntrySerializer
    filterset_class = EntryFilters
    changed_with = ITSELF

    @describe("Verify the chain, and give its head", answer=HeadSerializer)
    @action(detail=False)
    def verify(self, request: Request) -> Response:
        self.actor.require(*OVERSEERS)
        last = selectors.verify_chain()
        return Response({"entries": last.id if last else 0, "digest": last and last.digest})
