"""Which SC had a resource when, and so whose records are whose.

Few resources ever change hands. For the rest, each filter here is the plain one on `sc`.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from typing import Any, TypeVar

from django.db.models import F, Q, QuerySet

from outages.fleet.models import EarlierVersion, Resource, with_versions
from outages.platform.accounts.actors import Actor
from outages.platform.clock import OPEN_END, from_epoch, last_date, market_date
from outages.platform.memo import remembered
from outages.tariff.steps import Steps

_Rows = TypeVar("_Rows", bound=QuerySet[Any])
ALL_TIME = from_epoch(0), OPEN_END


@dataclass(frozen=True)
class Tenure:
    sc_id: int
    start_at: datetime
    end_at: datetime

    @property
    def dates(self) -> tuple[date, date]:
        """Both are included."""
        return market_date(self.start_at), last_date(self.end_at)


Overlap = Callable[[Tenure], Q]
"""Picks the rows that touch a tenure."""


def ever(tenure: Tenure) -> Q:
    return Q()


def by_instants(start: str = "start_at", end: str = "end_at") -> Overlap:
    return lambda tenure: Q(**{f"{start}__lt": tenure.end_at, f"{end}__gt": tenure.start_at})


def by_dates(first: str = "start_date", last: str = "end_date") -> Overlap:
    """For a row of one date or month, name that field twice."""
    return lambda tenure: Q(**{f"{first}__lte": tenure.dates[1], f"{last}__gte": tenure.dates[0]})


def by_year(field: str = "year") -> Overlap:
    return lambda tenure: Q(**{f"{field}__range": [day.year for day in tenure.dates]})


def tenures_of(resource: Resource) -> list[Tenure]:
    parts = groupby(resource.during(*ALL_TIME), key=lambda part: part[2].sc_id)
    return [Tenure(sc_id, own[0][0], own[-1][1]) for sc_id, each in parts if (own := list(each))]


def sc_ids_during(resource: Resource, start_at: datetime, end_at: datetime) -> list[int]:
    """In order of time."""
    return list(dict.fromkeys(each.sc_id for _, _, each in resource.during(start_at, end_at)))


def while_held(mw: Steps, unit: Resource, sc_id: int) -> Steps:
    """The MW while the unit is that SC's, and otherwise 0."""
    if unit.sc_ids == {sc_id}:
        return mw
    return mw.where(unit.curve(lambda each: Decimal(each.sc_id == sc_id), *mw.period))


def transferred() -> dict[int, list[Tenure]]:
    """The tenures of each resource that has more than one."""
    return remembered(_transferred)


def _transferred() -> dict[int, list[Tenure]]:
    moved = EarlierVersion.objects.exclude(sc=F("resource__sc")).values("resource")
    return {r.pk: tenures_of(r) for r in with_versions(Resource.objects.filter(pk__in=moved))}


def held_by(sc_id: int | None, path: str = "resource", overlap: Overlap = ever) -> Q:
    """Rows of an SC's own time. `path` leads from a row to its resource, or is empty."""
    prefix, moved = path and f"{path}__", transferred()
    found = Q(**{f"{prefix}sc": sc_id})
    if moved:
        found &= ~Q(**{f"{prefix}pk__in": list(moved)})
    by_tenure = defaultdict(list)
    for pk, tenures in moved.items():
        for tenure in (each for each in tenures if each.sc_id == sc_id):
            by_tenure[tenure].append(pk)
    for tenure, ids in by_tenure.items():
        found |= Q(**{f"{prefix}pk__in": ids}) & overlap(tenure)
    return found


def sees_all(actor: Actor) -> bool:
    """Whether `own` leaves every row in."""
    return not (actor.is_sc or actor.regulator_id)


def own(actor: Actor, rows: _Rows, path: str = "resource", overlap: Overlap = ever) -> _Rows:
    """An SC user's rows are those of their SC's own time. Staff see all."""
    if actor.regulator_id:
        return rows.none()
    return rows.filter(held_by(actor.sc_id, path, overlap)) if actor.is_sc else rows


def fleet_of(sc_id: int | None, start_at: datetime, end_at: datetime) -> list[Resource]:
    """The resources that an SC has in any part of a period, each as it first has it there."""
    known = with_versions(Resource.objects.filter(held_by(sc_id, "")))
    firsts = (
        next((each for _, _, each in r.during(start_at, end_at) if each.sc_id == sc_id), None)
        for r in known
    )
    return [each for each in firsts if each]


def may_see(actor: Actor, resource: Resource, start_at: datetime, end_at: datetime) -> bool:
    return not actor.is_sc or actor.sc_id in sc_ids_during(resource, start_at, end_at)


def versions_seen(actor: Actor, resource: Resource) -> list[Resource]:
    return [each for each in resource.versions if not actor.is_sc or each.sc_id == actor.sc_id]


def version_shown(actor: Actor, resource: Resource, now: datetime) -> Resource:
    """Today's or, for an SC whose time this is not, the last that it had or the first it will."""
    today, seen = resource.at(now), versions_seen(actor, resource)
    if not seen or any(each is today for each in seen):
        return today
    begun = [each for each in seen if (each.effective_date or date.min) <= market_date(now)]
    return begun[-1] if begun else seen[0]
