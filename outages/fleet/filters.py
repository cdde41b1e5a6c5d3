from collections.abc import Callable
from typing import Any

import django_filters as filters
from django.db.models import Q, QuerySet
from django.utils import timezone

from outages.fleet import tenures
from outages.fleet.models import Resource, Technology, with_versions
from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.web.filters import Filters, choice_filter, search_filter


def holder_filter(
    path: str = "resource", overlap: tenures.Overlap = tenures.ever
) -> filters.CharFilter:
    """Rows of one SC's own time."""

    def held(rows: QuerySet[Any], name: str, code: str) -> QuerySet[Any]:
        sc = Organisation.objects.filter(kind=OrganisationKind.SC, code=code).first()
        return rows.filter(tenures.held_by(sc.pk, path, overlap)) if sc else rows.none()

    return filters.CharFilter(method=held, label="SC")


def _today(rows: QuerySet[Any], latest: Q, holds: Callable[[Resource], bool]) -> QuerySet[Any]:
    """`latest` asks of a row what `holds` asks of a version."""
    versioned, now = with_versions(Resource.objects.filter(has_earlier=True)), timezone.now()
    ids = [each.pk for each in versioned if holds(each.at(now))]
    return rows.filter((latest & Q(has_earlier=False)) | Q(pk__in=ids))


class ResourceFilters(Filters):
    q = search_filter("ID, name or local area")
    technology = choice_filter("Technology", Technology.choices, method="of_technology")
    sc = filters.CharFilter(method="of_sc", label="SC")

    search_fields = ("code", "name", "local_area")

    def of_technology(self, rows: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return _today(rows, Q(technology=value), lambda each: each.technology == value)

    def of_sc(self, rows: QuerySet[Any], name: str, code: str) -> QuerySet[Any]:
        return _today(rows, Q(sc__code=code), lambda each: each.sc.code == code)
