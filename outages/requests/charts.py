"""Outages and capacity, drawn over time."""

from collections.abc import Iterable
from datetime import datetime

from django.utils.safestring import SafeString

from outages.platform.clock import HOUR, market_date, time_text
from outages.platform.units import mw_text
from outages.platform.web.charts import Axis, Bar, Series, step_chart, timeline
from outages.requests import treatment
from outages.requests.capacity import Position
from outages.requests.models import Outage, Status
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Steps

LEGEND = {"counts": "Counts unless covered", "excused": "Excused", "waiting": "Awaiting a decision"}


def axis_around(start_at: datetime, end_at: datetime, *, now: datetime) -> Axis:
    margin = max((end_at - start_at) / 6 // HOUR, 1) * HOUR
    return Axis(start_at - margin, end_at + margin, now)


def capacity_chart(held: Position, axis: Axis, asked: Steps | None = None) -> SafeString:
    """What a resource can give against the RA that it owes, less the MW that a request `asked`."""
    resource = held.resource
    covered = (held.capability + held.moved_out).at_most(held.committed.at_least(held.capability))
    series = [
        Series("RA lost", "lost", held.committed.spans() if held.uncovered.highest_mw else []),
        Series("Covered", "covered", covered.spans() if held.moved_out.highest_mw else []),
    ]
    available = held.capability
    if asked:
        series.append(Series("This request", "waiting", available.spans()))
        available = (available - asked).at_least(ZERO)
    series += [
        Series("Available", "capability", available.spans()),
        Series("RA committed", "owed", held.committed.spans()),
    ]
    title = (
        f"{resource} has {mw_text(available.lowest_mw)} to {mw_text(available.highest_mw)} "
        f"available, against up to {mw_text(held.committed.highest_mw)} of RA."
    )
    top_mw = max(resource.pmax_mw, held.committed.highest_mw)
    return step_chart(axis, series, top_mw=top_mw, title=title)


def outage_timeline(outages: Iterable[Outage], axis: Axis) -> SafeString | None:
    values = values_on(market_date(axis.start_at))
    rows: dict[str, list[Bar]] = {}
    for outage in sorted(outages, key=lambda each: each.start_at):
        excused = treatment.is_excused(outage.kind, outage.nature_of_work, values)
        style = (
            "waiting" if outage.status == Status.SUBMITTED else "excused" if excused else "counts"
        )
        title = (
            f"{outage}: {outage.get_kind_display().lower()}, {mw_text(outage.curtailment_mw)}, "
            f"{time_text(outage.start_at)} to {time_text(outage.end_at)}, {outage.status}"
        )
        bar = Bar(outage.start_at, outage.end_at, style, title, outage.get_absolute_url())
        rows.setdefault(outage.resource.code, []).append(bar)
    return timeline(axis, rows, LEGEND) if rows else None
