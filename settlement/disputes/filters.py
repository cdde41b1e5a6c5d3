from outages.platform.web.filters import Filters, choice_filter, sc_filter, search_filter
from settlement.disputes.models import Status
from settlement.statements.pages.filters import MonthFilter


class DisputeFilters(Filters):
    q = search_filter("Resource, or a word of the grounds")
    status = choice_filter("Status", Status.choices)
    month = MonthFilter("run__month_date", label="Month")
    sc = sc_filter("sc")

    search_fields = ("resource__code", "grounds")
