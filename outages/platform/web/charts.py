"""Geometry for the SVG charts. Positions are percentages, so charts stretch and text does not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from html import escape
from itertools import count

from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from outages.platform.clock import DAY, HOUR, MARKET_ZONE, market_date, wall_clock
from outages.platform.units import number_text

MOST_TICKS = 7
ROW_PIXELS, MOST_LANES = 18, 3


@dataclass(frozen=True)
class Axis:
    start_at: datetime
    end_at: datetime
    now: datetime

    def x(self, instant: datetime) -> float:
        share = (instant - self.start_at) / (self.end_at - self.start_at)
        return round(100 * min(max(share, 0), 1), 3)

    @property
    def now_x(self) -> float | None:
        return self.x(self.now) if self.start_at < self.now < self.end_at else None

    @property
    def ticks(self) -> list[tuple[float, str]]:
        length, first_date = self.end_at - self.start_at, market_date(self.start_at)
        steps = (1, 2, 3, 6, 12, 24, 48, 96, 168, 336)
        hours = next(
            (step for step in steps if (length - HOUR) / (step * HOUR) < MOST_TICKS),
            24 * -(-length // (DAY * MOST_TICKS)),
        )
        ticks = []
        for hour in count(0, hours):
            instant = wall_clock(first_date, hour)
            if self.x(instant) > 93:  # Too near the edge for its label.
                break
            if instant >= self.start_at:
                local = instant.astimezone(MARKET_ZONE)
                label = f"{local:%H:%M}" if local.hour else f"{local.day} {local:%b}"
                ticks.append((self.x(instant), label))
        return ticks


@dataclass(frozen=True)
class Series:
    label: str
    style: str
    """A class of charts.css."""
    spans: Iterable[tuple[datetime, datetime, Decimal]]


def step_chart(axis: Axis, series: Sequence[Series], *, top_mw: Decimal, title: str) -> SafeString:
    top = float(top_mw) or 1
    drawn = []
    for each in series:
        spans = list(each.spans)
        if any(mw for _, _, mw in spans):
            outline = " ".join(
                f"{axis.x(time)},{round(100 - 100 * float(mw) / top, 2)}"
                for first, last, mw in spans
                for time in (first, last)
            )
            boxes = _boxes(axis, spans, top) if each.style == "hatched" else ()
            drawn.append(
                {"label": each.label, "style": each.style, "points": outline, "boxes": boxes}
            )
    levels = [(y, number_text(round(top_mw * (100 - y) / 100, 2))) for y in (0, 50, 100)]
    context = {"axis": axis, "series": drawn, "levels": levels, "title": title}
    return render_to_string("web/step_chart.html", context)


def _boxes(
    axis: Axis, spans: Iterable[tuple[datetime, datetime, Decimal]], top: float
) -> list[tuple[float, float, float, float]]:
    """Each x, width, y and height. A pattern would stretch with a polygon, and not with these."""
    boxes = []
    for first, last, mw in spans:
        x, height = axis.x(first), round(100 * float(mw) / top, 2)
        boxes.append((x, round(axis.x(last) - x, 3), round(100 - height, 2), height))
    return boxes


@dataclass(frozen=True)
class Patch:
    """A part of a bar that is hatched: for its whole height, or for the lower half."""

    start_at: datetime
    end_at: datetime
    is_whole: bool


@dataclass(frozen=True)
class Bar:
    start_at: datetime
    end_at: datetime
    style: str
    title: str
    url: str
    patches: Sequence[Patch] = ()


def timeline(axis: Axis, rows: dict[str, list[Bar]], legend: dict[str, str]) -> SafeString:
    """One row of bars for each label. `legend` names each style."""
    drawn = {label: _drawn(axis, bars) for label, bars in rows.items()}
    context = {"axis": axis, "rows": list(drawn.items()), "legend": legend}
    return render_to_string("web/timeline.html", context)


def _drawn(axis: Axis, bars: list[Bar]) -> SafeString:
    """Not in the template: a month of the fleet has a thousand bars to a page."""
    return mark_safe(
        "".join(
            f'<a href="{escape(bar.url)}"><title>{escape(bar.title)}</title>'
            f'<rect class="{escape(bar.style)}" x="{x}%" width="{width}%" y="{y + 5}" '
            f'height="{height}" rx="3"/>{_hatching(axis, bar, y + 5, height)}</a>'
            for bar, x, width, y, height in _placed(axis, bars)
        )
    )


def _hatching(axis: Axis, bar: Bar, y: float, height: float) -> str:
    drawn = ""
    for each in bar.patches:
        x, tall = axis.x(each.start_at), height if each.is_whole else height / 2
        width = max(round(axis.x(each.end_at) - x, 3), 0.5)
        drawn += (
            f'<rect class="hatched" x="{x}%" width="{width}%" y="{y + height - tall}" '
            f'height="{tall}"/>'
        )
    return drawn


def _placed(axis: Axis, bars: list[Bar]) -> list[tuple[Bar, float, float, float, float]]:
    """Each with its x, width, y and height. Bars that overlap share the row's height in lanes."""
    free_from: list[datetime] = []
    in_lanes = []
    for bar in sorted(bars, key=lambda each: each.start_at):
        lane = next((i for i, at in enumerate(free_from) if at <= bar.start_at), len(free_from))
        free_from[lane : lane + 1] = [bar.end_at]
        in_lanes.append((bar, axis.x(bar.start_at), lane))
    pitch = ROW_PIXELS / min(len(free_from) or 1, MOST_LANES)
    return [
        (bar, x, max(round(axis.x(bar.end_at) - x, 3), 0.5), lane % MOST_LANES * pitch, pitch - 1)
        for bar, x, lane in in_lanes
    ]
