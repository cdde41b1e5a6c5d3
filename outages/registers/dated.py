"""A resource as it is on a row's own day, in SQL, so that a list can sort and search by it."""

from collections import defaultdict
from datetime import datetime
from operator import attrgetter

from django.db.models import Case, CharField, F, Q, Value, When

from outages.fleet.models import EarlierVersion, Resource, with_versions
from outages.fleet.tenures import ALL_TIME, Overlap, Tenure


def holding_at(instant: datetime) -> Overlap:
    """For rows that have no time of their own."""
    return lambda tenure: Q(pk__isnull=not tenure.start_at <= instant < tenure.end_at)


def trait_of(name: str, path: str, overlap: Overlap) -> Case:
    """A text such as `local_area` or `sc__code`, of the first version that each row touches.

    `path` leads from a row to its resource, or is empty.
    """
    prefix, read = path and f"{path}__", attrgetter(name.replace("__", "."))
    differing = EarlierVersion.objects.exclude(**{name: F(f"resource__{name}")})
    resources = Resource.objects.filter(pk__in=differing.values("resource")).select_related("sc")
    alike = defaultdict(list)
    for resource in with_versions(resources):
        for start_at, end_at, version in resource.during(*ALL_TIME)[:-1]:
            alike[start_at, end_at, read(version)].append(resource.pk)
    cases = (
        When(Q(**{f"{prefix}pk__in": ids}) & overlap(Tenure(0, start_at, end_at)), then=Value(text))
        for (start_at, end_at, text), ids in sorted(alike.items())
    )
    return Case(*cases, default=F(f"{prefix}{name}"), output_field=CharField())
