from outages.fleet.models import Technology
from outages.platform.web.filters import Filters, choice_filter, sc_filter, search_filter


class ResourceFilters(Filters):
    q = search_filter("ID, name or local area")
    technology = choice_filter("Technology", Technology.choices)
    sc = sc_filter("sc")

    search_fields = ("code", "name", "local_area")
