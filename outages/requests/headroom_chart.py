"""Daily RA headroom as bars, with and without a request."""

from collections.abc import Sequence
from decimal import Decimal

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from outages.platform.clock import date_text
from outages.platform.units import mw_text, number_text
from outages.requests.rules.approval import HeadroomDay
from outages.tariff.steps import ZERO

MOST_LABELS = 8


def headroom_chart(days: Sequence[HeadroomDay], *, compares: bool) -> SafeString:
    """With no requirement on any of the days, it draws the RA that is available instead."""
    measured = any(day.required_mw is not None for day in days)
    pairs = [
        (day.headroom_mw, day.headroom_after_mw)
        if measured
        else (day.available_mw, day.available_after_mw)
        for day in days
    ]
    levels = [ZERO, *(mw for pair in pairs for mw in pair if mw is not None)]
    top, bottom, slot = max(levels), min(levels), 100 / len(days)

    def y(mw: Decimal) -> float:
        return round(float(100 * (top - mw) / (top - bottom or 1)), 2)

    bars = []
    for index, (day, pair) in enumerate(zip(days, pairs, strict=True)):
        drawn = list(zip(pair, ("capability", "met"), strict=True))[0 if compares else 1 :]
        for place, (mw, style) in enumerate(drawn):
            if mw is not None:
                width = 0.76 * slot / len(drawn)
                bars.append(
                    {
                        "x": round((index + 0.12) * slot + place * width, 3),
                        "width": round(width, 3),
                        "y": min(y(mw), y(ZERO)),
                        "height": max(round(abs(y(mw) - y(ZERO)), 2), 0.5),
                        "style": "counts" if mw < 0 and style == "met" else style,
                        "title": f"{date_text(day.date)}: {mw_text(mw)}",
                    }
                )
    every = -(-len(days) // MOST_LABELS)
    marks = [mw for mw in (top, bottom) if abs(y(mw) - y(ZERO)) > 12]
    context = {
        "days": days,
        "bars": bars,
        "compares": compares,
        "measured": measured,
        "is_short": bottom < 0,
        "zero_y": y(ZERO),
        "levels": [(y(mw), number_text(mw, 0)) for mw in (ZERO, *marks)],
        "labels": [
            (round((index + 0.5) * slot, 3), f"{day.date.day} {day.date:%b}")
            for index, day in list(enumerate(days))[::every]
        ],
    }
    return render_to_string("requests/headroom_chart.html", context)
