import django_filters as filters

from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.platform.web.filters import Filters, choice_filter, search_filter
from substitution.prequalification.models import Status


class PrequalificationFilters(Filters):
    q = search_filter("Either resource, or the local area")
    year = filters.NumberFilter(label="Year", min_value=FIRST_YEAR, max_value=LAST_YEAR)
    status = choice_filter("Status", Status.choices)

    search_fields = ("resource__code", "substitute__code", "resource__local_area")
