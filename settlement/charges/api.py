from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Dollars
from settlement.charges.breakdown import Breakdown, total_usd
from settlement.charges.forms import GroupsForm, MonthForm, TrendForm


class ChargeGroupSerializer(serializers.Serializer[Any]):
    group = serializers.CharField()
    charge_usd = Dollars()
    before_usd = Dollars(allow_null=True, help_text="In the month before. Null if it has no run.")
    change_usd = Dollars(allow_null=True)


class ChargeShareSerializer(serializers.Serializer[Any]):
    line = serializers.IntegerField(source="line_id")
    resource = serializers.CharField()
    sc = serializers.CharField()
    technology = serializers.CharField()
    product = serializers.CharField()
    outage = serializers.IntegerField(source="outage_id", allow_null=True)
    cause = serializers.CharField()
    charge_usd = Dollars()


class ChargeMonthSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    run = serializers.IntegerField()
    edition = serializers.CharField()
    charge_usd = Dollars()


class ChargesEndpoint(Endpoint):
    @describe("Sum a month's charges by group", rows=ChargeGroupSerializer, query=GroupsForm)
    def list(self, request: Request) -> Response:
        asked = self.query(GroupsForm)
        breakdown = Breakdown(self.actor, **asked.wanted)
        groups = breakdown.groups(asked.month_in(breakdown), asked.cleaned_data["by"] or "cause")
        return self.whole_list(groups, ChargeGroupSerializer)

    @describe("Share each charge among its causes", rows=ChargeShareSerializer, query=MonthForm)
    @action(detail=False)
    def shares(self, request: Request) -> Response:
        asked = self.query(MonthForm)
        breakdown = Breakdown(self.actor, **asked.wanted)
        return self.whole_list(breakdown.shares(asked.month_in(breakdown)), ChargeShareSerializer)

    @describe("List each month's charges", rows=ChargeMonthSerializer, query=TrendForm)
    @action(detail=False)
    def trend(self, request: Request) -> Response:
        breakdown = Breakdown(self.actor, **self.query(TrendForm).wanted)
        rows = (
            {"month": month, "run": run.pk, "edition": run.edition}
            | {"charge_usd": total_usd(breakdown.rows(month))}
            for month, run in breakdown.runs.items()
        )
        return self.whole_list(rows, ChargeMonthSerializer)
