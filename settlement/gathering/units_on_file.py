"""Reads one month of the ledger, outages, exemptions and hourly series into units."""

import base64
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Q, QuerySet

from outages.fleet import ledger
from outages.fleet.models import Exemption, Resource, with_versions
from outages.platform.clock import from_epoch, market_date, wall_clock
from outages.platform.database import raw_rows
from outages.platform.memo import remembering
from outages.platform.units import to_watts
from outages.ratings.selectors import ratings_in
from outages.requests.capacity.headroom import stored_row
from outages.requests.capacity.resource_positions import pmax_curve
from outages.requests.capacity.scenarios import Scenario
from outages.tariff.calendar import first_day_ahead_at
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement.availability import series
from settlement.availability.units import Certified, Grant, Promise, Unit, Version
from settlement.gathering.outage_events import events_of, read_events
from settlement.hourly.models import Certification, CompleteBids, Series

Ids = Sequence[int] | None


def read_units(month: Month, *, only: Ids = None) -> list[Unit]:
    """Those that owe, or are relieved of, anything in the month, in order of resource ID."""
    promises, reliefs = _ledger(month, only)
    events, grants, packed = read_events(month, only), _grants(month, only), _packed(month, only)
    fleet = _among(Resource.objects.all(), "pk", only)
    owing = (r for r in fleet if only is not None or r.pk in promises or r.pk in reliefs)
    resources = [each.on(month.first_date) for each in with_versions(owing)]
    rated = [r for r in resources if r.rated_by_output or series.FORECAST in packed[r.pk]]
    ratings = {
        each.resource.pk: {"nqc_w": to_watts(each.nqc_mw), "efc_w": to_watts(each.efc.mw)}
        for each in (ratings_in(month, rated) if rated else ())
    }
    complete_days, certified = _complete_days(month), _certified(month, only)
    return [
        Unit(
            id=each.pk,
            code=each.code,
            sc_id=each.sc_id,
            technology=each.technology,
            pmax_w=to_watts(each.pmax_mw),
            pmin_w=to_watts(each.pmin_mw),
            startup_minutes=each.startup_minutes,
            is_import=each.non_resource_specific,
            is_use_limited=each.use_limited,
            is_rated_by_output=each.rated_by_output,
            contract_hours=each.contract_hours,
            nqc_w=ratings.get(each.pk, {}).get("nqc_w"),
            efc_w=ratings.get(each.pk, {}).get("efc_w"),
            promises=tuple(promises[each.pk]),
            reliefs=tuple(reliefs[each.pk]),
            events=tuple(events[each.pk]),
            grants=tuple(grants[each.pk]),
            packed=packed[each.pk],
            versions=_versions(each, month),
            complete_days=complete_days,
            is_regulation_only=each.regulation_only,
            certified=tuple(certified[each.pk]),
        )
        for each in sorted(resources, key=lambda resource: resource.code)
    ]


def _versions(resource: Resource, month: Month) -> tuple[Version, ...]:
    """None, if the version of its first day holds throughout."""
    if not (resource.has_earlier or resource.follows_commitments):
        return ()
    found: list[Version] = []
    for start_at, end_at, each in resource.during(month.start_at, month.end_at):
        for first, last, mw in pmax_curve(each, start_at, end_at).spans():
            traits = each.technology, to_watts(mw), to_watts(each.pmin_mw), each.startup_minutes
            start = (
                found.pop().start if found and found[-1][2:] == traits else int(first.timestamp())
            )
            found.append(Version(start, int(last.timestamp()), *traits))
    return tuple(found) if len(found) > 1 or resource.follows_commitments else ()


def _complete_days(month: Month) -> tuple[int, ...]:
    rows = CompleteBids.objects.filter(
        start_date__lte=month.last_date, end_date__gte=month.first_date
    )
    periods = list(rows.values_list("start_date", "end_date"))
    return tuple(day.day for day in month.dates if any(a <= day <= b for a, b in periods))


def _late_until(start: int, moved: int | None, month: Month) -> int | None:
    """A loaded move gives no time of approval. One that starts within a day came at its start."""
    if moved is None:
        day = market_date(from_epoch(start))
        if wall_clock(day) == from_epoch(start):
            return None
        moved = start
    moved_at = from_epoch(moved)
    until = int(first_day_ahead_at(moved_at, values_on(market_date(moved_at))).timestamp())
    return until if until > max(start, month.seconds[0]) else None


def _among(rows: QuerySet[Any], path: str, only: Ids) -> QuerySet[Any]:
    return rows if only is None else rows.filter(**{f"{path}__in": only})


def _ledger(month: Month, only: Ids) -> tuple[dict[int, list[Promise]], dict[int, list[Promise]]]:
    rows = ledger.commitments_during(month.start_at, month.end_at).order_by("start_at", "pk")
    if only is not None:
        rows = rows.filter(Q(resource__in=only) | Q(relieves__in=only))
    columns = ("resource", "resource__code", "relieves", "start_at", "end_at", "mw", "product")
    columns += ("flexible_category", "source", "source_id", "relieves__code", "outage_id")  # type: ignore[assignment]
    first, last = month.seconds
    promises, reliefs = defaultdict(list), defaultdict(list)
    stored = raw_rows(rows.values_list(*columns, "price_usd", "moved_at"))
    with remembering():  # The market values.
        for pk, code, relieves, start, end, *rest, moved in stored:
            promise = Promise(max(start, first), min(end, last), *rest)
            if relieves:
                reliefs[relieves].append(promise._replace(other=code))
                promise = promise._replace(late_until=_late_until(start, moved, month))
            promises[pk].append(promise)
    return promises, reliefs


def _grants(month: Month, only: Ids) -> dict[int, list[Grant]]:
    rows = Exemption.objects.filter(start_date__lte=month.last_date, end_date__gte=month.first_date)
    grants = defaultdict(list)
    for each in _among(rows, "resource", only):
        watts = None if each.mw is None else to_watts(each.mw)
        grants[each.resource_id].append(Grant(*_days_in(month, each), watts, each.ground))
    return grants


def _days_in(month: Month, row: Exemption | Certification) -> tuple[int, int]:
    start = wall_clock(max(row.start_date, month.first_date))
    end = wall_clock(min(row.end_date, month.last_date), 24)
    return int(start.timestamp()), int(end.timestamp())


def _certified(month: Month, only: Ids) -> dict[int, list[Certified]]:
    days = {"start_date__lte": month.last_date, "end_date__gte": month.first_date}
    found = defaultdict(list)
    for each in _among(Certification.objects.filter(**days), "resource", only).order_by(
        "start_date", "service"
    ):
        row = Certified(*_days_in(month, each), to_watts(each.mw), each.service)
        found[each.resource_id].append(row)
    return found


def _packed(month: Month, only: Ids) -> dict[int, dict[str, str]]:
    rows = _among(Series.objects.filter(month_date=month.first_date), "resource", only)
    rows = rows.exclude(name__in=series.DISPATCHES)
    packed: dict[int, dict[str, str]] = defaultdict(dict)
    for pk, name, content in raw_rows(rows.values_list("resource", "name", "content")):
        packed[pk][name] = base64.b64encode(content).decode()
    return packed


def supposing(found: Iterable[Unit], scenario: Scenario, month: Month | None = None) -> list[Unit]:
    """Rows add up, so a scenario is mostly more of them. An outage that it undoes goes whole."""
    by_id = {unit.id: unit for unit in found}
    undone = {loss.outage.pk for loss in scenario.lost if loss.undoes and loss.outage}
    for pk in {loss.resource_id for loss in scenario.lost}.intersection(by_id):
        kept = (each for each in by_id[pk].events if each.id not in undone)
        own = (e for e in scenario.lost if e.resource_id == pk and not (e.undoes and e.outage))
        by_id[pk] = replace(by_id[pk], events=(*kept, *events_of(own, month)))
    for move in scenario.moves:
        pk, start, end, watts = stored_row(move.resource_id, move.span)
        row = Promise(start, end, watts, move.product, move.flexible_category, move.source, 0, "")
        if unit := by_id.get(pk):
            late = (
                _late_until(start, int(move.moved_at.timestamp()), month)
                if month and move.moved_at
                else None
            )
            by_id[pk] = replace(unit, promises=(*unit.promises, row._replace(late_until=late)))
        if unit := by_id.get(move.relieves_id or 0):
            by_id[unit.id] = replace(unit, reliefs=(*unit.reliefs, row))
    return list(by_id.values())
