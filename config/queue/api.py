from dataclasses import asdict
from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from config.queue.decisions import ACTIONS, MOST_AT_ONCE, RECORDS, Choice, decide_many
from config.queue.forms import QueueFilters
from config.queue.items import queue_items
from outages.platform.accounts.actors import STAFF
from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import (
    Dollars,
    Instant,
    Megawatts,
    ProblemSerializer,
    ReasonSerializer,
)


class ItemSerializer(serializers.Serializer[Any]):
    sometimes_null = ("version", "decide_by_at", "opens_date", "mw", "stake_usd")

    type = serializers.CharField()
    id = serializers.IntegerField(source="record.pk")
    version = serializers.IntegerField()
    resource = serializers.CharField()
    sc = serializers.CharField(source="resource.sc")
    kind = serializers.CharField()
    status = serializers.CharField(source="record.status")
    received_at = Instant(source="record.received_at")
    decide_by_at = Instant()
    opens_date = serializers.DateField()
    end = Instant(source="record.end_at")
    mw = Megawatts()
    stake_usd = Dollars(help_text="Of a correction: what it would take off the charges.")
    awaits_confirmation = serializers.BooleanField()


class ChoiceSerializer(serializers.Serializer[Any]):
    type = serializers.ChoiceField(list(RECORDS))
    id = serializers.IntegerField()
    version = serializers.IntegerField(required=False, allow_null=True)


class BulkSerializer(ReasonSerializer):
    action = serializers.ChoiceField(ACTIONS)
    requests = serializers.ListField(child=ChoiceSerializer(), max_length=MOST_AT_ONCE)


class DecisionSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    id = serializers.IntegerField()
    status = serializers.CharField(allow_null=True)
    errors = ProblemSerializer(many=True)  # type: ignore[assignment]


class DecisionsSerializer(serializers.Serializer[Any]):
    results = DecisionSerializer(many=True)


class QueueEndpoint(Endpoint):
    @describe("List what awaits a decision", rows=ItemSerializer, query=QueueFilters)
    def list(self, request: Request) -> Response:
        self.actor.require(*STAFF)
        items = queue_items(self.actor, now=self.now, **self.query(QueueFilters).cleaned_data)
        return self.whole_list(items, ItemSerializer)

    @describe(
        "Decide several, each on its own checks", body=BulkSerializer, answer=DecisionsSerializer
    )
    @action(detail=False, methods=["post"])
    def decide(self, request: Request) -> Response:
        self.actor.require(Role.COORDINATOR)
        body = self.body(BulkSerializer)
        choices = [Choice(**each) for each in body.pop("requests")]
        results = [
            {
                "type": each.choice.type,
                "id": each.choice.id,
                "status": each.record and each.record.status,
                "errors": [asdict(problem) for problem in each.problems],
            }
            for each in decide_many(actor=self.actor, now=self.now, choices=choices, **body)
        ]
        return Response({"results": results})
