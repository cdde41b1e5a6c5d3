"""Availability against the band, and a month by day and by hour."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import numpy as np
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import SafeString

from outages.platform.clock import date_text
from outages.platform.units import number_text
from outages.platform.web.plots import Layer, bar_plot
from settlement.statements.explaining.arithmetic import Day
from settlement.statements.explaining.drill import Hour
from settlement.statements.models import Line, Pool
from substitution.models import Market

SCALE_FROM_PCT, _KNEE_X = 80, 35
TONES = ((100, "whole"), (75, "most"), (25, "some"), (0, "little"))


def band(availability_pct: Decimal, pool: Pool, *, labelled: bool = False) -> SafeString:
    """The scale runs from 0 to 100%, and gives most of its length to the part from 80%."""
    knee = SCALE_FROM_PCT if pool.lower_bound_pct > SCALE_FROM_PCT else _KNEE_X

    def x(percent: Decimal) -> float:
        return round(float(np.interp(float(percent), (0, knee, 100), (0, _KNEE_X, 100))), 2)

    lower_x, upper_x = x(pool.lower_bound_pct), x(pool.upper_bound_pct)
    context = {
        "pool": pool,
        "availability_pct": availability_pct,
        "labelled": labelled,
        "knee": knee == SCALE_FROM_PCT and (knee, _KNEE_X),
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


def daily_chart(days: list[Day], urls: Sequence[str] = ()) -> SafeString:
    layers = [
        Layer("Met", "met", [day.met_mwh for day in days]),
        Layer("Owed and not met", "lost", [day.owed_mwh - day.met_mwh for day in days]),
        Layer("Owed", "", [day.owed_mwh for day in days], "unseen"),
    ]
    return bar_plot(
        [_day_label(day) for day in days],
        layers,
        ticks=[f"{day.date.day} {day.date:%b}" for day in days],
        title="MWh owed and met on each assessment day.",
        heading="Day",
        unit="MWh",
        stacks=True,
        urls=urls,
        note="In each day's assessment hours",
    )


def _day_label(day: Day) -> str:
    facts = (
        day.market and f"{Market(day.market).label.lower()} is the lower market",
        day.category and f"category {day.category}",
        day.weight and f"weight {number_text(day.weight)}",
    )
    return ", ".join([date_text(day.date), *(str(each) for each in facts if each)])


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
