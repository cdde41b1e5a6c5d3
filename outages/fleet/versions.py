"""A resource's versions as a list: changed, checked and stored whole."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from outages.fleet.models import CHARGING_TECHNOLOGIES, TRAITS, EarlierVersion, Resource, Technology
from outages.fleet.tenures import ALL_TIME
from outages.platform.audit import trail
from outages.platform.clock import date_text, wall_clock
from outages.platform.errors import Problem
from outages.platform.memo import forget
from outages.platform.units import mw_text

Version = dict[str, Any]
"""The TRAITS, and `effective_date`."""
DATE = "effective_date"


def stated(resource: Resource) -> list[Version]:
    """Oldest first."""
    return [{name: getattr(each, name) for name in (DATE, *TRAITS)} for each in resource.versions]


def _since(version: Version) -> date:
    return version[DATE] or date.min


def position_on(versions: Sequence[Version], day: date) -> int:
    return max(sum(_since(each) <= day for each in versions) - 1, 0)


def from_date(versions: Sequence[Version], day: date, traits: Mapping[str, Any]) -> list[Version]:
    """With a version from `day`, which takes what `traits` leave out from the one then in force."""
    added = {**versions[position_on(versions, day)], **traits, DATE: day}
    return sorted([*(each for each in versions if each[DATE] != day), added], key=_since)


def carried_on(versions: Sequence[Version], day: date, traits: Mapping[str, Any]) -> list[Version]:
    """The same, and each change reaches the later versions that only repeated the old value."""
    was, found = versions[position_on(versions, day)], from_date(versions, day, traits)
    carried = dict(traits) if _since(was) <= day else {}
    for position in range(position_on(found, day) + 1, len(found)):
        carried = {
            name: each for name, each in carried.items() if found[position][name] == was[name]
        }
        found[position] = found[position] | carried
    return found


def corrected(
    versions: Sequence[Version], position: int, traits: Mapping[str, Any]
) -> list[Version]:
    found = list(versions)
    found[position] = {**found[position], **traits}
    return found


def faults(versions: Sequence[Version]) -> Iterator[tuple[Version, Problem]]:
    for each in versions:
        pmin, pmax = mw_text(each["pmin_mw"]), mw_text(each["pmax_mw"])
        where = f" from {date_text(each[DATE])}" if each[DATE] and len(versions) > 1 else ""
        if each["pmin_mw"] > each["pmax_mw"]:
            message = f"PMin{where}, {pmin}, is above PMax, {pmax}."
            yield each, Problem("invalid", message, "pmin_mw")
        if each["pmin_mw"] < 0 and each["technology"] not in CHARGING_TECHNOLOGIES:
            message = f"PMin{where} is {pmin}, but only storage or a hybrid can charge."
            yield each, Problem("invalid", message, "pmin_mw")
        if each["regulation_only"] and each["technology"] != Technology.STORAGE:
            message = f"It is not storage{where}, so it cannot be regulation-only."
            yield each, Problem("invalid", message, "regulation_only")
        is_unit = each["scheduling_point"] and each["pmax_mw"] and not each["non_resource_specific"]
        if each["pseudo_tie"] and not is_unit:
            message = f"A pseudo-tie{where} is one unit, with a PMax and a scheduling point."
            yield each, Problem("invalid", message, "pseudo_tie")
    for earlier, later in pairwise(versions):
        if earlier["sc"] != later["sc"] and later[DATE].day != 1:
            message = (
                f"An SC changes on the first of a month. This would pass from {earlier['sc']} to "
                f"{later['sc']} on {date_text(later[DATE])}."
            )
            yield later, Problem("sc_mid_month", message, "sc")


def state(resource: Resource) -> dict[str, Any]:
    """For the audit trail."""
    earlier = [
        ", ".join(f"{name} {trail.plain(value)}" for name, value in each.items() if value)
        for each in (stated(resource)[:-1] if resource.has_earlier else ())
    ]
    return trail.snapshot(resource) | ({"earlier_versions": earlier} if earlier else {})


def take_latest(resource: Resource, versions: Sequence[Version]) -> None:
    for name, value in versions[-1].items():
        setattr(resource, name, value)


def store(resource: Resource, versions: Sequence[Version]) -> None:
    """For a resource that is locked or new."""
    if resource.has_earlier:
        EarlierVersion.objects.filter(resource=resource).delete()
    take_latest(resource, versions)
    resource.has_earlier = len(versions) > 1
    resource.save()
    for cache in ("_versions", "_prefetched_objects_cache"):
        vars(resource).pop(cache, None)
    EarlierVersion.objects.bulk_create(
        EarlierVersion(resource=resource, **v) for v in versions[:-1]
    )
    forget()


def changed_period(old: Sequence[Version], new: Sequence[Version]) -> tuple[datetime, datetime]:
    """From the first day on which the two can differ."""
    days = sorted({date.min, *map(_since, (*old, *new))})
    for day in days[1:] if _traits_on(old, days[0]) == _traits_on(new, days[0]) else ():
        if _traits_on(old, day) != _traits_on(new, day):
            return wall_clock(day), ALL_TIME[1]
    return ALL_TIME


def _traits_on(versions: Sequence[Version], day: date) -> Version:
    return versions[position_on(versions, day)] | {DATE: None}
