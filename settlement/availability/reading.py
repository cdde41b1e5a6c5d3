"""Reads one month of the ledger, outages, exemptions and hourly series into units."""

import base64
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet

from outages.fleet import ledger
from outages.fleet.models import Exemption, Resource
from outages.platform.clock import wall_clock
from outages.platform.database import integer_columns, raw_rows
from outages.platform.units import to_watts
from outages.ratings.selectors import ratings_in
from outages.requests.capacity import Scenario
from outages.requests.headroom import stored_row
from outages.requests.kinds import COVERED_KINDS
from outages.requests.models import IN_EFFECT, Link, Outage
from outages.requests.selectors import segments_in_effect
from outages.requests.treatment import EXCUSED_KINDS
from outages.tariff.months import Month
from settlement.availability import series, units
from settlement.availability.units import Event, Grant, Promise, Span, Unit
from settlement.hourly.models import Series

Ids = Sequence[int] | None


def read_units(month: Month, *, only: Ids = None) -> list[Unit]:
    """Those that owe, or are relieved of, anything in the month, in order of resource ID."""
    promises, reliefs = _ledger(month, only)
    events, grants, packed = _events(month, only), _grants(month, only), _packed(month, only)
    fleet = _among(Resource.objects.all(), "pk", only)
    resources = [r for r in fleet if only is not None or r.pk in promises or r.pk in reliefs]
    rated = (r for r in resources if r.rated_by_output or series.FORECAST in packed[r.pk])
    ratings = {
        each.resource.pk: {"nqc_w": to_watts(each.nqc_mw), "efc_w": to_watts(each.efc.mw)}
        for each in ratings_in(month, rated)
    }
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
        )
        for each in sorted(resources, key=lambda resource: resource.code)
    ]


def _among(rows: QuerySet[Any], path: str, only: Ids) -> QuerySet[Any]:
    return rows if only is None else rows.filter(**{f"{path}__in": only})


def _period(month: Month) -> tuple[int, int]:
    return int(month.start_at.timestamp()), int(month.end_at.timestamp())


def _ledger(month: Month, only: Ids) -> tuple[dict[int, list[Promise]], dict[int, list[Promise]]]:
    rows = ledger.commitments_during(month.start_at, month.end_at).order_by("start_at", "pk")
    if only is not None:
        rows = rows.filter(Q(resource__in=only) | Q(relieves__in=only))
    columns = ("resource", "resource__code", "relieves", "start_at", "end_at", "mw", "product")
    columns += ("flexible_category", "source", "source_id", "relieves__code", "outage_id")  # type: ignore[assignment]
    first, last = _period(month)
    promises, reliefs = defaultdict(list), defaultdict(list)
    for pk, code, relieves, start, end, *rest in raw_rows(rows.values_list(*columns, "price_usd")):
        promise = Promise(max(start, first), min(end, last), *rest)
        promises[pk].append(promise)
        if relieves:
            reliefs[relieves].append(promise._replace(other=code))
    return promises, reliefs


def treatment_of(kind: str, *, by_notice: bool, link: str) -> str:
    if kind in EXCUSED_KINDS or by_notice:
        return units.EXCUSED
    if link == Link.OVERRUN:
        return units.OVERRUN
    return units.FORCED if kind in COVERED_KINDS else units.MAINTENANCE


def _spans(month: Month, only: Ids) -> dict[int, tuple[Span, ...]]:
    """Each outage's, in order and cut to the month."""
    segments = _among(segments_in_effect(month.start_at, month.end_at), "outage__resource", only)
    rows = np.stack(integer_columns(segments, "outage", "start_at", "end_at", "curtailment_mw"))
    rows = rows[:, (rows[3] > 0) & (rows[1] < rows[2])]
    rows = rows[:, np.lexsort((rows[1], rows[0]))]
    rows[1:3] = np.clip(rows[1:3], *_period(month))
    spans = tuple(zip(*rows[1:].tolist(), strict=True))
    ids, firsts = (each.tolist() for each in np.unique(rows[0], return_index=True))
    bounds = pairwise([*firsts, len(spans)])
    return {pk: spans[first:last] for pk, (first, last) in zip(ids, bounds, strict=True)}


def _events(month: Month, only: Ids) -> dict[int, list[Event]]:
    spans = _spans(month, only)
    outages = Outage.objects.filter(
        status__in=IN_EFFECT, start_at__lt=month.end_at, end_at__gt=month.start_at
    )
    columns = ("pk", "resource", "mrid", "kind", "nature_of_work", "excused_by_notice", "link")
    events = defaultdict(list)
    for pk, resource, mrid, kind, nature, by_notice, link in sorted(
        raw_rows(_among(outages, "resource", only).values_list(*columns))
    ):
        if pk in spans:
            treatment = treatment_of(kind, by_notice=by_notice, link=link)
            events[resource].append(Event(pk, mrid, treatment, nature, spans[pk]))
    return events


def _grants(month: Month, only: Ids) -> dict[int, list[Grant]]:
    rows = Exemption.objects.filter(start_date__lte=month.last_date, end_date__gte=month.first_date)
    grants = defaultdict(list)
    for each in _among(rows, "resource", only):
        start = wall_clock(max(each.start_date, month.first_date))
        end = wall_clock(min(each.end_date, month.last_date), 24)
        watts = None if each.mw is None else to_watts(each.mw)
        grant = Grant(int(start.timestamp()), int(end.timestamp()), watts, each.ground)
        grants[each.resource_id].append(grant)
    return grants


def _packed(month: Month, only: Ids) -> dict[int, dict[str, str]]:
    rows = _among(Series.objects.filter(month_date=month.first_date), "resource", only)
    packed: dict[int, dict[str, str]] = defaultdict(dict)
    for pk, name, content in raw_rows(rows.values_list("resource", "name", "content")):
        packed[pk][name] = base64.b64encode(content).decode()
    return packed


def supposing(found: Iterable[Unit], scenario: Scenario) -> list[Unit]:
    """Rows add up, so a scenario is only more of them."""
    by_id = {unit.id: unit for unit in found}
    for loss in scenario.lost:
        pk, start, end, watts = stored_row(loss.resource_id, loss.span)
        if unit := by_id.get(pk):
            treatment = treatment_of(loss.kind, by_notice=loss.by_notice, link=loss.link)
            event = Event(0, None, treatment, loss.nature_of_work, ((start, end, watts),))
            by_id[pk] = replace(unit, events=(*unit.events, event))
    for move in scenario.moves:
        pk, start, end, watts = stored_row(move.resource_id, move.span)
        row = Promise(start, end, watts, move.product, move.flexible_category, move.source, 0, "")
        if unit := by_id.get(pk):
            by_id[pk] = replace(unit, promises=(*unit.promises, row))
        if unit := by_id.get(move.relieves_id or 0):
            by_id[unit.id] = replace(unit, reliefs=(*unit.reliefs, row))
    return list(by_id.values())
