"""The one chart component.

The server sends a chart as a table of its numbers, and plots.js draws that table. So a chart and
its numbers cannot disagree, and a page with no script still has the numbers.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from html import escape
from itertools import pairwise
from typing import Any, Literal

from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from outages.platform.clock import period_text
from outages.platform.units import number_text
from outages.platform.web.axes import Axis

USD = "$"
HUES = tuple(f"hue-{number}" for number in range(1, 9))
"""Styles for groups that have no meaning of their own. `REST` is for those that are lumped."""
REST = "hue-rest"


@dataclass(frozen=True)
class Layer:
    label: str
    style: str
    """A class of charts.css."""
    values: Sequence[Decimal | float | None]
    shape: Literal["fill", "line", "dashes", "unseen"] = "fill"
    """An unseen layer is only in the table and the readout."""


def time_plot(
    axis: Axis,
    edges: Sequence[datetime],
    layers: Sequence[Layer],
    *,
    labels: Sequence[str] = (),
    **options: Any,
) -> SafeString:
    """Each value holds from one edge to the next. `options` are those of `_plot`."""
    labels = labels or [period_text(*pair) for pair in pairwise(edges)]
    place = {"edges": [axis.x(each) for each in edges], "ticks": axis.ticks, "now": axis.now_x}
    return _plot(labels, layers, place, **{"heading": "Time", **options})


def bar_plot(
    labels: Sequence[str],
    layers: Sequence[Layer],
    *,
    ticks: Sequence[str] = (),
    chosen: int | None = None,
    **options: Any,
) -> SafeString:
    """A bar for each label. `ticks` are shorter forms of them, and the `chosen` one is marked."""
    return _plot(labels, layers, {"names": list(ticks or labels), "chosen": chosen}, **options)


def _plot(
    labels: Sequence[str],
    layers: Sequence[Layer],
    place: dict[str, Any],
    *,
    title: str,
    heading: str,
    unit: str = "MW",
    places: int | None = None,
    stacks: bool = False,
    top: Decimal | None = None,
    urls: Sequence[str] = (),
    note: str = "",
    is_tall: bool = False,
) -> SafeString:
    """Layers that neither stack nor are bars are drawn in order, the last on top."""
    settings = place | {"unit": unit, "stacks": stacks, "top": top and float(top)}
    context = {
        "settings": json.dumps(settings, separators=(",", ":")),
        "layers": layers,
        "rows": _rows(labels, layers, urls, places),
        "has_now": place.get("now") is not None,
        "has_links": bool(urls),
        "is_tall": is_tall,
        **{"title": title, "heading": heading, "unit": unit, "note": note},
    }
    return render_to_string("web/plot.html", context)


def _rows(
    labels: Sequence[str], layers: Sequence[Layer], urls: Sequence[str], places: int | None
) -> SafeString:
    """Not in the template: a month by the hour has thousands of cells."""
    form = f"z,.{places or 0}f"

    def text(value: Decimal | int | None) -> str:
        if isinstance(value, Decimal):
            return number_text(value, places)
        return "" if value is None else format(value, form)

    heads = [escape(label) for label in labels]
    if urls:
        linked = zip(urls, heads, strict=True)
        heads = [f'<a href="{escape(url)}">{head}</a>' if url else head for url, head in linked]
    columns = (
        [format(v, form) if isinstance(v, float) else text(v) for v in each.values]
        for each in layers
    )
    rows = ("<td>".join(row) for row in zip(heads, *columns, strict=True))
    return mark_safe("".join(f"<tr><th>{row}" for row in rows))
