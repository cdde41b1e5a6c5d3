import django_filters as filters

from outages.platform.fields import validate_year
from outages.platform.web.filters import Filters, choice_filter, search_filter
from outages.platform.web.forms import date_input
from settlement.other_amounts.models import CostMarket


class BidCostFilters(Filters):
    q = search_filter("Resource ID")
    trade_date = filters.DateFilter(
        label="Trade date", widget=date_input(), validators=[validate_year]
    )
    market = choice_filter("Market", CostMarket.choices)

    search_fields = ("resource__code",)
