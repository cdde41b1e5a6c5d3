from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Dollars, Megawatts
from settlement.board.forms import MonthsForm
from settlement.board.summary import board_summary


class _ProcuredSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    reason = serializers.CharField()
    designations = serializers.IntegerField()
    mw = Megawatts()
    cost_usd = Dollars(allow_null=True)
    standing = serializers.CharField(help_text="issued, draft, forecast or unsettled.")


class BoardEndpoint(Endpoint):
    @describe("Sum backstop and its cost by month", rows=_ProcuredSerializer, query=MonthsForm)
    def list(self, request: Request) -> Response:
        months = self.query(MonthsForm).months(self.now)
        return self.whole_list(board_summary(self.actor, *months), _ProcuredSerializer)
