from outages.platform.web.filters import DayFilter, Filters, choice_filter, search_filter
from substitution.offers.models import CoveredProduct


class OfferFilters(Filters):
    q = search_filter("Resource, SC or local area")
    product = choice_filter("Product", CoveredProduct.choices)
    first_day = DayFilter("end_at", lookup_expr="gt", label="From")
    last_day = DayFilter("start_at", lookup_expr="lt", ends=True, label="To")

    search_fields = ("resource__code", "sc__code", "resource__local_area")
