from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from config.desk.oversight.exceptions import KINDS, exceptional_decisions
from config.desk.oversight.forms import ExceptionFilters
from config.desk.queue.api import PassedSerializer
from outages.platform.accounts.actors import OVERSEERS
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import CheckSerializer, Instant


class ExceptionalDecisionSerializer(serializers.Serializer[Any]):
    entry = serializers.IntegerField(source="entry.id")
    at = Instant(source="entry.at")
    person = serializers.CharField(source="entry.actor")
    action = serializers.CharField(source="entry.action")
    record_type = serializers.CharField(source="entry.record_type")
    record_id = serializers.IntegerField(source="entry.record_id")
    reason = serializers.CharField(source="entry.reason")
    kind = serializers.ChoiceField(list(KINDS))
    check = CheckSerializer()
    passed = PassedSerializer(
        many=True, allow_null=True, help_text="Null if an earlier release did not record them."
    )


class ExceptionEndpoint(Endpoint):
    @describe(
        "List decisions made out of turn, against a failed check or on a late correction",
        rows=ExceptionalDecisionSerializer,
        query=ExceptionFilters,
    )
    def list(self, request: Request) -> Response:
        self.actor.require(*OVERSEERS)
        found = exceptional_decisions(self.actor, **self.query(ExceptionFilters).cleaned_data)
        return self.whole_list(found, ExceptionalDecisionSerializer)
