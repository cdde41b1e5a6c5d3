from rest_framework import mixins

from outages.platform.api.endpoints import Endpoint
from outages.platform.api.fields import Code, RecordSerializer
from settlement.other_amounts.filters import BidCostFilters
from settlement.other_amounts.models import BidCost
from settlement.other_amounts.selectors import bid_costs_for


class _BidCostSerializer(RecordSerializer):
    resource = Code()

    class Meta:
        model = BidCost
        fields = (
            *("resource", "trade_date", "hour_ending", "interval", "market", "product"),
            *("cost_usd", "revenue_usd"),
        )


class BidCostEndpoint(mixins.ListModelMixin, Endpoint):
    records = staticmethod(bid_costs_for)
    serializer_class = _BidCostSerializer
    filterset_class = BidCostFilters
