from decimal import Decimal
from typing import Any

from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Extended
from outages.platform.units import mw_string
from settlement.hourly import selectors
from settlement.hourly.views import DayForm


class ReadingsSerializer(serializers.Serializer[Any]):
    """It has a further field for each series on file."""

    has_more_fields = True

    trade_date = serializers.DateField()
    hour_ending = serializers.IntegerField()

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return super().to_representation(instance) | {
            name: mw_string(each) if isinstance(each, Decimal) else each
            for name, each in getattr(instance, "readings", {}).items()
        }


class HourRoutes(Endpoint):
    """Added to the routes of a resource."""

    @describe("List a day's bids and other hourly data", rows=ReadingsSerializer, query=DayForm)
    @action(detail=True)
    def hours(self, request: Request, code: str) -> Response:
        resource, asked = self.get_object(), self.query(DayForm).cleaned_data["day"]
        day = asked or selectors.usual_day(self.actor, resource, self.now)
        selectors.require_own_day(self.actor, resource, day)
        hours = (Extended(each, trade_date=day) for each in selectors.day_of(resource, day))
        return self.whole_list(hours, ReadingsSerializer)
