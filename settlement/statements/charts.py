"""Availability against the band, and a month by day and by hour."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import SafeString

from settlement.statements.drill import Hour
from settlement.statements.explanation import Day
from settlement.statements.models import Line, Pool

SCALE_FROM_PCT = 80
TONES = ((100, "whole"), (75, "most"), (25, "some"), (0, "little"))


def band(availability_pct: Decimal, pool: Pool, *, labelled: bool = False) -> SafeString:
    """The scale runs from 80 to 100%. A lower availability sits at its left end."""
    first = SCALE_FROM_PCT if pool.lower_bound_pct > SCALE_FROM_PCT else 0

    def x(percent: Decimal) -> float:
        return round(100 * (min(max(float(percent), first), 100) - first) / (100 - first), 2)

    lower_x, upper_x = x(pool.lower_bound_pct), x(pool.upper_bound_pct)
    context = {
        "pool": pool,
        "availability_pct": availability_pct,
        "labelled": labelled,
        "first": first,
        "x": x(availability_pct),
        "lower_x": lower_x,
        "upper_x": upper_x,
        "zones": [
            ("below", 0, lower_x),
            ("within", lower_x, upper_x - lower_x),
            ("above", upper_x, 100 - upper_x),
        ],
    }
    return render_to_string("statements/band.html", context)


def daily_chart(days: list[Day]) -> SafeString:
    top = max(day.owed_mwh for day in days) or Decimal(1)
    slot = 100 / len(days)
    bars = [
        {
            "day": day,
            "x": round((index + 0.15) * slot, 3),
            "centre": round((index + 0.5) * slot, 3),
            "parts": [
                (style, round(100 - 100 * value / top, 2), round(100 * value / top, 2))
                for style, value in (("lost", day.owed_mwh), ("met", day.met_mwh))
                if style == "met" or day.met_mwh < day.owed_mwh
            ],
        }
        for index, day in enumerate(days)
    ]
    context = {"bars": bars, "width": round(0.7 * slot, 3), "top": top}
    return render_to_string("statements/daily_chart.html", context)


def heat_map(line: Line, hours: list[Hour]) -> SafeString:
    """Percentages are rounded down, so that only a whole hour reads 100."""
    days: dict[date, dict[int, dict[str, object]]] = defaultdict(dict)
    for hour in hours:
        if hour.availability_pct is not None:
            percent = int(hour.availability_pct)
            tone = next(tone for least, tone in TONES if percent >= least)
            days[hour.date][hour.hour_ending] = {"hour": hour, "percent": percent, "tone": tone}
    endings = sorted({ending for cells in days.values() for ending in cells})
    rows = [(day, [cells.get(ending) for ending in endings]) for day, cells in days.items()]
    context = {"url": reverse("line-hours", args=[line.pk]), "endings": endings, "rows": rows}
    return render_to_string("statements/heat_map.html", context)
