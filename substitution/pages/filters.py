from outages.fleet.filters import holder_filter
from outages.fleet.tenures import by_instants
from outages.platform.web.filters import Filters, choice_filter, search_filter
from substitution.models import CoveredProduct, Market, Status


class SubstitutionFilters(Filters):
    q = search_filter("Resource on outage")
    status = choice_filter("Status", Status.choices)
    market = choice_filter("Market", Market.choices)
    product = choice_filter("Product", CoveredProduct.choices)
    sc = holder_filter("outage__resource", by_instants())

    search_fields = ("outage__resource__code", "outage__resource__name")
