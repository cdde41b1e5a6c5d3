from dataclasses import replace
from typing import Any

from rest_framework import serializers

from outages.fleet.selectors import any_resource_named
from outages.fleet.shares import Share
from outages.platform.api.fields import (
    CheckSerializer,
    Code,
    Dollars,
    Instant,
    Megawatts,
    ReasonSerializer,
)
from outages.platform.errors import RuleBroken
from outages.requests.api import RequestSerializer
from outages.requests.api.costs import PARTIAL
from outages.requests.api.replacements import MoveSerializer
from outages.requests.api.serializers import Curve, QuoteSerializer, ShareSerializer
from substitution import selectors
from substitution.models import CoveredProduct, Market, Substitution
from substitution.offers.models import Offer, OfferStatus
from substitution.rules.cover_rules import Cover, Taken

MARKET_NAMES = {"day_ahead": Market.DAY_AHEAD.value, "real_time": Market.REAL_TIME.value}
OF_THE_ASKER = ("outage", "filed_by", "decided_by", "reason")
"""Null for a substitute's SC."""


class ConsentSerializer(serializers.Serializer[Any]):
    sometimes_null = (
        *("offer", "confirmed_at"),
        *("release_asked_by", "release_asked_from", "released_from"),
    )

    resource = serializers.CharField()
    sc = Code(source="unit.sc")
    offer = serializers.IntegerField(source="offer_id")
    price_usd = Dollars(source="offer.price_usd", allow_null=True)
    awaits_confirmation = serializers.BooleanField()
    confirmed_at = Instant()
    release_asked_by = Code(source="release_asked_sc")
    release_asked_from = Instant(source="release_from_at")
    released_from = Instant(source="released_from_at")


class SubstitutionSerializer(RequestSerializer):
    sometimes_null = OF_THE_ASKER

    requested_start = Instant(source="requested_start_at")
    requested_end = Instant(source="asked_end_at", help_text="Before any widening.")
    edition = serializers.CharField(source="received_under.code")
    substitutes = ShareSerializer(many=True)
    consents = ConsentSerializer(many=True, source="substitutes")
    resource = Code(source="outage.resource")
    sc = Code()
    in_force = MoveSerializer(many=True, help_text="The part of what was approved that is needed.")

    class Meta:
        model = Substitution
        fields = (
            *RequestSerializer.FIELDS,
            *("outage", "market", "product", "requested_start", "substitutes"),
            *("resource", "sc", "consents", "in_force", "requested_end", "edition"),
        )

    def to_representation(self, instance: Substitution) -> dict[str, Any]:
        data, view = super().to_representation(instance), self.context.get("view")
        if view and view.actor.is_sc and not selectors.is_asker(view.actor, instance):
            data.update(dict.fromkeys(OF_THE_ASKER))
        return data


class TakenSerializer(ShareSerializer):
    offer = serializers.IntegerField(source="offer.pk", required=False, allow_null=True)


class TermsSerializer(serializers.Serializer[Any]):
    """One request for cover, but for its outage. It is both read and written."""

    market = serializers.ChoiceField([*Market.values, *MARKET_NAMES])
    product = serializers.ChoiceField(CoveredProduct.values)
    start = Instant(source="start_at")
    end = Instant(source="end_at")
    substitutes = serializers.ListField(child=TakenSerializer(), source="shares", max_length=200)

    def validate_market(self, value: str) -> str:
        return MARKET_NAMES.get(value, value)


class CoverSerializer(TermsSerializer):
    outage = serializers.IntegerField()


def cover_from(terms: dict[str, Any]) -> Cover:
    return replace(Cover(**terms), shares=[_share(**each) for each in terms["shares"]])


def _share(resource: str, mw: Any, offer: dict[str, int | None] | None = None) -> Share:
    unit, number = any_resource_named(resource, field="substitutes"), offer and offer["pk"]
    if not isinstance(number, int):
        return Share(unit, mw)
    if posted := Offer.objects.filter(pk=number, resource=unit, status=OfferStatus.OPEN).first():
        return Taken(unit, mw, posted)
    message = f"The board has no offer {number} of {unit}."
    raise RuleBroken.because("offer", message, field="substitutes")


class CandidateSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    free_mw = Megawatts()
    obstacle = serializers.CharField()
    most_mw = Megawatts()
    offer = serializers.IntegerField(source="offer.pk", allow_null=True)
    price_usd = Dollars(source="offer.price_usd", allow_null=True)


class PreviewSerializer(serializers.Serializer[Any]):
    start = Instant()
    end = Instant()
    checks = CheckSerializer(many=True)
    need_mw = Megawatts()
    candidates = CandidateSerializer(many=True)
    price = QuoteSerializer(allow_null=True)


class FindingSerializer(serializers.Serializer[Any]):
    requests = TermsSerializer(many=True, source="covers")
    candidates = CandidateSerializer(many=True)
    need = Curve(allow_null=True)
    missing = Curve(allow_null=True)
    is_cut_short = serializers.BooleanField()


class PricedFindingSerializer(FindingSerializer):
    price = QuoteSerializer(allow_null=True)


class GapSerializer(serializers.Serializer[Any]):
    product = serializers.ChoiceField(CoveredProduct.values)
    start = Instant(source="start_at")
    end = Instant(source="end_at")
    mw = Megawatts(help_text="The most at any time.")
    least_mw = Megawatts()
    stretches = serializers.IntegerField(help_text="More than 1 if several gaps were joined.")
    is_in_reach = serializers.BooleanField()
    is_asked_for = serializers.BooleanField()
    saving_usd = Dollars(source="saving.usd", allow_null=True, help_text="If it alone is covered.")
    joint_saving_usd = Dollars(
        source="joint_saving.usd", allow_null=True, help_text="With the other product's MW too."
    )
    is_partial = serializers.BooleanField(source="saving.is_partial", help_text=PARTIAL)


class GapsSerializer(serializers.Serializer[Any]):
    gaps = GapSerializer(many=True)
    saving_usd = Dollars(
        source="saving.usd", allow_null=True, help_text="If all that are in reach are covered."
    )
    is_partial = serializers.BooleanField(source="saving.is_partial", help_text=PARTIAL)


class ReleaseSerializer(ReasonSerializer):
    resources = serializers.ListField(child=serializers.CharField(), max_length=200, required=False)


class AskReleaseSerializer(ReleaseSerializer):
    start = Instant(source="from_at", required=False, allow_null=True)


class SlotSerializer(serializers.Serializer[Any]):
    start = Instant(source="start_at")
    end = Instant(source="end_at")
    kinds = serializers.ListField(child=serializers.CharField())
    last_at = Instant(allow_null=True)
    replace_mw = Megawatts()
    charge_usd = Dollars()
    uncovered_usd = Dollars()
