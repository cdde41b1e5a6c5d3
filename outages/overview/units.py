"""What each resource is through a period: its PMax, technology, SC and area, as arrays."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from outages.fleet.areas import area_key, area_name
from outages.fleet.models import EarlierVersion, Resource
from outages.platform.accounts.actors import Actor
from outages.platform.clock import wall_clock
from outages.platform.database import raw_rows
from outages.platform.units import to_watts
from outages.requests.capacity.resource_positions import pmax_curve
from outages.tariff.pieces import Integers, table

_COLUMNS = (
    *("effective_date", "sc", "sc__code", "technology", "local_area", "pmax_mw"),
    *("scheduling_point", "non_resource_specific"),
)


class Unit(NamedTuple):
    """A resource for as long as none of this changes. Times are epoch seconds."""

    resource_id: int
    start: int
    end: int
    pmax_w: int
    sc_id: int
    sc: str
    technology: str
    area: str
    follows_commitments: bool


@dataclass(frozen=True)
class Units:
    each: list[Unit]
    rows: Integers
    """For each: resource, start, end, and its place in `each`, counted from 1."""


def units_of(actor: Actor, start_at: datetime, end_at: datetime, **wanted: str) -> Units:
    """An SC's own time alone. `wanted` may name an `sc`, a `technology` and an `area`."""
    sc, technology, area = (wanted.get(name) for name in ("sc", "technology", "area"))
    own = actor.sc_id
    found = [
        each
        for each in _all_units(start_at, end_at)
        if own in (None, each.sc_id)
        and (not sc or each.sc == sc)
        and (not technology or each.technology == technology)
        and (not area or area_key(each.area) == area_key(area))
    ]
    return Units(found, table((*each[:3], place) for place, each in enumerate(found, start=1)))


def _all_units(start_at: datetime, end_at: datetime) -> Iterator[Unit]:
    first, last = int(start_at.timestamp()), int(end_at.timestamp())
    earlier = defaultdict(list)
    for row in raw_rows(EarlierVersion.objects.values_list("resource", *_COLUMNS)):
        earlier[row[0]].append(row)
    spelled, midnight = cache(area_name), cache(_midnight)

    def unit(row: tuple[Any, ...], start: int, end: int) -> Unit:
        pk, _, sc_id, sc, technology, area, pmax_w, point, is_import = row
        follows = not pmax_w and bool(point or is_import)
        return Unit(pk, start, end, pmax_w, sc_id, sc, technology, spelled(area), follows)

    for latest in raw_rows(Resource.objects.order_by("pk").values_list("pk", *_COLUMNS)):
        if latest[0] not in earlier:
            yield unit(latest, first, last)
            continue
        own = [*earlier[latest[0]], latest]
        changes = [min(max(midnight(each[1]), first), last) for each in own[1:]]
        for (start, end), row in zip(pairwise([first, *changes, last]), own, strict=True):
            if start < end:
                yield unit(row, start, end)


def _midnight(day: date) -> int:
    return int(wall_clock(day).timestamp())


def import_pmax_rows(units: Units, start_at: datetime, end_at: datetime) -> Integers:
    """Rows of resource, start, end and watts, for the imports that have no PMax of their own."""
    ids = {each.resource_id for each in units.each if each.follows_commitments}
    return table(
        (each.pk, int(first.timestamp()), int(last.timestamp()), to_watts(mw))
        for each in Resource.objects.filter(pk__in=ids)
        for first, last, mw in pmax_curve(each, start_at, end_at).spans()
    )
