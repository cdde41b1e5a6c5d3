from outages.platform.jobs.models import JobStatus
from outages.platform.web.filters import Filters, choice_filter, search_filter


class JobFilters(Filters):
    q = search_filter("Kind or error")
    status = choice_filter("Status", JobStatus.choices)

    search_fields = ("kind", "error")
