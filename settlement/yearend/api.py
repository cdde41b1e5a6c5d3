from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Dollars, Megawatts
from settlement.yearend import report
from settlement.yearend.forms import YearForm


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
    @describe("Read the yearly report", answer=ReportSerializer, query=YearForm)
    def list(self, request: Request) -> Response:
        year = self.query(YearForm).cleaned_data["year"] or report.usual_year(self.actor, self.now)
        return Response(ReportSerializer(report.yearly_report(self.actor, year, now=self.now)).data)
