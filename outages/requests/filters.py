import django_filters as filters
from django import forms

from outages.platform.web.filters import DayFilter, Filters, choice_filter, sc_filter, search_filter
from outages.requests.models import Kind, Status


class OutageFilters(Filters):
    q = search_filter("Resource, MRID or description")
    status = choice_filter("Status", Status.choices)
    kind = choice_filter("Kind", Kind.choices)
    sc = sc_filter("resource__sc")
    resource = filters.CharFilter("resource__code", widget=forms.HiddenInput)
    first_day = DayFilter("end_at", lookup_expr="gt", label="From")
    last_day = DayFilter("start_at", lookup_expr="lt", ends=True, label="To")

    search_fields = ("resource__code", "resource__name", "mrid", "description")
