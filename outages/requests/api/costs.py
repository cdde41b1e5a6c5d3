from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Dollars
from outages.requests.capacity.cover_states import CoverState
from outages.requests.pages.cover_and_cost import FiguresForm, figures_numbered

PARTIAL = "It leaves out a month that is another SC's, is under `scp`, or is too far ahead."


class OutageCostSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="outage.pk")
    cover = serializers.ChoiceField(CoverState.values, allow_null=True)
    cost_usd = Dollars(
        source="cost.usd", allow_null=True, help_text="An estimate of the charge that it adds."
    )
    is_partial = serializers.BooleanField(source="cost.is_partial", help_text=PARTIAL)


class CostRoutes(Endpoint):
    """Added to the routes of outages."""

    @describe("Give the cover and cost of outages", rows=OutageCostSerializer, query=FiguresForm)
    @action(detail=False)
    def costs(self, request: Request) -> Response:
        numbers = self.query(FiguresForm).cleaned_data["id"]
        found = figures_numbered(self.actor, numbers, now=self.now)
        return self.whole_list(found, OutageCostSerializer)
