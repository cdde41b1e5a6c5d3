from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet import selectors, services
from outages.fleet.filters import ResourceFilters
from outages.fleet.handovers import changed_hands
from outages.fleet.models import Commitment, Exemption, Resource, SupplyPlan
from outages.fleet.tenures import versions_seen
from outages.platform.accounts.models import Role
from outages.platform.accounts.selectors import all_scs
from outages.platform.api.changes import register_handover
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import ReadEndpoint, RecordEndpoint
from outages.platform.api.fields import Code, PeriodSerializer, RecordSerializer
from outages.platform.audit.models import Entry
from outages.platform.audit.serializers import EntrySerializer

register_handover(changed_hands)


class ResourceSerializer(RecordSerializer):
    """One version: today's, unless another is asked for."""

    resource_id = serializers.CharField(source="code")
    sc = Code(all_scs())

    class Meta:
        model = Resource
        fields: tuple[str, ...] = ("resource_id", *services.EDITABLE, "effective_date")
        extra_kwargs = {"pmax_mw": {"required": False, "help_text": "For an import, 0 is none."}}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        is_import = attrs.get("scheduling_point") or attrs.get("non_resource_specific")
        if not self.partial and "pmax_mw" not in attrs:
            if not is_import:
                raise serializers.ValidationError(
                    {"pmax_mw": "Only an import may have no PMax."}, "required"
                )
            attrs["pmax_mw"] = Decimal(0)
        return attrs


class ResourceChangeSerializer(ResourceSerializer):
    """With `effective_date`, a version from that day. Otherwise a correction."""

    corrects_date = serializers.DateField(
        required=False,
        allow_null=True,
        help_text="A day of the version to correct, if not the latest.",
    )

    class Meta(ResourceSerializer.Meta):
        fields = (*ResourceSerializer.Meta.fields, "corrects_date")

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for each in fields.values():
            each.required = False
        return fields


class VersionSerializer(serializers.Serializer[Any]):
    effective_date = serializers.DateField()


class SupplyPlanSerializer(RecordSerializer):
    lse = Code()

    class Meta:
        model = SupplyPlan
        fields = (
            *("id", "lse", "start_date", "end_date"),
            *("system_mw", "local_mw", "flexible_mw", "flexible_category"),
        )


class CommitmentSerializer(PeriodSerializer):
    class Meta:
        model = Commitment
        fields = ("id", "product", "flexible_category", "mw", "start", "end", "source", "source_id")


class ExemptionSerializer(RecordSerializer):
    resource = Code(Resource.objects.all())

    class Meta:
        model = Exemption
        fields = ("id", "resource", "ground", "start_date", "end_date", "mw")


class ResourceEndpoint(RecordEndpoint):
    records = staticmethod(selectors.resources_for)
    serializer_class = ResourceSerializer
    filterset_class = ResourceFilters
    lookup_field = "code"
    lookup_value_regex = "[ -.0-~]+"  # Printable ASCII but the slash.

    def create(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        body = self.body(ResourceSerializer)
        return self.answer(services.create_resource(actor=self.actor, now=self.now, **body), 201)

    def get_serializer(self, *args: Any, **options: Any) -> Any:
        if args and self.action in ("list", "retrieve"):
            shown = selectors.shown(self.actor, args[0] if options.get("many") else args, self.now)
            args = (shown if options.get("many") else shown[0],)
        return super().get_serializer(*args, **options)

    def edit(self) -> Callable[[], Resource]:
        resource = self.get_object()
        self.actor.require(Role.ADMIN)
        changes = self.body(ResourceChangeSerializer, partial=True)
        when = {name: changes.pop(name, None) for name in ("effective_date", "corrects_date")}
        return lambda: services.update_resource(
            actor=self.actor, now=self.now, resource=resource, changes=changes, **when
        )

    @describe("Change it from a date, or correct it", body=ResourceChangeSerializer)
    def partial_update(self, request: Request, code: str) -> Response:
        return self.answer(self.edit()())

    @describe("List its versions, oldest first", rows=ResourceSerializer)
    @action(detail=True)
    def versions(self, request: Request, code: str) -> Response:
        return self.whole_list(versions_seen(self.actor, self.get_object()), ResourceSerializer)

    @describe("Remove a version that was dated in error", body=VersionSerializer)
    @action(detail=True, methods=["post"], url_path="remove-version")
    def remove_version(self, request: Request, code: str) -> Response:
        resource = self.get_object()
        self.actor.require(Role.ADMIN)
        body = self.body(VersionSerializer)
        left = services.remove_version(actor=self.actor, now=self.now, resource=resource, **body)
        return self.answer(left.at(self.now))

    @describe("List its audit entries", pages=EntrySerializer)
    @action(detail=True)
    def history(self, request: Request, **_: str) -> Response:
        return self.listing(selectors.entries_of(self.actor, self.get_object()), EntrySerializer)

    @describe("List its supply plans", pages=SupplyPlanSerializer)
    @action(detail=True, url_path="supply-plans")
    def supply_plans(self, request: Request, code: str) -> Response:
        plans = selectors.plans_of(self.actor, self.get_object())
        return self.listing(plans, SupplyPlanSerializer)

    @describe("List its rows in the ledger", pages=CommitmentSerializer)
    @action(detail=True)
    def commitments(self, request: Request, code: str) -> Response:
        rows = selectors.commitments_of(self.actor, self.get_object())
        return self.listing(rows, CommitmentSerializer)


class ExemptionEndpoint(ReadEndpoint):
    records = staticmethod(selectors.exemptions_for)
    serializer_class = ExemptionSerializer
    changed_with = {"resource": "resource"}

    def is_rewritten(self, entries: QuerySet[Entry], **asked: Any) -> bool:
        return entries.filter(action__in=("exemption_removed", "exemption_ended")).exists()

    def create(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        body = self.body(ExemptionSerializer)
        return self.answer(services.grant_exemption(actor=self.actor, now=self.now, **body), 201)

    def destroy(self, request: Request, pk: str) -> Response:
        services.remove_exemption(actor=self.actor, now=self.now, exemption=self.get_object())
        return Response(status=204)
