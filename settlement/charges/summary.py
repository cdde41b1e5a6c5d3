"""What the page and the report show of a month, and of the trend."""

from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.utils.safestring import SafeString

from outages.overview.charts import style_of
from outages.platform.web.plots import HUES, REST, USD, Layer, bar_plot
from outages.requests.models import Outage
from outages.tariff.months import Month
from settlement.charges.breakdown import GROUPINGS, Breakdown, Row, label_of, sums_by, total_usd
from settlement.charges.shares import cause_label

_GROUPS_SHOWN, _MOVERS_SHOWN = 8, 8
_LONGEST_GAP = 3

Linker = Callable[..., str]
"""Gives the page's address with some filters changed. The report has no links, and gives ""."""


def month_summary(
    breakdown: Breakdown,
    month: Month,
    link: Linker,
    *,
    groupings: Sequence[str],
    most: int | None = None,
) -> dict[str, Any]:
    """For charges/month.html. Each table lists its `most` largest groups, or else all."""
    rows, compares = breakdown.rows(month), month - 1 in breakdown.runs
    charge_usd = total_usd(rows)
    groups = {each: breakdown.groups(month, each) for each in GROUPINGS}
    tables = []
    for grouping in groupings:
        name = "q" if grouping == "resource" else grouping
        listed = [
            (each, 100 * each.charge_usd / (charge_usd or 1), link(**{name: each.group}))
            for each in groups[grouping][:most]
        ]
        heading = GROUPINGS[grouping]
        tables.append((grouping, heading, listed[:_GROUPS_SHOWN], listed[_GROUPS_SHOWN:]))
    moved = sorted(
        groups["resource"], key=lambda each: abs(each.change_usd or Decimal(0)), reverse=True
    )
    return {
        "month": month,
        "run": breakdown.runs[month],
        "before": month - 1 if compares else None,
        "charge_usd": charge_usd,
        "change_usd": charge_usd - total_usd(breakdown.rows(month - 1)) if compares else None,
        "charged": len({each.resource for each in rows}),
        "leaders": [
            (f"Largest {each}", top, 100 * top.charge_usd / charge_usd)
            for each in ("cause", "technology")
            for top in groups[each][: bool(charge_usd)]
        ],
        "tables": tables,
        "cut_short": [each for each in groupings if most and len(groups[each]) > most],
        "movers": [(each, link(q=each.group)) for each in moved[:_MOVERS_SHOWN] if each.change_usd],
    }


def with_outages(shares: Sequence[Row]) -> list[tuple[Row, str, Outage | None]]:
    """Each with the label of its cause."""
    outages = Outage.objects.only("start_at", "end_at").in_bulk(
        [e.outage_id for e in shares if e.outage_id]
    )
    return [(each, cause_label(each.cause), outages.get(each.outage_id)) for each in shares]


def trend_chart(
    breakdown: Breakdown, months: Sequence[Month], link: Linker, chosen: Month | None = None
) -> SafeString:
    """A month with no run keeps its place, so that the axis is one of time."""
    months, runs = _with_gaps(months), breakdown.runs
    breakdown.read(months)
    sums = [sums_by("technology", breakdown.rows(each)) for each in months]
    ranked = [key for key, _ in sum(map(Counter, sums), Counter[str]()).most_common()]

    def layer(label: str, style: str, keys: Sequence[str], **options: Any) -> Layer:
        values = [
            sum((each[key] for key in keys), Decimal(0)) if month in runs else None
            for month, each in zip(months, sums, strict=True)
        ]
        return Layer(label, style, values, **options)

    layers = [
        layer(label_of("technology", key), style_of("technology", key, place), [key])
        for place, key in enumerate(ranked[: len(HUES)])
    ]
    if rest := ranked[len(HUES) :]:
        layers.append(layer("All others", REST, rest))
    layers.append(layer("Charges", "", ranked, shape="unseen"))
    notes = [
        "not computed" if each not in runs else "forecast" * runs[each].is_forecast
        for each in months
    ]
    noted = list(zip(months, notes, strict=True))
    urls = [link(month=each) if each in runs else "" for each in months]
    return bar_plot(
        [each.label + f" ({note})" * bool(note) for each, note in noted],
        layers,
        ticks=[f"{each.first_date:%b %Y}" + f", {note}" * bool(note) for each, note in noted],
        urls=urls if any(urls) else (),
        title="Each month's charges, by technology.",
        chosen=months.index(chosen) if chosen else None,
        heading="Month",
        unit=USD,
        places=2,
        stacks=True,
    )


def _with_gaps(months: Sequence[Month]) -> list[Month]:
    """Of a long gap, only the first few months."""
    gaps = (
        first + step
        for first, last in pairwise(months)
        for step in range(1, _LONGEST_GAP + 1)
        if first + step < last
    )
    return sorted([*months, *gaps])
