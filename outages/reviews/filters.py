import django_filters as filters

from outages.platform.web.filters import Filters, choice_filter, sc_filter, search_filter
from outages.reviews.models import ReviewStatus


class ReviewFilters(Filters):
    q = search_filter("Resource or basis")
    status = choice_filter("Status", ReviewStatus.choices)
    sc = sc_filter("outage__resource__sc")

    search_fields = ("outage__resource__code", "outage__resource__name", "note")


class ExplanationFilters(Filters):
    owed = filters.BooleanFilter("given_at", lookup_expr="isnull")
    sc = sc_filter("outage__resource__sc")
