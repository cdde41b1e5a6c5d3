from datetime import date
from typing import Any, cast

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.selectors import resource_named
from outages.fleet.tenures import version_shown
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import RecordEndpoint
from outages.platform.api.fields import Code, Instant, ReasonSerializer
from outages.platform.audit.selectors import history_of
from outages.platform.audit.serializers import EntrySerializer
from outages.platform.clock import iso_text
from outages.platform.fields import MAX_TEXT, validate_year
from settlement.acquired import holders, selectors, services
from settlement.acquired.deadlines import next_deadline
from settlement.acquired.forms import ClaimFilters
from settlement.acquired.models import Claim


class AffidavitSerializer(serializers.Serializer[Any]):
    year = serializers.IntegerField()
    is_renewal = serializers.BooleanField()
    status = serializers.CharField()
    statement = serializers.CharField()
    reason = serializers.CharField()
    received_at = Instant()
    decided_at = Instant(allow_null=True)


class _SeenAffidavits(serializers.ListSerializer[Any]):
    def get_attribute(self, instance: Claim) -> Any:
        return holders.affidavits_seen(self.context["view"].actor, instance)


class ClaimSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    resource = Code()
    sc = serializers.SerializerMethodField()
    contract_end_date = serializers.DateField()
    status = serializers.SerializerMethodField()
    exempt_through = serializers.SerializerMethodField()
    next_due_at = serializers.SerializerMethodField()
    end_reason = serializers.CharField()
    affidavits = _SeenAffidavits(child=AffidavitSerializer())

    @property
    def _actor(self) -> Actor:
        return cast(Actor, self.context["view"].actor)

    def get_sc(self, claim: Claim) -> str:
        listed = getattr(claim, "sc_code", None)
        return (
            listed or version_shown(self._actor, claim.resource, self.context["view"].now).sc.code
        )

    def get_status(self, claim: Claim) -> str:
        return selectors.standing(claim, self._actor)

    def get_exempt_through(self, claim: Claim) -> date | None:
        return selectors.exempt_through(claim, self._actor)

    def get_next_due_at(self, claim: Claim) -> str | None:
        return iso_text(deadline[1]) if (deadline := next_deadline(claim, self._actor)) else None


class FilingSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    year = serializers.IntegerField()
    contract_end_date = serializers.DateField(validators=[validate_year])
    statement = serializers.CharField(max_length=MAX_TEXT)
    was_exempt = serializers.BooleanField()
    has_performance_provision = serializers.BooleanField()
    cannot_be_modified = serializers.BooleanField()


class TerminationSerializer(ReasonSerializer):
    last_date = serializers.DateField(validators=[validate_year])


class ClaimEndpoint(RecordEndpoint):
    records = staticmethod(selectors.claims_for)
    serializer_class = ClaimSerializer
    filterset_class = ClaimFilters
    changed_with = {"": "pk", "affidavit": "affidavits"}

    def get_queryset(self) -> Any:
        return selectors.with_sc_code(super().get_queryset(), self.actor, self.now)

    @describe("File an affidavit", body=FilingSerializer)
    def create(self, request: Request) -> Response:
        self.actor.require(Role.SC)
        body = self.body(FilingSerializer)
        body["resource"] = resource_named(self.actor, body["resource"])
        return self.answer(services.file_affidavit(actor=self.actor, now=self.now, **body), 201)

    @action(detail=True)
    def history(self, request: Request, **_: str) -> Response:
        claim = self.get_object()
        entries = history_of(claim)
        for affidavit in holders.affidavits_seen(self.actor, claim):
            entries |= history_of(affidavit)
        return self.listing(entries, EntrySerializer)

    @action(detail=True, methods=["post"])
    def renew(self, request: Request, pk: str) -> Response:
        return self.act(services.renew, claim=self.get_object())

    @action(detail=True, methods=["post"])
    def complete(self, request: Request, pk: str) -> Response:
        return self.act(services.complete, claim=self.get_object())

    @action(detail=True, methods=["post"])
    def ask(self, request: Request, pk: str) -> Response:
        return self.act(services.ask_for_more, claim=self.get_object())

    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        return self.act(services.approve, claim=self.get_object())

    @action(detail=True, methods=["post"])
    def deny(self, request: Request, pk: str) -> Response:
        return self.act(services.deny, claim=self.get_object())

    @action(detail=True, methods=["post"], action_serializer=TerminationSerializer)
    def terminate(self, request: Request, pk: str) -> Response:
        claim = self.get_object()
        self.actor.require(Role.SC, *services.DECIDERS)
        return self.act(services.terminate, claim=claim)
