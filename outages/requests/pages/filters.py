from datetime import datetime
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import Q, QuerySet

from outages.fleet.areas import area_key
from outages.fleet.filters import holder_filter
from outages.fleet.models import Resource, with_versions
from outages.fleet.selectors import resources_for
from outages.fleet.tenures import ALL_TIME, by_instants
from outages.platform.accounts.actors import Actor
from outages.platform.clock import OPEN_END, wall_clock
from outages.platform.web.filters import DayFilter, Filters, choice_filter, search_filter
from outages.requests.capacity.lost_by_outage import losing_in
from outages.requests.models import VOID, Kind, MatchStatus, Outage, Status


def area_filter(resource_path: str, **options: object) -> filters.CharFilter:
    """For rows with a period, by the area of their own time."""

    def in_area(rows: QuerySet[Any], name: str, area: str) -> QuerySet[Any]:
        stored = Resource.objects.order_by().values_list("local_area", flat=True).distinct()
        spellings = [each for each in stored if area_key(each) == area_key(area)]
        found = Q(
            **{
                f"{resource_path}__local_area__in": spellings,
                f"{resource_path}__has_earlier": False,
            }
        )
        for each in with_versions(Resource.objects.filter(has_earlier=True)):
            for first, last, version in each.during(*ALL_TIME):
                if area_key(version.local_area) == area_key(area):
                    found |= Q(**{resource_path: each.pk}, start_at__lt=last, end_at__gt=first)
        return rows.filter(found)

    return filters.CharFilter(method=in_area, label="Local area", **options)


def offer_areas(form: forms.Form, actor: Actor) -> None:
    areas = resources_for(actor).exclude(local_area="").order_by("local_area")
    names = areas.values_list("local_area", flat=True).distinct()
    form.fields["area"].widget = forms.Select(choices=[("", "Any"), *((n, n) for n in names)])


class ChangeFilters(Filters):
    outage = filters.NumberFilter("outage", min_value=0, max_value=10**18)
    status = choice_filter("Status", Status.choices)


class CorrectionFilters(ChangeFilters):
    q = search_filter("Resource")
    outage = filters.NumberFilter("outage", min_value=0, max_value=10**18, widget=forms.HiddenInput)
    sc = holder_filter("outage__resource", by_instants())

    search_fields = ("outage__resource__code", "outage__resource__name")


class MatchFilters(Filters):
    q = search_filter("Resource or MRID")
    status = choice_filter("Status", MatchStatus.choices)
    sc = holder_filter("filed__resource", by_instants("filed__start_at", "filed__end_at"))

    search_fields = ("filed__resource__code", "filed__resource__name", "loaded__mrid")


class OutageFilters(Filters):
    q = search_filter("Resource, MRID or description")
    status = choice_filter("Status", Status.choices)
    kind = choice_filter("Kind", Kind.choices)
    sc = holder_filter(overlap=by_instants())
    resource = filters.CharFilter("resource__code", widget=forms.HiddenInput)
    area = area_filter("resource", widget=forms.HiddenInput)
    first_day = DayFilter("end_at", lookup_expr="gt", label="From")
    last_day = DayFilter("start_at", lookup_expr="lt", ends=True, label="To")

    search_fields = ("resource__code", "resource__name", "mrid", "stated_mrid", "description")

    @property
    def period(self) -> tuple[datetime, datetime] | None:
        """Of valid filters. A side that is not given is open."""
        first, last = (self.form.cleaned_data.get(name) for name in ("first_day", "last_day"))
        if not (first or last):
            return None
        start_at = wall_clock(first) if first else ALL_TIME[0]
        return start_at, wall_clock(last, 24) if last else OPEN_END

    def filter_queryset(self, queryset: QuerySet[Outage]) -> Any:
        """Days keep only the outages that lose MW on them, unless others are asked for by name."""
        rows, asked = super().filter_queryset(queryset), self.form.cleaned_data
        if not self.period or asked.get("kind") == Kind.INFORMATIONAL:
            return rows
        if not asked.get("status"):
            rows = rows.exclude(status__in=(*VOID, Status.MATCHED))
        return losing_in(rows, *self.period)


class ListedOutageFilters(OutageFilters):
    """For rows that have `status_now`."""

    status = choice_filter("Status", Status.choices, field_name="status_now")
