from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.selectors import resource_named
from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Dollars, Instant
from outages.tariff.api import MonthField
from outages.tariff.months import Month
from settlement.cover import plans, services
from substitution.api.serializers import SubstitutionSerializer, TermsSerializer


class _MonthSerializer(serializers.Serializer[Any]):
    month = MonthField(required=False, help_text="If none, the running month.")


class _ScopeSerializer(_MonthSerializer):
    resource = serializers.CharField(required=False, help_text="For its part of the plan alone.")


class _PlanFilingSerializer(_ScopeSerializer):
    digest = serializers.CharField(help_text="Of the plan as you read it.")


class _PlannedRequestSerializer(TermsSerializer):
    outage = serializers.IntegerField()

    def to_representation(self, instance: plans.Request) -> dict[str, Any]:
        return super().to_representation({"outage": instance.outage.pk, **vars(instance.cover)})


class _PlanRowSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    charge_before_usd = Dollars(source="before_usd")
    charge_after_usd = Dollars(source="after_usd")
    cost_usd = Dollars()
    least_charge_usd = Dollars(source="least_usd", help_text="If all within reach were covered.")


class _CoverPlanSerializer(serializers.Serializer[Any]):
    month = MonthField()
    requests = _PlannedRequestSerializer(many=True)
    charge_now_usd = Dollars(help_text="As the records stand.")
    charge_before_usd = Dollars(help_text="Once your waiting requests for cover are approved.")
    charge_after_usd = Dollars()
    cost_usd = Dollars()
    saving_usd = Dollars()
    file_by = Instant(source="file_by_at", allow_null=True)
    digest = serializers.CharField()
    resources = _PlanRowSerializer(many=True, source="rows")


class _FiledPlanSerializer(serializers.Serializer[Any]):
    substitutions = SubstitutionSerializer(many=True)


class CoverPlanEndpoint(Endpoint):
    @describe(
        "Find the cover that makes your month cost least",
        query=_ScopeSerializer,
        answer=_CoverPlanSerializer,
    )
    def list(self, request: Request) -> Response:
        self.actor.require(Role.SC)
        plan = services.plan_for(
            self.actor, now=self.now, **self._scope(self.parameters(_ScopeSerializer))
        )
        return Response(_CoverPlanSerializer(plan).data)

    @describe(
        "File the cover plan", body=_PlanFilingSerializer, answer=_FiledPlanSerializer, status=201
    )
    def create(self, request: Request) -> Response:
        self.actor.require(Role.SC)
        asked = self._scope(self.body(_PlanFilingSerializer))
        filed = services.file_plan(actor=self.actor, now=self.now, **asked)
        return Response(_FiledPlanSerializer({"substitutions": filed}).data, 201)

    def _scope(self, asked: dict[str, Any]) -> dict[str, Any]:
        if "resource" in asked:
            asked["resource"] = resource_named(self.actor, asked["resource"])
        return {"month": Month.of(self.now), **asked}


class _ExpectedSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    product = serializers.CharField()
    availability_pct = serializers.DecimalField(7, 4)
    margin_mwh = serializers.DecimalField(None, 3, help_text="What it can lose and not be charged.")
    charge_usd = Dollars()
    payment_usd = Dollars()


class _OutlookSerializer(serializers.Serializer[Any]):
    month = MonthField()
    charge_usd = Dollars(help_text="With every record up to this moment.")
    payment_usd = Dollars(
        allow_null=True, help_text="At the rates of `run`. Null if there is none."
    )
    run = serializers.IntegerField(source="run.pk", allow_null=True)
    changed = serializers.ListField(
        child=serializers.CharField(), help_text="The resources whose lines `run` is behind on."
    )
    lines = _ExpectedSerializer(many=True)


class OutlookEndpoint(Endpoint):
    @describe(
        "Read what you can expect of a month", query=_MonthSerializer, answer=_OutlookSerializer
    )
    def list(self, request: Request) -> Response:
        self.actor.require(Role.SC)
        month = self.parameters(_MonthSerializer).get("month", Month.of(self.now))
        return Response(_OutlookSerializer(services.outlook_for(self.actor, month)).data)
