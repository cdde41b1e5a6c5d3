"""The fleet's figures, worked out a month at a time and joined.

Each process keeps those of a whole month under a digest of that month's facts. So a filing makes
only its own months be worked out again, and no figure can outlive what it rests on.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np

from outages.overview.fleet import OVERSOLD, FleetLevels, Split, Watts
from outages.overview.fleet_facts import FleetFacts, by_month
from outages.platform.clock import HOUR
from outages.tariff.pieces import Integers

_Found = TypeVar("_Found")
_MONTHS_KEPT = 48


@lru_cache(maxsize=_MONTHS_KEPT)
def _kept(digest: bytes) -> dict[object, Any]:
    return {}


class _Part:
    """One month's. What it gives may be shared with other requests, so nothing may change it."""

    def __init__(self, facts: FleetFacts, digest: bytes | None) -> None:
        self._facts, self._found = facts, _kept(digest) if digest else {}
        self._splits: dict[str, Split] = {}
        self.hours = (facts.period[1] - facts.period[0]) // HOUR

    def _once(self, name: object, work: Callable[[], _Found]) -> _Found:
        if name not in self._found:
            self._found[name] = work()
        found: _Found = self._found[name]
        return found

    @cached_property
    def _levels(self) -> FleetLevels:
        return FleetLevels(self._facts)

    def _split(self, grouping: str) -> Split:
        if grouping not in self._splits:
            self._splits[grouping] = self._levels.by(grouping)
        return self._splits[grouping]

    def totals(self) -> dict[str, Watts]:
        return self._once("totals", lambda: self._levels.hourly_mw(self.hours))

    def hourly(self, grouping: str, name: str) -> dict[str, Watts]:
        def work() -> dict[str, Watts]:
            split, first = self._split(grouping), int(self._facts.period[0].timestamp())
            return dict(zip(split.keys, split.hourly(name, first, self.hours), strict=True))

        return self._once((grouping, name), work)

    def watt_seconds(self, grouping: str) -> tuple[Any, dict[str, Watts]]:
        """And the groups' keys or, for outages, their places among `_OutageKeys`."""

        def work() -> tuple[Any, dict[str, Watts]]:
            keys: Any = (split := self._split(grouping)).keys
            if grouping == "outage":
                keys = np.array([0 if each == OVERSOLD else int(each) for each in keys])
            return keys, {name: split.totals(name) for name in split.watts}

        return self._once(grouping, work)


class _OutageKeys(Sequence[str]):
    """An outage's place is its number, and 0 is `OVERSOLD`."""

    def __init__(self, count: int) -> None:
        self._places = range(count)

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, place: Any) -> Any:
        return str(self._places[place] or OVERSOLD)


class MonthSums:
    def __init__(self, facts: FleetFacts) -> None:
        self._parts = [_Part(*each) for each in by_month(facts)]

    def totals(self) -> dict[str, Watts]:
        """As `FleetLevels.hourly_mw`."""
        parts = [each.totals() for each in self._parts]
        return {name: np.concatenate([each[name] for each in parts]) for name in parts[0]}

    def hourly(self, grouping: str, name: str) -> dict[str, Watts]:
        """Each group's mean watts in each hour."""
        parts = [(each.hourly(grouping, name), np.zeros(each.hours)) for each in self._parts]
        return {
            key: np.concatenate([found.get(key, nothing) for found, nothing in parts])
            for key in dict.fromkeys(key for found, _ in parts for key in found)
        }

    def summed(self, grouping: str) -> Split:
        """For its `totals` alone: each month of each group stands as one second."""
        own_keys, sums = zip(*(each.watt_seconds(grouping) for each in self._parts), strict=True)
        keys: Sequence[str]
        if grouping == "outage":
            group: Integers = np.concatenate(own_keys)
            keys = _OutageKeys(group.max() + 1)
        else:
            keys = sorted({key for each in own_keys for key in each})
            places = {key: place for place, key in enumerate(keys)}
            group = np.array([places[key] for each in own_keys for key in each], np.int64)
        watts = {name: np.concatenate([each[name] for each in sums]) for name in sums[0]}
        return Split(keys, group, np.zeros_like(group), np.ones_like(group), watts)
