from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.selectors import resource_named
from outages.platform.accounts.models import Role
from outages.platform.api.changes import ITSELF
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import ReadEndpoint
from outages.platform.api.fields import Code, Dollars, Instant, PeriodSerializer
from outages.platform.audit.selectors import history_of
from outages.platform.audit.serializers import EntrySerializer
from outages.requests.api.costs import PARTIAL
from substitution.api.serializers import TermsSerializer
from substitution.offers import selectors, services
from substitution.offers.filters import OfferFilters
from substitution.offers.models import MAX_PRICE_USD, CoveredProduct, Offer
from substitution.offers.uses import Use, uses_of


class OfferSerializer(PeriodSerializer):
    resource = serializers.CharField()
    sc = Code()
    local_area = serializers.CharField(source="unit.local_area", read_only=True)
    product = serializers.ChoiceField(CoveredProduct.values, required=False)
    price_usd = Dollars(min_value=0, max_value=MAX_PRICE_USD)
    holds_from = Instant(source="holds_from_at", read_only=True)
    holds_until = Instant(source="holds_until_at", read_only=True)

    class Meta:
        model = Offer
        read_only_fields = ("status",)
        fields = (
            *("id", "status", "resource", "sc", "local_area", "product"),
            *("start", "end", "mw", "price_usd", "holds_from", "holds_until"),
        )


class UseRequestSerializer(TermsSerializer):
    """Reads a `Use` as the body that `POST substitutions/` takes."""

    outage = serializers.IntegerField()

    def to_representation(self, instance: Use) -> dict[str, Any]:
        return {"outage": instance.outage.pk, **TermsSerializer(instance.cover).data}


class UseSerializer(serializers.Serializer[Any]):
    request = UseRequestSerializer(source="*")
    cost_usd = Dollars()
    saving_usd = Dollars(source="saving.usd", allow_null=True, help_text="Before the cost.")
    net_usd = Dollars(allow_null=True)
    is_partial = serializers.BooleanField(source="saving.is_partial", help_text=PARTIAL)
    is_duty = serializers.BooleanField(help_text="The outage needs substitutes to be approved.")


class UsesSerializer(serializers.Serializer[Any]):
    uses = UseSerializer(many=True)
    is_cut_short = serializers.BooleanField()


class OfferEndpoint(ReadEndpoint):
    serializer_class = OfferSerializer
    filterset_class = OfferFilters
    changed_with = ITSELF

    def get_queryset(self) -> Any:
        return selectors.offers_for(self.actor, self.now).prefetch_related("resource__earlier")

    def create(self, request: Request) -> Response:
        self.actor.require(Role.SC)
        body = self.body(OfferSerializer)
        body["resource"] = resource_named(self.actor, body["resource"])
        return self.answer(services.post_offer(actor=self.actor, now=self.now, **body), 201)

    @describe("List its audit entries", pages=EntrySerializer)
    @action(detail=True)
    def history(self, request: Request, pk: str) -> Response:
        offer = get_object_or_404(selectors.own_offers(self.actor), pk=pk)
        return self.listing(history_of(offer), EntrySerializer)

    @describe("List the caller's outages that it could cover", answer=UsesSerializer)
    @action(detail=True)
    def uses(self, request: Request, pk: str) -> Response:
        return Response(UsesSerializer(uses_of(self.actor, self.get_object(), now=self.now)).data)

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(services.withdraw_offer, offer=self.get_object())
