"""The whole system's RA on each day, against the requirement."""

from collections.abc import Collection
from datetime import date, datetime

import numpy as np
from django.db.models import Q
from numpy.typing import NDArray

from outages.fleet import ledger
from outages.fleet.models import GENERIC, Resource, with_versions
from outages.platform.clock import dates_of, wall_clock, whole_days
from outages.platform.database import integer_columns, raw_rows
from outages.platform.units import from_watts, to_watts
from outages.requests.capacity.lost_by_fleet import lost_rows
from outages.requests.capacity.resource_positions import pmax_curve
from outages.requests.capacity.scenarios import Scenario
from outages.requests.rules.approval import HeadroomDay
from outages.requirements.selectors import required_by_month
from outages.tariff.months import Month
from outages.tariff.pieces import table
from outages.tariff.steps import Span

Integers = NDArray[np.int64]
Row = tuple[int, ...]
"""Resource, start, end, watts."""


def daily_headroom(
    start_at: datetime,
    end_at: datetime,
    scenario: Scenario = Scenario(),
    affected: Collection[date] = (),
) -> list[HeadroomDay]:
    """One entry for each market day that the period touches."""
    dates, period = dates_of(start_at, end_at), whole_days(start_at, end_at)
    edges = np.array([int(at.timestamp()) for at in (*map(wall_clock, dates), period[1])])
    commitments = ledger.commitments_during(*period).filter(product__in=GENERIC)
    times = ("start_at", "end_at")
    moves = raw_rows(commitments.exclude(relieves=None).values_list("relieves", *times, "mw"))
    sold = np.column_stack(integer_columns(commitments, "resource", *times, "mw"))
    owed = np.concatenate([sold, table([(*row[:3], -row[3]) for row in moves])])
    pmax, below = _pmax_rows(*period)
    lost = np.concatenate([lost_rows(*period), below])

    before = after = _lowest_by_day(owed, lost, pmax, edges)
    if scenario.lost or scenario.moves:
        more = [stored_row(loss.resource_id, loss.span) for loss in scenario.lost]
        moved = []
        for move in scenario.moves:
            relieved = (move.start_at, move.end_at, -move.mw)
            moved += [
                stored_row(move.resource_id, move.span),
                stored_row(move.relieves_id, relieved),
            ]
        owed, lost = np.concatenate([owed, table(moved)]), np.concatenate([lost, table(more)])
        after = _lowest_by_day(owed, lost, pmax, edges)
    required = required_by_month(dates[0], dates[-1])
    return [
        HeadroomDay(
            day, required.get(Month.of(day)), from_watts(now), from_watts(then), day in affected
        )
        for day, now, then in zip(dates, before, after, strict=True)
    ]


def _pmax_rows(start_at: datetime, end_at: datetime) -> tuple[Integers, Integers]:
    """Each resource's highest PMax in the period, and the times below that as if they were lost."""
    ids, highest = integer_columns(Resource.objects.order_by(), "pk", "pmax_mw")
    rows = np.column_stack([ids, highest])[np.argsort(ids)]
    below: list[Row] = []
    for each in with_versions(Resource.objects.filter(Q(has_earlier=True) | Q(pmax_mw=0))):
        curve = pmax_curve(each, start_at, end_at)
        rows[np.searchsorted(rows[:, 0], each.pk), 1] = to_watts(top := curve.highest_mw)
        below += (stored_row(each.pk, (a, b, top - mw)) for a, b, mw in curve.spans() if mw < top)
    return rows, table(below)


def stored_row(resource_id: int | None, span: Span) -> Row:
    return resource_id or 0, int(span[0].timestamp()), int(span[1].timestamp()), to_watts(span[2])


def _lowest_by_day(owed: Integers, lost: Integers, pmax: Integers, edges: Integers) -> list[int]:
    """The lowest total, on each day, of what each resource both owes and is able to give."""
    rows = np.concatenate([owed, lost])
    resources = np.tile(rows[:, 0], 2)
    times = np.clip(np.concatenate([rows[:, 1], rows[:, 2]]), edges[0], edges[-1])
    changes = np.concatenate([rows[:, 3], -rows[:, 3]])
    is_owed = np.tile(np.arange(len(rows)) < len(owed), 2)

    # Each resource's changes sum to zero, so one running total serves them all in turn.
    order = np.lexsort((times, resources))
    owing = np.cumsum(np.where(is_owed, changes, 0)[order])
    losing = np.cumsum(np.where(is_owed, 0, changes)[order])
    capability = pmax[np.searchsorted(pmax[:, 0], resources[order]), 1] - losing
    giving = np.maximum(np.minimum(owing, capability), 0)

    points = np.unique(np.concatenate([times, edges]))
    total = np.zeros(len(points), np.int64)
    np.add.at(total, np.searchsorted(points, times[order]), np.diff(giving, prepend=0))
    lowest = np.minimum.reduceat(np.cumsum(total)[:-1], np.searchsorted(points, edges[:-1]))
    return [int(watts) for watts in lowest]
