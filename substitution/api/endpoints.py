from typing import Any

from django.db.models import Model
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.selectors import resource_named
from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint, RecordEndpoint
from outages.platform.api.fields import ChecksSerializer, Extended
from outages.platform.errors import Forbidden
from outages.requests.api.serializers import ShareSerializer
from outages.requests.models import Outage
from outages.requests.selectors import outage_numbered
from substitution import selectors, services
from substitution.api import serializers
from substitution.api.serializers import (
    MARKET_NAMES,
    CandidateSerializer,
    CoverSerializer,
    PreviewSerializer,
    SubstitutionSerializer,
)
from substitution.finding import candidates
from substitution.finding.best_window import best_windows
from substitution.finding.cheapest_cover import find_cover
from substitution.finding.gaps import gaps_of
from substitution.judging import lifecycle, prices
from substitution.judging.assessment import assess_filing
from substitution.models import Substitution, with_moves
from substitution.pages.filters import SubstitutionFilters
from substitution.pages.forms import FinderForm, WindowForm
from substitution.rules.cover_rules import Cover

__all__ = [
    "MARKET_NAMES",
    "CandidateSerializer",
    "CoverRoutes",
    "CoverSerializer",
    "PreviewSerializer",
    "ShareSerializer",
    "SubstitutionEndpoint",
    "SubstitutionSerializer",
]


class SubstitutionEndpoint(RecordEndpoint):
    records = staticmethod(selectors.visible_substitutions)
    serializer_class = SubstitutionSerializer
    filterset_class = SubstitutionFilters

    def get_queryset(self) -> Any:
        return super().get_queryset().select_related("filed_by", "decided_by")

    def paginate_queryset(self, queryset: Any) -> Any:
        page = super().paginate_queryset(queryset)
        return with_moves(page or ()) if self.action == "list" else page

    def answer(self, record: Model, status: int = 200) -> Response:
        """Services hand back the whole record. The caller gets only what it may see."""
        return super().answer(self.get_queryset().get(pk=record.pk), status)

    def _cover(self) -> tuple[Outage, Cover]:
        self.actor.require(Role.SC)
        body = self.body(CoverSerializer)
        return outage_numbered(self.actor, body.pop("outage")), serializers.cover_from(body)

    def _whole(self) -> Substitution:
        substitution: Substitution = self.get_object()
        if self.actor.is_sc and not selectors.is_asker(self.actor, substitution):
            raise Forbidden.because("role", "This is for the SC that asked, and for CAISO's staff.")
        return substitution

    @describe("Ask for cover", body=CoverSerializer)
    def create(self, request: Request) -> Response:
        outage, cover = self._cover()
        filed = services.file_substitution(
            actor=self.actor, now=self.now, outage=outage, cover=cover
        )
        return self.answer(filed, 201)

    @describe("Preview a request", body=CoverSerializer, answer=PreviewSerializer)
    @action(detail=False, methods=["post"])
    def preview(self, request: Request) -> Response:
        outage, cover = self._cover()
        assessment = assess_filing(outage, cover, now=self.now, is_preview=True)
        start_at, end_at = assessment.cover.start_at, assessment.cover.end_at
        options = candidates.options(
            outage,
            start_at,
            end_at,
            product=cover.product,
            market=cover.market,
            by=assessment.edition.cover,
        )
        preview = {"start": start_at, "end": end_at, "checks": assessment.checks, **vars(options)}
        if not any(check.blocks for check in assessment.checks):
            preview["price"] = prices.quote_cover(outage, [assessment])
        return Response(PreviewSerializer(preview).data)

    @action(detail=True)
    def history(self, request: Request, **lookup: str) -> Response:
        self._whole()
        return super().history(request, **lookup)

    @describe("List the checks for its approval", answer=ChecksSerializer)
    @action(detail=True)
    def checks(self, request: Request, pk: str) -> Response:
        lifecycle.APPROVE.require_state(self.get_object())
        checks = selectors.checks_for(self.actor, self.get_object(), now=self.now)
        return Response(ChecksSerializer({"checks": checks}).data)

    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        return self.act(services.confirm_substitution, substitution=self.get_object())

    @action(detail=True, methods=["post"])
    def decline(self, request: Request, pk: str) -> Response:
        return self.act(services.decline_substitution, substitution=self.get_object())

    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        return self.act(services.approve_substitution, substitution=self.get_object())

    @action(detail=True, methods=["post"])
    def deny(self, request: Request, pk: str) -> Response:
        return self.act(services.deny_substitution, substitution=self.get_object())

    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        return self.act(services.withdraw_substitution, substitution=self.get_object())

    @action(detail=True, methods=["post"], action_serializer=serializers.AskReleaseSerializer)
    def release(self, request: Request, pk: str) -> Response:
        return self.act(services.ask_release, substitution=self.get_object())

    @action(
        detail=True,
        methods=["post"],
        url_path="agree-release",
        action_serializer=serializers.ReleaseSerializer,
    )
    def agree_release(self, request: Request, pk: str) -> Response:
        return self.act(services.agree_release, substitution=self.get_object())

    @action(
        detail=True,
        methods=["post"],
        url_path="refuse-release",
        action_serializer=serializers.ReleaseSerializer,
    )
    def refuse_release(self, request: Request, pk: str) -> Response:
        return self.act(services.refuse_release, substitution=self.get_object())


class CoverRoutes(Endpoint):
    """Added to the routes of an outage."""

    @describe("List the gaps in its cover", answer=serializers.GapsSerializer)
    @action(detail=True)
    def gaps(self, request: Request, pk: str) -> Response:
        found = gaps_of(self.get_object(), sc_id=self.actor.sc_id, now=self.now)
        return Response(serializers.GapsSerializer(found).data)

    @describe(
        "Find the cheapest cover", answer=serializers.PricedFindingSerializer, query=FinderForm
    )
    @action(detail=True, url_path="find-cover")
    def find_cover(self, request: Request, pk: str) -> Response:
        outage = self.get_object()
        self.actor.require(Role.SC)
        query = self.query(FinderForm).cleaned_data
        found = find_cover(outage, now=self.now, product=query["product"], end_at=query["end"])
        price = prices.quote_covers(outage, found.covers, now=self.now)
        return Response(serializers.PricedFindingSerializer(Extended(found, price=price)).data)

    @describe("Rank the starts for a job", rows=serializers.SlotSerializer, query=WindowForm)
    @action(detail=False, url_path="best-window")
    def best_window(self, request: Request) -> Response:
        self.actor.require(Role.SC)
        form = self.query(WindowForm)
        job = form.job(resource_named(self.actor, form.cleaned_data["resource"]))
        return self.whole_list(best_windows(job, now=self.now), serializers.SlotSerializer)
