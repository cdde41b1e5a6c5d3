from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.selectors import all_lses
from outages.platform.api.endpoints import Endpoint, RecordEndpoint
from outages.platform.api.fields import Code, Dollars, Megawatts, RecordSerializer
from settlement.yearend import report, services
from settlement.yearend.forms import ShareFilters, YearForm
from settlement.yearend.models import MAX_MWH, LoadShare


class ShareSerializer(RecordSerializer):
    lse = Code(all_lses())
    load_mwh = serializers.DecimalField(13, 3, min_value=0, max_value=MAX_MWH)

    class Meta:
        model = LoadShare
        fields = ("id", "year", "lse", "load_mwh", "flexible_obligation_mw")


class ShareEndpoint(RecordEndpoint):
    records = staticmethod(services.shares_for)
    serializer_class = ShareSerializer
    filterset_class = ShareFilters

    def create(self, request: Request) -> Response:
        self.actor.require(*services.KEEPERS)
        body = self.body(ShareSerializer)
        return self.answer(services.set_share(actor=self.actor, now=self.now, **body), 201)


class RowSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    edition = serializers.CharField()
    product = serializers.CharField()
    obligation_mw = Megawatts()
    availability_pct = serializers.DecimalField(None, 4)
    charges_usd = Dollars()
    payments_usd = Dollars()
    to_lses_usd = Dollars()
    is_advisory = serializers.BooleanField()


class ReportSerializer(serializers.Serializer[Any]):
    year = serializers.IntegerField()
    due_date = serializers.DateField()
    totals = serializers.DictField(child=Dollars())
    months = RowSerializer(many=True, source="rows")


class ReportEndpoint(Endpoint):
    def list(self, request: Request) -> Response:
        year = self.query(YearForm).cleaned_data["year"] or report.usual_year(self.actor, self.now)
        return Response(ReportSerializer(report.yearly_report(self.actor, year, now=self.now)).data)
