import django_tables2 as tables
from django.http import HttpResponse
from django.urls import path

from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import DayColumn, DollarColumn, NumberColumn, Table
from settlement.other_amounts.filters import BidCostFilters
from settlement.other_amounts.selectors import bid_costs_for
from settlement.sections import INPUTS


class _BidCostTable(Table):
    resource = tables.Column(order_by="resource__code")
    trade_date = DayColumn("Trade date")
    hour_ending = NumberColumn("Hour ending")
    interval = NumberColumn("Interval")
    market = tables.Column()
    product = tables.Column()
    cost_usd = DollarColumn("Bid cost")
    revenue_usd = DollarColumn("Market revenue")

    totalled = ("cost_usd", "revenue_usd")

    def render_interval(self, value: int) -> str:
        return str(value or "All")

    def render_product(self, value: str) -> str:
        return value.replace("_", " ").replace("ruc", "RUC")


def bid_cost_list(request: PageRequest) -> HttpResponse:
    rows = bid_costs_for(request.actor).order_by("-trade_date", "resource", "hour_ending", "pk")
    return list_page(
        request,
        "other_amounts/bid_costs.html",
        rows,
        BidCostFilters,
        _BidCostTable,
        name="bid-costs",
        tabs=INPUTS.tabs(request),
    )


urlpatterns = [path("settlement/bid-costs/", bid_cost_list, name="bidcost-list")]
