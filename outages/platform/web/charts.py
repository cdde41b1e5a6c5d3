"""MW that change in steps, drawn as a chart or as the rows of a timeline."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from html import escape
from itertools import pairwise

import numpy as np
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe
from numpy.typing import NDArray

from outages.platform.web.axes import Axis
from outages.platform.web.plots import Layer, time_plot

ROW_PIXELS = 22
MOST_LANES = 3  # Unused here. It was released, so it stays.
_ROW_TOP, _LEAST_PIXELS, _LEAST_WIDTH = 3, 1, 0.2

_Box = tuple[float, float, float, float]
"""Left and right in percent, then top and bottom in pixels."""


@dataclass(frozen=True)
class Series:
    label: str
    style: str
    """A class of charts.css."""
    spans: Iterable[tuple[datetime, datetime, Decimal]]


def step_chart(
    axis: Axis, series: Sequence[Series], *, top_mw: Decimal, title: str, stacks: bool = False
) -> SafeString:
    """A series that is 0 throughout is left out. The style `owed` is a line."""
    listed = ((each, list(each.spans)) for each in series)
    drawn = [(each, spans) for each, spans in listed if any(mw for _, _, mw in spans)]
    times = {at for _, spans in drawn for span in spans for at in span[:2]}
    edges = sorted({axis.start_at, axis.end_at, *times})
    places = {at: place for place, at in enumerate(edges)}
    layers = []
    for each, spans in drawn:
        values = [Decimal(0)] * (len(edges) - 1)
        for first, last, mw in spans:
            values[places[first] : places[last]] = [mw] * (places[last] - places[first])
        layers.append(
            Layer(each.label, each.style, values, "line" if each.style == "owed" else "fill")
        )
    return time_plot(axis, edges, layers, title=title, top=top_mw, stacks=stacks, note="Times PT")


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
    depths: Sequence[tuple[int, int, float]] | None = None
    """Each start and end in epoch seconds, with its share of the row. With none, it fills it."""


def timeline(
    axis: Axis,
    rows: dict[str, list[Bar]],
    legend: dict[str, str],
    remarks: Mapping[str, str] | None = None,
) -> SafeString:
    """One row of bars for each label. `legend` names each style, and `remarks` follow labels."""
    drawn = [
        (label, (remarks or {}).get(label), _drawn(axis, bars)) for label, bars in rows.items()
    ]
    return render_to_string("web/timeline.html", {"axis": axis, "rows": drawn, "legend": legend})


def _drawn(axis: Axis, bars: list[Bar]) -> SafeString:
    """Not in the template: a month of the fleet has a thousand bars to a page."""
    links = []
    for bar, boxes in zip(bars, _stacked(axis, bars), strict=True):
        outline = "".join(
            f"M{a:.2f} {top:.1f}H{b:.2f}V{low:.1f}H{a:.2f}Z" for a, b, top, low in boxes
        )
        links.append(
            f'<a href="{escape(bar.url)}"><title>{escape(bar.title)}</title>'
            '<svg viewBox="0 0 100 28" height="28" preserveAspectRatio="none">'
            f'<path class="{escape(bar.style)}" d="{outline}"/></svg>'
            f"{''.join(_hatching(axis, bar, boxes))}</a>"
        )
    return mark_safe("".join(links))


def _hatching(axis: Axis, bar: Bar, boxes: list[_Box]) -> Iterator[str]:
    """A pattern would stretch with the outline, and does not with these."""
    for each in bar.patches:
        for left, right, top, bottom in boxes:
            left, right = max(left, axis.x(each.start_at)), min(right, axis.x(each.end_at))
            tall = (bottom - top) / (1 if each.is_whole else 2)
            if left < right:
                yield (
                    f'<rect class="hatched" x="{left:.2f}%" width="{right - left:.2f}%" '
                    f'y="{bottom - tall:.1f}" height="{tall:.1f}"/>'
                )


def _stacked(axis: Axis, bars: list[Bar]) -> list[list[_Box]]:
    """Each bar's boxes. Bars that overlap stack, and share the row if they would overfill it."""
    first, last = axis.start_at.timestamp(), axis.end_at.timestamp()
    tables = [_depths(each, first, last) for each in bars]
    times = np.unique(np.concatenate([[first, last], *(each[:, :2].ravel() for each in tables)]))
    heights = np.zeros((len(bars), len(times)))
    for row, table in zip(heights, tables, strict=True):
        for start, end, pixels in zip(
            *np.searchsorted(times, table[:, :2].T), table[:, 2], strict=True
        ):
            row[start:end] = pixels
    heights *= ROW_PIXELS / np.maximum(heights.sum(axis=0), ROW_PIXELS)
    tops = _ROW_TOP + ROW_PIXELS - heights.cumsum(axis=0)
    xs = (100 * (times - first) / (last - first)).tolist()
    sides = np.where(heights > 0, [tops, tops + heights], 0).round(1)
    which, where = np.nonzero(np.diff(sides, prepend=0).any(axis=0))
    changes = zip(which.tolist(), where.tolist(), *sides[:, which, where].tolist(), strict=True)
    boxes: list[list[_Box]] = [[] for _ in bars]
    for (bar, at, top, foot), (_, until, *_) in pairwise(changes):
        if foot:  # Each bar's last change is to nothing.
            boxes[bar].append((xs[at], max(xs[until], xs[at] + _LEAST_WIDTH), top, foot))
    return boxes


def _depths(bar: Bar, first: float, last: float) -> NDArray[np.float64]:
    """Rows of start, end and pixels, cut to the axis."""
    whole = [(bar.start_at.timestamp(), bar.end_at.timestamp(), 1)]
    rows = np.array(whole if bar.depths is None else bar.depths, float).reshape(-1, 3)
    pixels = np.maximum(ROW_PIXELS * np.minimum(rows[:, 2], 1), _LEAST_PIXELS)
    return np.column_stack([np.clip(rows[:, :2], first, last), pixels])
