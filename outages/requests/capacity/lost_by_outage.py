"""What outages lose inside a period, by their steps.

An outage's own start, end and MW only summarise those: it may lose little or nothing in between.
"""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import Any

import numpy as np
from django.db.models import (
    BigIntegerField,
    Case,
    F,
    Max,
    OuterRef,
    QuerySet,
    Subquery,
    Sum,
    Value,
    When,
)
from django.db.models.functions import Greatest, Least
from django.db.models.lookups import IsNull

from outages.fleet.models import Resource, with_versions
from outages.platform.clock import OPEN_END, from_epoch
from outages.platform.database import in_chunks, integer_columns
from outages.platform.units import from_watts, mwh, to_watts
from outages.requests.capacity.lost_by_fleet import OUTAGE, cut_rows, loaded_months, whole_steps
from outages.requests.capacity.resource_positions import pmax_curve
from outages.requests.models import IN_EFFECT, Outage, Segment
from outages.tariff.months import months_of
from outages.tariff.pieces import Integers, Pieces, table

_FEW_RESOURCES = 200


def _losing(start_at: datetime, end_at: datetime) -> QuerySet[Segment]:
    return Segment.objects.filter(
        start_at__lt=end_at, end_at__gt=start_at, curtailment_mw__gt=0
    ).exclude(start_at=F("end_at"))


def losing_in(outages: QuerySet[Outage], start_at: datetime, end_at: datetime) -> QuerySet[Outage]:
    """Asked of each outage, since for `EXISTS` PostgreSQL would read every segment on file."""
    own = _losing(start_at, end_at).filter(outage=OuterRef("pk")).order_by("-start_at")
    is_losing = IsNull(Subquery(own.values("start_at")[:1]), False)
    return outages.filter(is_losing, start_at__lt=end_at, end_at__gt=start_at)


def with_losses(outages: QuerySet[Outage], start_at: datetime, end_at: datetime) -> QuerySet[Any]:
    """Adds `most_mw`, and `lost_ws` in watt-seconds, to which a step with no end adds nothing."""
    first, last = (Value(int(each.timestamp())) for each in (start_at, end_at))
    whole = BigIntegerField()
    seconds = Least("end_at", last, output_field=whole) - Greatest(
        "start_at", first, output_field=whole
    )
    own = _losing(start_at, end_at).filter(outage=OuterRef("pk")).values("outage")
    ending = own.exclude(end_at=OPEN_END) if end_at == OPEN_END else own
    energy = Sum(F("curtailment_mw") * seconds, output_field=whole)
    return outages.annotate(
        most_mw=Subquery(own.annotate(mw=Max("curtailment_mw")).values("mw")),
        lost_ws=Subquery(ending.annotate(ws=energy).values("ws")),
    )


def largest_first(outages: QuerySet[Outage], start_at: datetime, end_at: datetime) -> QuerySet[Any]:
    """By the MWh that each loses in the period. Those that lose none are left out."""
    losing = losing_in(outages, start_at, end_at)
    return with_losses(losing, start_at, end_at).order_by("-lost_ws", "pk")


def step_rows(
    outages: QuerySet[Outage] | Collection[int], start_at: datetime, end_at: datetime
) -> Integers:
    """Rows of resource, start, end, watts and `OUTAGE`, as `whole_steps` gives them."""
    chosen: Any = outages.order_by().values("pk") if isinstance(outages, QuerySet) else outages
    return whole_steps(_losing(start_at, end_at).filter(outage__in=chosen), start_at, end_at)


def many_step_rows(
    outages: QuerySet[Outage], start_at: datetime, end_at: datetime, *, has_all_loaded: bool = False
) -> Integers:
    """As `step_rows` in no order, and quicker for much of the fleet over a month or so.

    `has_all_loaded` says that it has every loaded outage in effect, which spares a query.
    """
    is_kept = Case(When(load__isnull=False, status__in=IN_EFFECT, then=1), default=0)
    unknown = outages.filter(load=None) if has_all_loaded else outages
    pks, kept = integer_columns(unknown.order_by().annotate(is_kept=is_kept), "pk", "is_kept")
    others, pks = pks[kept == 0].tolist(), pks[kept == 1]
    parts = [step_rows(some, start_at, end_at) for some in in_chunks(others)]
    for month in loaded_months(months_of(start_at, end_at)) if has_all_loaded or len(pks) else ():
        rows = cut_rows(month.rows, start_at, end_at)
        is_wanted = has_all_loaded or np.isin(rows[:, OUTAGE], pks)
        is_losing = (rows[:, 3] > 0) & (rows[:, 1] < rows[:, 2])
        parts.append(rows.compress(is_wanted & is_losing, axis=0)[:, : OUTAGE + 1])
    return np.concatenate([np.empty((0, OUTAGE + 1), np.int64), *parts])


def most_lost_first(rows: Integers) -> list[int]:
    """The outages of some `step_rows`, as `largest_first` orders them."""
    pks, places = np.unique(rows[:, OUTAGE], return_inverse=True)
    lost_ws = np.zeros(len(pks), np.int64)
    np.add.at(lost_ws, places, rows[:, 3] * (rows[:, 2] - rows[:, 1]))
    in_order: list[int] = pks[np.argsort(-lost_ws, kind="stable")].tolist()
    return in_order


def by_outage(rows: Integers) -> dict[int, list[tuple[int, int, int]]]:
    """The start, end and watts of each one's `step_rows`."""
    found: dict[int, list[tuple[int, int, int]]] = {}
    for _, start, end, watts, pk in rows.tolist():
        found.setdefault(pk, []).append((start, end, watts))
    return found


def pmax_rows(ids: Collection[int], start_at: datetime, end_at: datetime) -> Integers:
    """Rows of resource, start, end and watts."""
    first, last = int(start_at.timestamp()), int(end_at.timestamp())
    steady = Resource.objects.filter(has_earlier=False, pmax_mw__gt=0).order_by()
    steady = steady.filter(pk__in=ids) if len(ids) <= _FEW_RESOURCES else steady
    pks, watts = integer_columns(steady, "pk", "pmax_mw")
    rows = np.column_stack([pks, np.full_like(pks, first), np.full_like(pks, last), watts])
    others = with_versions(Resource.objects.filter(pk__in=set(ids) - set(pks.tolist())))
    changing = table(
        (each.pk, int(since.timestamp()), int(until.timestamp()), to_watts(mw))
        for each in others
        for since, until, mw in pmax_curve(each, start_at, end_at).spans()
    )
    return np.concatenate([rows[np.isin(pks, list(ids))], changing])


def resource_losses(
    rows: Integers, start_at: datetime, end_at: datetime, pmax: Integers | None = None
) -> dict[int, tuple[int, int]]:
    """The watt-seconds that some `step_rows` take from each resource, and the most watts at once.

    A resource is never out by more than its PMax, whose rows are read unless they are given.
    """
    is_there = np.bincount(rows[:, 0]) > 0  # Quicker than a sort.
    ids, places = np.flatnonzero(is_there), is_there.cumsum() - 1
    if not len(ids):
        return {}
    pmax = pmax_rows(ids.tolist(), start_at, end_at) if pmax is None else pmax
    lost, pmax = tables = np.array(rows[:, :4], order="F"), pmax[np.isin(pmax[:, 0], ids)]
    for each in tables:
        each[:, 0] = places[each[:, 0]]
    pieces = Pieces(
        len(ids), np.array([[int(start_at.timestamp()), int(end_at.timestamp())]]), tables
    )
    out, most = np.minimum(pieces.level(lost), pieces.level(pmax)), np.zeros(len(ids), np.int64)
    np.maximum.at(most, pieces.resource, out)
    figures = zip(pieces.total(out)[:, 0].tolist(), most.tolist(), strict=True)
    return dict(zip(ids.tolist(), figures, strict=True))


def export_by_steps(
    outages: QuerySet[Outage], start_at: datetime, end_at: datetime
) -> Iterator[Sequence[object]]:
    """A row for each step, cut to the period, so that the rows of any instant add up."""
    yield [
        *("No.", "Resource", "SC", "Status", "Kind", "Nature of work"),
        *("Start (PT)", "End (PT)", "MW lost", "MWh lost"),
    ]
    steps = by_outage(step_rows(outages, start_at, end_at))
    for each in outages.iterator(chunk_size=2000):
        status = getattr(each, "status_now", each.status)
        named = each.pk, each.resource, each.sc, status, each.kind, each.nature_label
        for start, end, watts in steps.get(each.pk, ()):
            until_at = from_epoch(end)
            lost_mwh = None if until_at == OPEN_END else mwh(watts * (end - start))
            yield [*named, from_epoch(start), until_at, from_watts(watts), lost_mwh]
