from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.selectors import share_named
from outages.platform.accounts.models import Role
from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import CheckSerializer, Instant, Megawatts
from outages.requests.api import RequestSerializer
from outages.requests.api.serializers import ShareSerializer as ShareSerializer
from outages.requests.models import Outage
from outages.requests.selectors import outage_numbered
from substitution import candidates, lifecycle, selectors, services
from substitution.filters import SubstitutionFilters
from substitution.models import CoveredProduct, Market, Substitution
from substitution.rules import Cover

MARKET_NAMES = {"day_ahead": Market.DAY_AHEAD.value, "real_time": Market.REAL_TIME.value}


class SubstitutionSerializer(RequestSerializer):
    requested_start = Instant(source="requested_start_at")
    substitutes = ShareSerializer(many=True)

    class Meta:
        model = Substitution
        fields = (
            *RequestSerializer.FIELDS,
            *("outage", "market", "product", "requested_start", "substitutes"),
        )


class CoverSerializer(serializers.Serializer[Any]):
    outage = serializers.IntegerField()
    market = serializers.ChoiceField([*Market.values, *MARKET_NAMES])
    product = serializers.ChoiceField(
        CoveredProduct.values,
        error_messages={"invalid_choice": "Only generic capacity can be substituted."},
    )
    start = Instant(source="start_at")
    end = Instant(source="end_at")
    substitutes = serializers.ListField(child=ShareSerializer(), max_length=200)

    def validate_market(self, value: str) -> str:
        return MARKET_NAMES.get(value, value)


class CandidateSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    free_mw = Megawatts()
    obstacle = serializers.CharField()


class PreviewSerializer(serializers.Serializer[Any]):
    start = Instant()
    checks = CheckSerializer(many=True)
    need_mw = Megawatts()
    candidates = CandidateSerializer(many=True)


class SubstitutionEndpoint(RecordEndpoint):
    records = staticmethod(selectors.substitutions_for)
    serializer_class = SubstitutionSerializer
    filterset_class = SubstitutionFilters

    def get_queryset(self) -> Any:
        return super().get_queryset().select_related("filed_by", "decided_by")

    def _cover(self) -> tuple[Outage, Cover]:
        self.actor.require(Role.SC)
        body = self.body(CoverSerializer)
        outage = outage_numbered(self.actor, body.pop("outage"))
        shares = [
            share_named(
                self.actor, each["resource"], each["mw"], noun="substitute", field="substitutes"
            )
            for each in body.pop("substitutes")
        ]
        return outage, Cover(**body, shares=shares)

    def create(self, request: Request) -> Response:
        outage, cover = self._cover()
        filed = services.file_substitution(
            actor=self.actor, now=self.now, outage=outage, cover=cover
        )
        return self.answer(filed, 201)

    @action(detail=False, methods=["post"])
    def preview(self, request: Request) -> Response:
        outage, cover = self._cover()
        assessment = selectors.assess_filing(outage, cover, now=self.now)
        start_at = assessment.cover.start_at
        options = candidates.options(outage, start_at, cover.end_at)
        preview = {"start": start_at, "checks": assessment.checks, **vars(options)}
        return Response(PreviewSerializer(preview).data)

    @action(detail=True)
    def checks(self, request: Request, pk: str) -> Response:
        substitution = self.get_object()
        lifecycle.APPROVE.require_state(substitution)
        checks = selectors.assess_approval(substitution, now=self.now).checks
        return Response({"checks": CheckSerializer(checks, many=True).data})

    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        return self.act(services.approve_substitution, substitution=self.get_object())

    @action(detail=True, methods=["post"])
    def deny(self, request: Request, pk: str) -> Response:
        return self.act(services.deny_substitution, substitution=self.get_object())

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(services.withdraw_substitution, substitution=self.get_object())
