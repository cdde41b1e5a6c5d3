"""Daily RA headroom as bars, with and without a request."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.safestring import SafeString

from outages.platform.clock import date_text
from outages.platform.web.plots import Layer, bar_plot
from outages.requests.rules.approval import HeadroomDay
from outages.tariff.steps import ZERO

MOST_LABELS = 8  # Unused here. It was released, so it stays.


def headroom_chart(days: Sequence[HeadroomDay], *, compares: bool) -> SafeString:
    """With no requirement on any of the days, it draws the RA that is available instead."""

    def each_day(name: str) -> list[Decimal | None]:
        return [getattr(day, f"{name}_mw") for day in days]

    is_measured = any(day.required_mw is not None for day in days)
    name = "headroom" if is_measured else "available"
    after = each_day(f"{name}_after")
    short = [mw if mw is not None and mw < 0 else None for mw in after]
    label = "With this request" if compares else name.capitalize()
    layers = [Layer(label, "met", [None if s else mw for mw, s in zip(after, short, strict=True)])]
    if any(short):
        layers.append(Layer("Short", "counts", short))
    if compares:
        pairs = zip(each_day(name), after, strict=True)
        taken = [max(was or ZERO, ZERO) - max(left or ZERO, ZERO) for was, left in pairs]
        layers.append(Layer("Headroom that it takes", "waiting", taken))
        layers.append(Layer("Without this request", "", each_day(name), "unseen"))
    if is_measured:
        layers += [
            Layer(n.capitalize(), "", each_day(n), "unseen") for n in ("available", "required")
        ]
    what = "RA above the requirement" if is_measured else "RA available"
    return bar_plot(
        [date_text(day.date) for day in days],
        layers,
        ticks=[f"{day.date.day} {day.date:%b}" for day in days],
        title=f"{what} on each day.",
        heading="Day",
        places=1,
        stacks=True,
        note=f"{what}, at each day's lowest"
        + ("" if is_measured else ". No requirement is on file"),
    )
