import django_filters as filters

from outages.fleet.filters import holder_filter
from outages.platform.web.filters import Filters, choice_filter, search_filter
from outages.requests.selectors import OUTAGE_TIME
from outages.reviews.models import ReviewStatus


class ReviewFilters(Filters):
    q = search_filter("Resource or basis")
    status = choice_filter("Status", ReviewStatus.choices)
    sc = holder_filter("outage__resource", OUTAGE_TIME)

    search_fields = ("outage__resource__code", "outage__resource__name", "note")


class ExplanationFilters(Filters):
    owed = filters.BooleanFilter("given_at", lookup_expr="isnull")
    sc = holder_filter("outage__resource", OUTAGE_TIME)
