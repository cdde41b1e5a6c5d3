"""What the fleet's page and routes tell of a period: by the hour, by group and by outage."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from outages.fleet.models import Technology
from outages.overview import fleet
from outages.overview.fleet import OVERSOLD, Split, Watts
from outages.overview.fleet_facts import read_facts
from outages.overview.losses import values_in
from outages.overview.month_sums import MonthSums
from outages.platform.accounts.actors import Actor
from outages.platform.clock import HOUR, MARKET_ZONE
from outages.platform.units import WATTS_PER_MW, from_watts
from outages.requests.models import nature_label
from outages.requirements.selectors import required_by_month
from outages.tariff.months import Month, months_of

_LABELS = {
    "technology": dict(Technology.choices),
    "area": {"": "Outside any local area"},
    "treatment": {
        fleet.COUNTS: "Counts unless covered",
        fleet.EXCUSED: "Excused",
        fleet.EXEMPT: "Exempt resource",
    },
}


def label_of(grouping: str, key: str) -> str:
    if key == OVERSOLD and grouping not in fleet.OF_RESOURCES:
        return "RA sold above PMax"
    return nature_label(key) if grouping == "cause" else _LABELS.get(grouping, {}).get(key, key)


def to_mw(watts: float) -> Decimal:
    return from_watts(round(watts))


@dataclass(frozen=True)
class Group:
    """Its MW are means over the period."""

    group: str
    label: str
    out_mw: Decimal
    ra_out_mw: Decimal
    ra_mw: Decimal | None
    """None for a group of outages, as RA is sold by resources."""


class Groups(Sequence[Group]):
    """The largest first. Groups of outages that lost nothing are left out.

    Each is made when it is read, as a year has tens of thousands of outages and a page shows few.
    """

    def __init__(self, split: Split, grouping: str, order: str, seconds: float) -> None:
        self._keys, self._grouping = split.keys, grouping
        self._means = means = {name: split.totals(name) / seconds for name in split.watts}
        shown = np.flatnonzero(means["out"] + means["ra_out"] + ("ra" in means))
        self._order = shown[np.lexsort((-means["out"][shown], -means[order][shown]))]

    def __len__(self) -> int:
        return len(self._order)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[at] for at in range(len(self))[place]]
        at = self._order[place]
        key, mw = self._keys[at], {name: to_mw(each[at]) for name, each in self._means.items()}
        return Group(key, label_of(self._grouping, key), mw["out"], mw["ra_out"], mw.get("ra"))


class Figures:
    """Of a period that starts on a whole hour, unless only `groups` is asked."""

    def __init__(self, actor: Actor, start_at: datetime, end_at: datetime, **wanted: str) -> None:
        self.start_at, self.end_at = start_at, end_at
        self._sums = MonthSums(read_facts(actor, start_at, end_at, **wanted))
        self._is_whole_system = not actor.is_sc and not any(wanted.values())

    def groups(self, grouping: str, *, order: str = "ra_out") -> "Groups":
        seconds = (self.end_at - self.start_at).total_seconds()
        return Groups(self._sums.summed(grouping), grouping, order, seconds)

    @cached_property
    def hours(self) -> list[datetime]:
        """Their starts."""
        return [self.start_at + n * HOUR for n in range((self.end_at - self.start_at) // HOUR)]

    def hourly(self, grouping: str, name: str) -> dict[str, Watts]:
        """Each group's mean MW in each hour."""
        hourly = self._sums.hourly(grouping, name)
        return {key: watts / WATTS_PER_MW for key, watts in hourly.items()}

    @cached_property
    def totals(self) -> dict[str, Watts]:
        """The mean MW of `out`, `ra` and `ra_out` in each hour."""
        return self._sums.totals()

    @cached_property
    def _months(self) -> tuple[list[Month], list[int]]:
        """And how many of the hours each has."""
        months = months_of(self.start_at, self.end_at)
        lengths = (min(m.end_at, self.end_at) - max(m.start_at, self.start_at) for m in months)
        return months, [each // HOUR for each in lengths]

    @cached_property
    def required_mw(self) -> list[Decimal | None]:
        """In each hour. It is the whole system's, so a part of the fleet has none."""
        months, counts = self._months
        first, last = months[0].first_date, months[-1].last_date
        required = required_by_month(first, last) if self._is_whole_system else {}
        return [mw for m, n in zip(months, counts, strict=True) for mw in [required.get(m)] * n]

    def months_without_ra(self) -> list[Month]:
        """Beside months that have some. They are in the means, and lower them."""
        months, counts = self._months
        sold = [each.any() for each in np.split(self.totals["ra"], np.cumsum(counts)[:-1])]
        return [month for month, has in zip(months, sold, strict=True) if any(sold) and not has]

    def evening(self) -> tuple[Decimal | None, set[tuple[int, int]]]:
        """Mean RA out at the times of day that RAAIM assesses, on every day, and those times."""
        months, counts = self._months
        endings = [values_in(month).hours("assessment_hours") for month in months]
        first, last = np.repeat(endings, counts, axis=0).T
        clock = np.array([each.astimezone(MARKET_ZONE).hour + 1 for each in self.hours])
        among = self.totals["ra_out"][(first <= clock) & (clock <= last)]
        mean_mw = to_mw(among.mean() * WATTS_PER_MW) if len(among) else None
        return mean_mw, {(first - 1, last) for first, last in endings}
