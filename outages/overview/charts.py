"""The fleet's two charts: what is out, by group, and the RA that this leaves."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

import numpy as np
from django.utils.safestring import SafeString

from outages.overview.figures import Figures, Group
from outages.overview.fleet import Watts
from outages.overview.forms import MEASURES
from outages.platform.clock import HOUR, dates_of, hour_text, iso_text, wall_clock
from outages.platform.web.axes import Axis
from outages.platform.web.plots import HUES, REST, Layer, time_plot

_MOST_HOURS = 36 * 24


_TECHNOLOGY_HUES = {
    **{"gas": 2, "hydro": 1, "storage": 5, "solar": 6, "wind": 7, "chp": 8, "geothermal": 10},
    **{"biomass": 9, "nuclear": 4, "hybrid": 3, "pumping_load": 11, "other": 12},
}


def style_of(grouping: str, key: str, place: int) -> str:
    """A technology keeps its colour on every chart. Other groups go by their place in size."""
    if place >= len(HUES):
        return REST
    return f"hue-{_TECHNOLOGY_HUES.get(key, 12)}" if grouping == "technology" else HUES[place]


def hour_query(start_at: datetime) -> str:
    """Only its colons need quoting, and `quote` is slow over a month of hours."""
    return f"hour={iso_text(start_at).replace(':', '%3A')}"


class Charts:
    """Over more than five weeks, each day stands as its hour with the most of the `measure`."""

    def __init__(self, figures: Figures, measure: str, *, now: datetime, url: str) -> None:
        """`url` is the page's, with a query to which an hour or a day can be added, or empty."""
        self.figures, self.measure, hours = figures, measure, figures.hours
        self.axis = Axis(figures.start_at, figures.end_at, now)
        if len(hours) <= _MOST_HOURS:
            self.edges, self.picked = [*hours, figures.end_at], list(range(len(hours)))
            self.urls = [url + hour_query(each) for each in hours]
            self.note = "Each hour's mean. Times PT"
        else:
            dates = dates_of(figures.start_at, figures.end_at)
            self.edges = [*map(wall_clock, dates), figures.end_at]
            bounds = pairwise((each - figures.start_at) // HOUR for each in self.edges)
            self.picked = [a + int(figures.totals[measure][a:b].argmax()) for a, b in bounds]
            self.urls = [f"{url}first_day={each}" for each in dates]
            self.note = "Each day's highest hour"
        self.urls = self.urls if url else []
        self.labels = [hour_text(hours[at]) for at in self.picked]

    def _values(self, hourly: Watts) -> list[float]:
        values: list[float] = hourly[self.picked].tolist()
        return values

    def _plot(self, layers: list[Layer], title: str, **options: object) -> SafeString:
        options |= {"urls": self.urls, "note": self.note, "heading": "Hour", "places": 1}
        return time_plot(self.axis, self.edges, layers, labels=self.labels, title=title, **options)

    def stack(self, grouping: str, groups: Sequence[Group], *, is_tall: bool) -> SafeString:
        hourly, name = self.figures.hourly(grouping, self.measure), MEASURES[self.measure]
        drawn = [each for each in groups if getattr(each, f"{self.measure}_mw")]
        layers = [
            Layer(
                each.label, style_of(grouping, each.group, place), self._values(hourly[each.group])
            )
            for place, each in enumerate(drawn[: len(HUES)])
        ]
        if rest := drawn[len(HUES) :]:
            lumped = np.sum([hourly[each.group] for each in rest], axis=0)
            layers.append(
                Layer(rest[0].label if len(rest) == 1 else "All others", REST, self._values(lumped))
            )
        layers.append(
            Layer(f"All {name}", "", self._values(self.figures.totals[self.measure]), "unseen")
        )
        return self._plot(layers, f"{name} by {grouping}.", stacks=True, is_tall=is_tall)

    def left(self) -> SafeString:
        totals, required = self.figures.totals, self.figures.required_mw
        layers = [
            Layer("RA sold", "owed", self._values(totals["ra"]), "line"),
            Layer(
                "RA left after outages",
                "met",
                self._values(totals["ra"] - totals["ra_out"]),
                "line",
            ),
        ]
        if any(required):
            layers.append(
                Layer("Requirement", "counts", [required[at] for at in self.picked], "dashes")
            )
        return self._plot(layers, "RA sold, and what outages leave of it.")
