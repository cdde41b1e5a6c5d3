from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import RecordSerializer
from outages.platform.webhooks import services
from outages.platform.webhooks.filters import DeliveryFilters, WebhookFilters
from outages.platform.webhooks.models import Delivery, Webhook


class WebhookSerializer(RecordSerializer):
    record_types = serializers.ListField(
        child=serializers.CharField(), required=False, max_length=100
    )

    class Meta:
        model = Webhook
        fields: tuple[str, ...] = ("id", "url", "record_types", "is_active", "created_at")
        read_only_fields = ("created_at",)


class NewWebhookSerializer(WebhookSerializer):
    sometimes_null = ("secret",)

    class Meta(WebhookSerializer.Meta):
        fields = (*WebhookSerializer.Meta.fields, "secret")


class AttemptSerializer(serializers.Serializer[Any]):
    at = serializers.CharField()
    result = serializers.CharField()


class DeliverySerializer(RecordSerializer):
    event = serializers.CharField()
    log = AttemptSerializer(many=True)

    class Meta:
        model = Delivery
        fields = ("id", "entry", "event", "status", "attempts", "due_at", "log")


class WebhookEndpoint(RecordEndpoint):
    records = staticmethod(services.webhooks_for)
    serializer_class = WebhookSerializer
    filterset_class = WebhookFilters
    secret_fields = ("secret",)

    @describe("Add a webhook. Its secret is sent this once", answer=NewWebhookSerializer)
    def create(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        new = services.create_webhook(
            actor=self.actor, now=self.now, **self.body(WebhookSerializer)
        )
        return Response(NewWebhookSerializer(new).data, 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        self.actor.require(Role.ADMIN)
        webhook, changes = self.get_object(), self.body(WebhookSerializer, partial=True)
        return self.answer(
            services.update_webhook(
                actor=self.actor, now=self.now, webhook=webhook, changes=changes
            )
        )

    @describe("List its deliveries", pages=DeliverySerializer, query=DeliveryFilters)
    @action(detail=True)
    def deliveries(self, request: Request, pk: str) -> Response:
        rows = self.get_object().deliveries.select_related("entry")
        return self.listing(self.filtered(DeliveryFilters, rows), DeliverySerializer)

    @describe("Send again all that is not delivered")
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, pk: str) -> Response:
        return self.act(services.retry_deliveries, webhook=self.get_object())
