from typing import Any

import django_filters as filters
from django import forms
from django.db.models import QuerySet

from outages.fleet.areas import area_key
from outages.fleet.models import Resource
from outages.fleet.selectors import resources_for
from outages.platform.accounts.actors import Actor
from outages.platform.web.filters import DayFilter, Filters, choice_filter, sc_filter, search_filter
from outages.requests.models import Kind, Status


def area_filter(resource_path: str, **options: object) -> filters.CharFilter:
    def in_area(rows: QuerySet[Any], name: str, area: str) -> QuerySet[Any]:
        stored = Resource.objects.order_by().values_list("local_area", flat=True).distinct()
        spellings = [each for each in stored if area_key(each) == area_key(area)]
        return rows.filter(**{f"{resource_path}__local_area__in": spellings})

    return filters.CharFilter(method=in_area, label="Local area", **options)


def offer_areas(form: forms.Form, actor: Actor) -> None:
    areas = resources_for(actor).exclude(local_area="").order_by("local_area")
    names = areas.values_list("local_area", flat=True).distinct()
    form.fields["area"].widget = forms.Select(choices=[("", "Any"), *((n, n) for n in names)])


class ChangeFilters(Filters):
    outage = filters.NumberFilter("outage", min_value=0, max_value=10**18)
    status = choice_filter("Status", Status.choices)


class OutageFilters(Filters):
    q = search_filter("Resource, MRID or description")
    status = choice_filter("Status", Status.choices)
    kind = choice_filter("Kind", Kind.choices)
    sc = sc_filter("resource__sc")
    resource = filters.CharFilter("resource__code", widget=forms.HiddenInput)
    area = area_filter("resource", widget=forms.HiddenInput)
    first_day = DayFilter("end_at", lookup_expr="gt", label="From")
    last_day = DayFilter("start_at", lookup_expr="lt", ends=True, label="To")

    search_fields = ("resource__code", "resource__name", "mrid", "description")
