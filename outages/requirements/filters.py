from outages.platform.web.filters import Filters, search_filter


class RequirementFilters(Filters):
    q = search_filter("LSE, or a month as 2024-07")

    search_fields = ("lse__code", "lse__name", "month_date")
