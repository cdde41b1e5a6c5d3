from collections.abc import Sequence
from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from config.desk.queue.decisions import (
    ACTIONS,
    MOST_AT_ONCE,
    RECORDS,
    Choice,
    Outcome,
    decide_many,
    rehearse_many,
)
from config.desk.queue.forms import QueueFilters
from config.desk.queue.items import Item, queue_items
from config.desk.queue.verdicts import verdict_on
from outages.platform.accounts.actors import STAFF
from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import (
    CheckSerializer,
    Dollars,
    Extended,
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


class PassedSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    id = serializers.IntegerField()


class DecisionSerializer(PassedSerializer):
    status = serializers.CharField(allow_null=True)
    errors = ProblemSerializer(many=True)  # type: ignore[assignment]


class RehearsalSerializer(DecisionSerializer):
    passes = PassedSerializer(many=True, help_text="The requests that it would go ahead of.")


class DecisionsSerializer(serializers.Serializer[Any]):
    results = DecisionSerializer(many=True)


class RehearsalsSerializer(serializers.Serializer[Any]):
    results = RehearsalSerializer(many=True)


class VerdictSerializer(serializers.Serializer[Any]):
    type = serializers.CharField(source="item.type")
    id = serializers.IntegerField(source="item.record.pk")
    outcome = serializers.ChoiceField(["passes", "needs_reason", "fails"])
    obstacles = CheckSerializer(many=True)


class QueueEndpoint(Endpoint):
    def _items(self) -> Sequence[Item]:
        self.actor.require(*STAFF)
        return queue_items(self.actor, now=self.now, **self.query(QueueFilters).cleaned_data)

    @describe("List what awaits a decision", rows=ItemSerializer, query=QueueFilters)
    def list(self, request: Request) -> Response:
        return self.whole_list(self._items(), ItemSerializer)

    @describe(
        f"Tell whether each of the first {MOST_AT_ONCE} could be approved now",
        rows=VerdictSerializer,
        query=QueueFilters,
    )
    @action(detail=False)
    def verdicts(self, request: Request) -> Response:
        found = (verdict_on(each, now=self.now) for each in self._items()[:MOST_AT_ONCE])
        return self.whole_list(found, VerdictSerializer)

    def _asked(self) -> dict[str, Any]:
        self.actor.require(Role.COORDINATOR)
        body = self.body(BulkSerializer)
        choices = [Choice(**each) for each in body.pop("requests")]
        return {"actor": self.actor, "now": self.now, "choices": choices, **body}

    @describe(
        "Decide several, each on its own checks", body=BulkSerializer, answer=DecisionsSerializer
    )
    @action(detail=False, methods=["post"])
    def decide(self, request: Request) -> Response:
        results = map(_told, decide_many(**self._asked()))
        return Response(DecisionsSerializer({"results": results}).data)

    @describe(
        "Tell what deciding several would do, given a reason",
        body=BulkSerializer,
        answer=RehearsalsSerializer,
    )
    @action(detail=False, methods=["post"])
    def preview(self, request: Request) -> Response:
        results = map(_told, rehearse_many(**self._asked()))
        return Response(RehearsalsSerializer({"results": results}).data)


def _told(outcome: Outcome) -> Extended:
    return Extended(
        outcome.choice,
        status=outcome.record and outcome.record.status,
        errors=outcome.problems,
        passes=[Extended(each, type=each._meta.model_name) for each in outcome.passed],
    )
