"""Reads a month's outages as the events that settlement knows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from outages.platform.clock import OPEN_END, from_epoch
from outages.platform.database import integer_columns, raw_rows
from outages.platform.units import to_watts
from outages.requests.capacity.raaim_treatment import EXCUSED_KINDS
from outages.requests.capacity.scenarios import Loss, Scenario
from outages.requests.models import IN_EFFECT, Link, Outage
from outages.requests.rules.kinds import COVERED_KINDS
from outages.requests.selectors import segments_in_effect
from outages.tariff import steps
from outages.tariff.months import Month
from settlement.availability import units
from settlement.availability.units import Event, Span


def treatment_of(kind: str, *, by_notice: bool, link: str) -> str:
    if kind in EXCUSED_KINDS or by_notice:
        return units.EXCUSED
    if link == Link.OVERRUN:
        return units.OVERRUN
    return units.FORCED if kind in COVERED_KINDS else units.MAINTENANCE


def read_events(month: Month, only: Sequence[int] | None) -> dict[int, list[Event]]:
    """By resource. Loaded outages are nearly all, and take the quick way."""
    outages = Outage.objects.filter(
        status__in=IN_EFFECT, start_at__lt=month.end_at, end_at__gt=month.start_at
    )
    outages = outages if only is None else outages.filter(resource__in=only)
    filed = list(outages.filter(mrid=None).prefetch_related("earlier_curves").order_by("pk"))
    loaded, spans = outages.exclude(mrid=None), _spans(month, only)
    beside = loaded.filter(resource__in={each.resource_id for each in filed})
    received = {pk: _microseconds(at) for pk, at in beside.values_list("pk", "received_at")}
    columns, first = (
        ("pk", "resource", "mrid", "kind", "nature_of_work", "start_at"),
        month.seconds[0],
    )
    events = defaultdict(list)
    for pk, resource, mrid, kind, nature, start in sorted(raw_rows(loaded.values_list(*columns))):
        if pk in spans:
            treatment = treatment_of(kind, by_notice=False, link="")
            event = Event(pk, mrid, treatment, nature, spans[pk], start < first, received.get(pk))
            events[resource].append(event)
    for each in filed:
        events[each.resource_id] += events_of(Scenario.of_outage(each, each.course).lost, month)
        events[each.resource_id].sort(key=lambda event: event.id)
    return events


def events_of(losses: Iterable[Loss], month: Month | None) -> list[Event]:
    """One for each outage, nature of work and time of receipt."""
    portions: dict[object, list[Loss]] = defaultdict(list)
    for loss in losses:
        treatment = treatment_of(loss.kind, by_notice=loss.by_notice, link=loss.link)
        portions[loss.outage, treatment, loss.nature_of_work, loss.received_at].append(loss)
    events = (_event(each, month) for each in portions.values())
    return [each for each in events if each.spans or each.charging]


def _event(losses: list[Loss], month: Month | None) -> Event:
    first, outage = losses[0], losses[0].outage
    stated = any(each.charging_mw is not None for each in losses)
    charging = (
        (*e.span[:2], e.span[2] if e.charging_mw is None else e.charging_mw) for e in losses
    )
    when_approved = None
    if outage and outage.generic_when_approved:
        curves = outage.generic_when_approved, outage.flexible_when_approved
        when_approved = _cut(curves[0].spans(), month), _cut(curves[1].spans(), month)
    return Event(
        outage.pk if outage else 0,
        outage.mrid if outage else None,
        treatment_of(first.kind, by_notice=first.by_notice, link=first.link),
        first.nature_of_work,
        _cut((each.span for each in losses), month),
        is_carried_over=bool(month and first.began_at and first.began_at < month.start_at),
        received=_microseconds(first.received_at or OPEN_END),
        charging=_cut(charging, month) if stated else None,
        when_approved=when_approved,
        is_added=bool(outage and first.received_at and first.received_at > outage.received_at),
    )


def _microseconds(instant: datetime) -> int:
    return (instant - from_epoch(0)) // timedelta(microseconds=1)


def _cut(spans: Iterable[steps.Span], month: Month | None) -> tuple[Span, ...]:
    first, last = month.seconds if month else (0, int(OPEN_END.timestamp()))
    cut = (
        (max(int(start_at.timestamp()), first), min(int(end_at.timestamp()), last), to_watts(mw))
        for start_at, end_at, mw in spans
    )
    return tuple(each for each in cut if each[0] < each[1] and each[2])


def _spans(month: Month, only: Sequence[int] | None) -> dict[int, tuple[Span, ...]]:
    """Each outage's, in order and cut to the month."""
    segments = segments_in_effect(month.start_at, month.end_at)
    segments = segments if only is None else segments.filter(outage__resource__in=only)
    rows = np.stack(integer_columns(segments, "outage", "start_at", "end_at", "curtailment_mw"))
    rows = rows[:, (rows[3] > 0) & (rows[1] < rows[2])]
    rows = rows[:, np.lexsort((rows[1], rows[0]))]
    rows[1:3] = np.clip(rows[1:3], *month.seconds)
    spans = tuple(zip(*rows[1:].tolist(), strict=True))
    ids, firsts = (each.tolist() for each in np.unique(rows[0], return_index=True))
    bounds = pairwise([*firsts, len(spans)])
    return {pk: spans[first:last] for pk, (first, last) in zip(ids, bounds, strict=True)}
