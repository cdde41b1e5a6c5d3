import django_filters as filters

from outages.platform.web.filters import Filters


class NoticeFilters(Filters):
    unread = filters.BooleanFilter("read_at", lookup_expr="isnull")
