"""Outages and capacity, drawn over time."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from functools import reduce
from itertools import pairwise
from operator import add

from django.urls import reverse
from django.utils.safestring import SafeString

from outages.fleet import ledger
from outages.fleet.exemptions import standing_exemption
from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.clock import DAY, HOUR, OPEN_END, market_date, period_text
from outages.platform.units import WATTS_PER_MW, from_watts, mw_text, number_text, to_watts
from outages.platform.web.axes import Axis
from outages.platform.web.charts import Bar, Patch, Series, step_chart, timeline
from outages.requests.capacity import lost_by_outage, raaim_treatment
from outages.requests.capacity.cover_states import Taking, takings
from outages.requests.capacity.resource_positions import Position, position
from outages.requests.models import WAITING, Change, Outage
from outages.requests.services.announcements import KIND_LABELS
from outages.tariff.parameters import Values, values_on
from outages.tariff.steps import ZERO, Steps

LEGEND = {
    "counts": "Counts unless covered",
    "excused": "Excused or exempt",
    "hatched": "Covered",
    "hatched half": "Covered in part",
    "waiting": "Awaiting a decision",
}
OPEN_END_SHOWN = 7 * DAY
_PATCHES_TOLD = 5
_PART, _WHOLE = Decimal("0.5"), Decimal(1)

_Step = tuple[int, int, int]
"""Start, end and watts."""


def axis_around(start_at: datetime, end_at: datetime, *, now: datetime) -> Axis:
    if end_at == OPEN_END:
        end_at = max(start_at, now.replace(microsecond=0)) + OPEN_END_SHOWN
    margin = max((end_at - start_at) / 6 // HOUR, 1) * HOUR
    return Axis(start_at - margin, end_at + margin, now)


def own_axis(actor: Actor, resource: Resource, axis: Axis) -> Axis | None:
    """As much of it as the actor may see of the resource, if any."""
    parts = resource.during(axis.start_at, axis.end_at)
    own = [(first, last) for first, last, each in parts if actor.sc_id in (None, each.sc_id)]
    is_unbroken = all(earlier[1] == later[0] for earlier, later in pairwise(own))
    return Axis(own[0][0], own[-1 if is_unbroken else 0][1], axis.now) if own else None


def own_capacity_chart(
    actor: Actor,
    resource: Resource,
    axis: Axis,
    asked: Steps | None = None,
    *,
    flexible: bool = False,
    held: Position | None = None,
) -> SafeString | str:
    """`held` is the position over the whole axis, if the caller has read it already."""
    if not (own := own_axis(actor, resource, axis)):
        return ""
    if not held or (own.start_at, own.end_at) != (axis.start_at, axis.end_at):
        held = position(resource, own.start_at, own.end_at, flexible=flexible)
    return capacity_chart(held, own, asked and asked.over(own.start_at, own.end_at))


def capacity_chart(held: Position, axis: Axis, asked: Steps | None = None) -> SafeString:
    """What a resource can give against the RA that it owes, less the MW that a request `asked`."""
    resource = held.resource
    available, owed = held.capability, held.committed
    covered = (available + held.moved_out).at_most(owed.at_least(available))
    left = (available - asked).at_least(ZERO) if asked else available
    series = [
        Series("Available", "capability", left.spans()),
        Series("This request", "waiting", (available - left).spans()),
        Series("Covered", "hatched", (covered - available).spans()),
        Series("RA lost", "lost", (owed - covered).at_least(ZERO).spans()),
        Series("RA committed", "owed", owed.spans()),
    ]
    title = (
        f"{resource} has {mw_text(left.lowest_mw)} to {mw_text(left.highest_mw)} "
        f"available, against up to {mw_text(held.committed.highest_mw)} of RA."
    )
    top_mw = max(each.highest_mw for each in (held.pmax, held.capability, held.committed) if each)
    return step_chart(axis, series, top_mw=top_mw, title=title, stacks=True)


def change_chart(approved: Steps, asked: Steps, *, now: datetime) -> SafeString:
    labels = "Added", "Given up", "Unchanged"
    return _comparison(approved, asked, labels, "as approved and as asked for", now)


def correction_chart(on_record: Steps, asked: Steps, *, now: datetime) -> SafeString:
    labels = "To be added", "To be taken off", "Stays on record"
    return _comparison(on_record, asked, labels, "as on record and as asked for", now)


def match_chart(filed: Steps, reported: Steps, *, now: datetime) -> SafeString:
    labels = "Only in the report", "Only as filed", "In both"
    return _comparison(filed, reported, labels, "as filed and as in CAISO's report", now)


def _comparison(
    before: Steps, after: Steps, labels: tuple[str, str, str], sides: str, now: datetime
) -> SafeString:
    """`labels` name the MW that only `after` has, those that only `before` has, and the rest."""
    times = before.times + after.times
    axis = axis_around(min(times), max(times), now=now)
    old, new = (curve.over(axis.start_at, axis.end_at) for curve in (before, after))
    both = old.at_most(new)
    series = [
        Series(labels[2], "capability", both.spans()),
        Series(labels[1], "covered", (old - both).spans()),
        Series(labels[0], "waiting", (new - both).spans()),
    ]
    top_mw = old.at_least(new).highest_mw
    return step_chart(axis, series, top_mw=top_mw, title=f"MW lost {sides}.", stacks=True)


def outage_timeline(
    outages: Iterable[Outage], axis: Axis, *, sc_id: int | None = None
) -> SafeString | None:
    """The resources come in the order of their first outage among these."""
    in_order = list(outages)
    return outage_rows(in_order, axis, covers=covered_times(in_order, axis, sc_id=sc_id))


def covered_times(
    outages: Sequence[Outage], axis: Axis, *, sc_id: int | None = None
) -> dict[int, list[Patch]]:
    """Only the few that have cover in force are measured. With an `sc_id`, in that SC's time."""
    moves = ledger.commitments_during(axis.start_at, axis.end_at).exclude(outage_id=None)
    with_cover = {each.pk for each in outages}.intersection(
        moves.values_list("outage_id", flat=True)
    )
    whole = Outage.objects.filter(pk__in=with_cover).select_related("resource")  # None deferred.
    found = takings(list(whole), sc_id=sc_id)
    return {pk: _patches(own, axis) for pk, own in found.items() if own}


def _patches(products: Sequence[Taking], axis: Axis) -> list[Patch]:
    """It is covered in part while any RA that counts, of either product, still has no cover."""
    covered = reduce(add, (each.covered for each in products)).over(axis.start_at, axis.end_at)
    wanted = reduce(add, (each.wanted for each in products))
    shares = covered.mapped(lambda mw, short: mw and (_PART if short else _WHOLE), wanted)
    return [Patch(first, last, share == _WHOLE) for first, last, share in shares.spans() if share]


def outage_rows(
    outages: Iterable[Outage],
    axis: Axis,
    *,
    request: Outage | Change | None = None,
    legend: bool = True,
    covers: Mapping[int, Sequence[Patch]] | None = None,
) -> SafeString | None:
    """A row for each resource, in the order given, under one for the `request` in hand."""
    values, outages = values_on(market_date(axis.start_at)), list(outages)
    covers = covered_times(outages, axis) if covers is None else covers
    period = axis.start_at, axis.end_at
    lost = lost_by_outage.step_rows([each.pk for each in outages], *period)
    ids = {*lost[:, 0].tolist(), *([request.resource.pk] if request else [])}
    wholes = lost_by_outage.pmax_rows(ids, *period)
    steps, losses = (
        lost_by_outage.by_outage(lost),
        lost_by_outage.resource_losses(lost, *period, wholes),
    )
    pmax: dict[int, list[_Step]] = {pk: [] for pk in ids}
    for pk, start, end, watts in wholes.tolist():
        pmax[pk].append((start, end, watts))
    rows, remarks = dict[str, list[Bar]](), dict[str, str]()
    if request:
        asked = (request.curve if isinstance(request, Outage) else request.schedule).over(*period)
        own = [
            (int(a.timestamp()), int(b.timestamp()), to_watts(mw))
            for a, b, mw in asked.spans()
            if mw
        ]
        rows["This request"] = [_bar(request, "waiting", own, pmax[request.resource.pk], axis.now)]
    before, after = reverse("outage-detail", args=[0]).split("0")  # Reversing each would be slow.
    for outage in (each for each in outages if each.pk in steps):
        pk, code = outage.resource_id, outage.resource.code
        drawn = _style(outage, values), steps[outage.pk], pmax[pk], axis.now
        bar = _bar(outage, *drawn, f"{before}{outage.pk}{after}", covers.get(outage.pk, ()))
        if code not in rows:
            most, whole = losses[pk][1], max((each[2] for each in pmax[pk]), default=0)
            remarks[code] = f"{_rounded(most)} of {_rounded(whole)} MW"
        rows.setdefault(code, []).append(bar)
    return timeline(axis, rows, LEGEND if legend else {}, remarks) if rows else None


def _rounded(watts: int) -> str:
    return number_text(from_watts(watts), 0 if watts >= 10 * WATTS_PER_MW else 1)


def _style(outage: Outage, values: Values) -> str:
    if outage.status in WAITING:
        return "waiting"
    is_exempt = "exempt_grounds" in values.in_force and standing_exemption(outage.unit, values)
    return "excused" if is_exempt or raaim_treatment.excuses(outage, values) else "counts"


def _bar(
    request: Outage | Change,
    style: str,
    steps: Sequence[_Step],
    pmax: Sequence[_Step],
    now: datetime | None,
    url: str = "",
    patches: Sequence[Patch] = (),
) -> Bar:
    """`steps` are those in view, and the title tells of no others."""
    levels = {watts for _, _, watts in steps} or {0}
    status = request.status_at(now) if now and isinstance(request, Outage) else request.status
    title = (
        f"{request}, {status.replace('_', ' ')}: {KIND_LABELS[request.kind]}, "
        f"{'up to ' * (len(levels) > 1)}{mw_text(from_watts(max(levels)))}, "
        f"{period_text(request.start_at, request.end_at)}."
    )
    for each in patches[:_PATCHES_TOLD]:
        how = "Covered" if each.is_whole else "Covered in part"
        title += f"\n{how}: {period_text(each.start_at, each.end_at)}"
    shares = [
        (max(start, first), min(end, last), watts / max(whole, watts))
        for first, last, whole in pmax
        for start, end, watts in steps
        if start < last and end > first
    ]
    url = url or request.get_absolute_url()
    return Bar(request.start_at, request.end_at, style, title, url, patches, shares)
