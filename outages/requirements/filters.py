from outages.platform.web.filters import Filters, search_filter


class RequirementFilters(Filters):
    q = search_filter("LSE or month")

    search_fields = ("lse__code", "lse__name", "month_date")
