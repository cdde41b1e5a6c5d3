"""Gives resources the local areas of an NQC list, from the start of that list's year."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date

from outages.fleet import ledger, versions
from outages.fleet.areas import area_key
from outages.fleet.models import Resource, with_versions
from outages.fleet.versions import DATE, Version
from outages.platform.audit import trail
from outages.platform.files.loading import Batch
from outages.ratings.models import Nqc

_AREA = "local_area"


def set_areas(batch: Batch, listed: Mapping[Resource, Mapping[int, str]]) -> int:
    """`listed` has each locked resource's area by year. Returns how many resources changed."""
    rated, entries, periods = _rated_years(), [], {}
    for resource in with_versions(listed):
        areas = listed[resource]
        if all(_has(resource, year, area) for year, area in areas.items()):
            continue
        new = old = versions.stated(resource)
        for year in sorted(areas):
            others = {each for each in rated[resource.pk] if each < year or each not in areas}
            new = _with_area(new, year, areas[year], others)
        if new != old:
            before = versions.state(resource)
            versions.store(resource, new)
            after = versions.state(resource)
            entries.append(batch.entry(resource, "updated", before=before, after=after))
            periods[resource.pk] = [versions.changed_period(old, new)]
    trail.append(entries)
    ledger.tell_of_change(periods, actor=batch.actor, now=batch.now)
    return len(entries)


def _has(resource: Resource, year: int, area: str) -> bool:
    return area_key(resource.on(date(year, 1, 1)).local_area) == area_key(area)


def _rated_years() -> dict[int, set[int]]:
    years = defaultdict(set)
    for pk, year in Nqc.objects.values_list("resource", "month_date__year").distinct():
        years[pk].add(year)
    return years


def _with_area(
    stated: list[Version], year: int, area: str, other_years: Collection[int]
) -> list[Version]:
    """It holds until the area next changes, or until a later year that is already rated."""
    day, first = date(year, 1, 1), stated[0]
    if area_key(stated[versions.position_on(stated, day)][_AREA]) == area_key(area):
        return stated
    if len(stated) == 1 and not first[_AREA] and not other_years:
        return versions.corrected(stated, 0, {_AREA: area})  # It was not known, and has not moved.
    if first[DATE] and first[DATE].year == year:
        day = first[DATE]
    found = versions.carried_on(stated, day, {_AREA: area})
    if not (later := [each for each in other_years if each > year]):
        return found
    until = date(min(later), 1, 1)
    kept = [v for v in versions.from_date(stated, until, {}) if v[DATE] and v[DATE] >= until]
    return [*(each for each in found if (each[DATE] or date.min) < until), *kept]
