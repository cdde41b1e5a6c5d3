from typing import Any

import django_filters as filters
from django.db.models import QuerySet

from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.platform.web.filters import Filters, choice_filter, search_filter
from substitution.prequalification.models import Status
from substitution.prequalification.selectors import with_area


class PrequalificationFilters(Filters):
    q = search_filter("Either resource, or the local area")
    year = filters.NumberFilter(label="Year", min_value=FIRST_YEAR, max_value=LAST_YEAR)
    status = choice_filter("Status", Status.choices)

    search_fields = ("resource__code", "substitute__code", "local_area")

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return super().search(with_area(rows), name, text)
