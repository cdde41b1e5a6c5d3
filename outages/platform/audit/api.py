from typing import Any

from django.http import HttpResponse
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.actors import OVERSEERS
from outages.platform.api.changes import ITSELF
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import ReadEndpoint
from outages.platform.api.fields import Extended, Instant
from outages.platform.audit import dossier, selectors
from outages.platform.audit.filters import EntryFilters
from outages.platform.audit.past import as_it_stood
from outages.platform.audit.record_types import RECORD_TYPES
from outages.platform.audit.serializers import EntrySerializer


class HeadSerializer(serializers.Serializer[Any]):
    entries = serializers.IntegerField()
    digest = serializers.CharField(allow_null=True)
    head = serializers.CharField(allow_null=True)


class KeptSerializer(serializers.Serializer[Any]):
    head = serializers.CharField(default="", help_text="One kept earlier, which must still hold.")


class NamedSerializer(serializers.Serializer[Any]):
    record_type = serializers.ChoiceField(list(RECORD_TYPES))
    record_id = serializers.IntegerField(min_value=0, max_value=10**18)


class WhenSerializer(NamedSerializer):
    at = Instant(required=False)


class PastSerializer(serializers.Serializer[Any]):
    record_label = serializers.CharField(source="label")
    at = Instant()
    existed = serializers.BooleanField()
    last_entry = serializers.IntegerField(source="last_entry.id", allow_null=True)
    state = serializers.DictField()


class EntryEndpoint(ReadEndpoint):
    records = staticmethod(selectors.entries_for)
    serializer_class = EntrySerializer
    filterset_class = EntryFilters
    changed_with = ITSELF

    @describe("Verify the chain, and give its head", answer=HeadSerializer, query=KeptSerializer)
    @action(detail=False)
    def verify(self, request: Request) -> Response:
        self.actor.require(*OVERSEERS)
        last = selectors.verify_chain(self.parameters(KeptSerializer)["head"])
        return Response(HeadSerializer(Extended(last, entries=last.id if last else 0)).data)

    @describe("Read a record as it stood at a time", answer=PastSerializer, query=WhenSerializer)
    @action(detail=False)
    def past(self, request: Request) -> Response:
        self.actor.require(*OVERSEERS)
        asked: dict[str, Any] = {"at": self.now} | self.parameters(WhenSerializer)
        return Response(PastSerializer(as_it_stood(self.actor, **asked)).data)

    @describe("Download a record's whole file", query=NamedSerializer, media=[dossier.MEDIA_TYPE])
    @action(detail=False)
    def file(self, request: Request) -> HttpResponse:
        self.actor.require(*OVERSEERS)
        return dossier.dossier_response(
            self.actor, now=self.now, **self.parameters(NamedSerializer)
        )
