from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet import selectors, services
from outages.fleet.filters import ResourceFilters
from outages.fleet.models import Commitment, Exemption, Resource, SupplyPlan
from outages.platform.accounts.models import Role
from outages.platform.accounts.selectors import all_scs
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import ReadEndpoint, RecordEndpoint
from outages.platform.api.fields import Code, PeriodSerializer, RecordSerializer


class ResourceSerializer(RecordSerializer):
    resource_id = serializers.CharField(source="code")
    sc = Code(all_scs())

    class Meta:
        model = Resource
        fields = ("resource_id", *services.EDITABLE)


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

    def partial_update(self, request: Request, code: str) -> Response:
        resource = self.get_object()
        self.actor.require(Role.ADMIN)
        changes = self.body(ResourceSerializer, partial=True)
        return self.answer(
            services.update_resource(
                actor=self.actor, now=self.now, resource=resource, changes=changes
            )
        )

    @describe("List its supply plans", pages=SupplyPlanSerializer)
    @action(detail=True, url_path="supply-plans")
    def supply_plans(self, request: Request, code: str) -> Response:
        plans = self.get_object().supply_plans.select_related("lse")
        return self.listing(plans, SupplyPlanSerializer)

    @describe("List its rows in the ledger", pages=CommitmentSerializer)
    @action(detail=True)
    def commitments(self, request: Request, code: str) -> Response:
        return self.listing(self.get_object().commitments.all(), CommitmentSerializer)


class ExemptionEndpoint(ReadEndpoint):
    records = staticmethod(selectors.exemptions_for)
    serializer_class = ExemptionSerializer
    changed_with = {"resource": "resource"}

    def create(self, request: Request) -> Response:
        self.actor.require(Role.ADMIN)
        body = self.body(ExemptionSerializer)
        return self.answer(services.grant_exemption(actor=self.actor, now=self.now, **body), 201)

    def destroy(self, request: Request, pk: str) -> Response:
        services.remove_exemption(actor=self.actor, now=self.now, exemption=self.get_object())
        return Response(status=204)
