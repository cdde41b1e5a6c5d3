from django.db.models import QuerySet

from outages.fleet.tenures import ALL_TIME
from outages.platform.clock import wall_clock
from outages.platform.web.filters import DayFilter, Filters, choice_filter, search_filter
from substitution.offers.models import CoveredProduct, Offer
from substitution.offers.selectors import in_own_time, with_area


class OfferFilters(Filters):
    q = search_filter("Resource, SC or local area")
    product = choice_filter("Product", CoveredProduct.choices)
    first_day = DayFilter("end_at", lookup_expr="gt", label="From")
    last_day = DayFilter("start_at", lookup_expr="lt", ends=True, label="To")

    search_fields = ("resource__code", "sc__code", "local_area")

    def search(self, rows: QuerySet[Offer], name: str, text: str) -> QuerySet[Offer]:
        return super().search(with_area(rows), name, text)

    def filter_queryset(self, queryset: QuerySet[Offer]) -> QuerySet[Offer]:
        rows: QuerySet[Offer] = super().filter_queryset(queryset)
        first, last = (self.form.cleaned_data.get(name) for name in ("first_day", "last_day"))
        if not (first or last):
            return rows
        start_at = wall_clock(first) if first else ALL_TIME[0]
        return rows.filter(in_own_time(start_at, wall_clock(last, 24) if last else ALL_TIME[1]))
