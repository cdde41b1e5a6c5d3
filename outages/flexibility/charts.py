from datetime import datetime
from decimal import Decimal

from django.utils.safestring import SafeString

from outages.flexibility.ramps import RAMP_SECONDS
from outages.flexibility.study import Need, in_mw
from outages.platform.clock import clock_text, from_epoch, market_date, wall_clock
from outages.platform.web.axes import Axis
from outages.platform.web.plots import HUES, Layer, bar_plot, time_plot

_MOST_POINTS = 300


def year_chart(needs: list[Need], urls: list[str], chosen: Need) -> SafeString:
    layers = [
        Layer("Three-hour ramp", HUES[0], [each.ramp_mw for each in needs]),
        Layer("Reserve", HUES[1], [each.reserve_mw for each in needs]),
    ]
    return bar_plot(
        [each.month.label for each in needs],
        layers,
        ticks=[f"{each.month.first_date:%b}" for each in needs],
        chosen=[each.month for each in needs].index(chosen.month),
        title="Each month's flexible need.",
        heading="Month",
        places=0,
        stacks=True,
        urls=urls,
    )


def ramp_chart(need: Need, now: datetime) -> SafeString:
    """The day of the largest rise, with those three hours filled."""
    first, last = need.rises[0].start, need.rises[0].start + RAMP_SECONDS
    day = market_date(from_epoch(first))
    start_at, end_at = wall_clock(day), wall_clock(day, 24)
    shown = need.readings.within(int(start_at.timestamp()), int(end_at.timestamp()))
    starts, step = shown.starts.tolist(), -(-len(shown.starts) // _MOST_POINTS)
    points = [at for at, start in enumerate(starts) if at % step == 0 or start in (first, last)]
    times = [from_epoch(starts[at]) for at in points]
    load, net = ([in_mw(int(each[at])) for at in points] for each in (shown.load_w, shown.net_w))
    rising: list[Decimal | None] = [
        mw if first <= starts[at] <= last else None for at, mw in zip(points, net, strict=True)
    ]
    layers = [
        Layer("The ramp", HUES[0], rising),
        *([] if need.is_demand_alone else [Layer("Load", HUES[2], load, "dashes")]),
        Layer("Demand" if need.is_demand_alone else "Net load", HUES[1], net, "line"),
    ]
    return time_plot(
        Axis(start_at, end_at, now),
        [*times, end_at],
        layers,
        labels=[clock_text(each) for each in times],
        title="The day of the month's largest three-hour ramp.",
        places=0,
    )
