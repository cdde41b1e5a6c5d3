from outages.platform.web.filters import Filters, choice_filter, sc_filter, search_filter
from substitution.models import CoveredProduct, Market, Status


class SubstitutionFilters(Filters):
    q = search_filter("Resource on outage")
    status = choice_filter("Status", Status.choices)
    market = choice_filter("Market", Market.choices)
    product = choice_filter("Product", CoveredProduct.choices)
    sc = sc_filter("outage__resource__sc")

    search_fields = ("outage__resource__code", "outage__resource__name")
