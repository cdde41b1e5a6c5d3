"""All that settlement knows of one resource in one month, whatever the rule set.

A run stores these, so the stored form is a released format: add fields only with defaults.
Times are epoch seconds, cut to the month, and MW are whole watts.
"""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple, Self

import orjson
from isal import isal_zlib

from outages.tariff.pieces import Integers
from settlement.availability import series

GENERIC, FLEXIBLE, COMBINED = "generic", "flexible", "combined"
EXCUSED, MAINTENANCE, FORCED, OVERRUN = "excused", "maintenance", "forced", "overrun"

BACKSTOP = "backstop"
Span = tuple[int, int, int]


class Promise(NamedTuple):
    """A row of the capacity ledger."""

    start: int
    end: int
    watts: int
    product: str
    category: int | None
    source: str
    source_id: int
    other: str | None = None
    """For a move, the resource on its other side."""
    outage_id: int | None = None
    price_cents: int | None = None
    """For backstop MW, their own price for a MW-month."""
    late_until: int | None = None
    """For a move, the end of the days whose day-ahead cut-off had passed when it came."""

    @property
    def span(self) -> Span:
        return self.start, self.end, self.watts

    @property
    def kind(self) -> str:
        return GENERIC if self.product in ("system", "local") else self.product


class Event(NamedTuple):
    """An outage in effect or, if it was recoded or added to, one portion of it."""

    id: int
    mrid: str | None
    treatment: str
    """What its kind alone makes it: EXCUSED, MAINTENANCE that counts, FORCED or OVERRUN."""
    nature: str
    spans: tuple[Span, ...]
    is_carried_over: bool = False
    """It started in an earlier month."""
    received: int | None = None
    """In microseconds. It is kept only for a resource that has a filed outage."""
    charging: tuple[Span, ...] | None = None
    """The charging MW lost, if it states its own."""
    when_approved: tuple[tuple[Span, ...], tuple[Span, ...]] | None = None
    """The generic and the flexible RA that its approval took into account, if it rested on them."""
    is_added: bool = False
    """An edit added it to its outage."""

    @property
    def is_filed(self) -> bool:
        return self.mrid is None


class Version(NamedTuple):
    """What a resource is for a part of the month."""

    start: int
    end: int
    technology: str
    pmax_w: int
    pmin_w: int
    startup_minutes: int


class Grant(NamedTuple):
    """A recorded exemption. With no watts it is for the whole resource."""

    start: int
    end: int
    watts: int | None
    ground: str


class Certified(NamedTuple):
    """The MW that a resource may give of one ancillary service. A later start replaces it."""

    start: int
    end: int
    watts: int
    service: str


@dataclass(frozen=True, kw_only=True)
class Unit:
    id: int
    code: str
    sc_id: int
    technology: str
    pmax_w: int
    pmin_w: int = 0
    startup_minutes: int = 0
    is_import: bool = False
    is_use_limited: bool = False
    is_rated_by_output: bool = False
    contract_hours: str = ""
    nqc_w: int | None = None
    efc_w: int | None = None
    """The two ratings are kept only where a rule reads them."""
    promises: tuple[Promise, ...] = ()
    reliefs: tuple[Promise, ...] = ()
    events: tuple[Event, ...] = ()
    grants: tuple[Grant, ...] = ()
    packed: dict[str, str] = field(default_factory=dict)
    """Each hourly series that it has on file, by name."""
    versions: tuple[Version, ...] = ()
    """All of the month, if it changes in it. The fields above are then those of its first day."""
    complete_days: tuple[int, ...] = ()
    """The days of the month on which a missing bid is no bid."""
    is_regulation_only: bool = False
    certified: tuple[Certified, ...] = ()

    def versions_in(self, period: tuple[int, int]) -> tuple[Version, ...]:
        usual = self.technology, self.pmax_w, self.pmin_w, self.startup_minutes
        return self.versions or (Version(period[0], period[1], *usual),)

    def as_first_read(self) -> Self:
        """Without the facts that only later methods read, to set beside a sheet of the first."""
        by_outage = groupby(self.events, key=lambda event: (event.id, event.nature))
        return replace(
            self,
            promises=tuple(each._replace(late_until=None) for each in self.promises),
            reliefs=tuple(each._replace(late_until=None) for each in self.reliefs),
            events=tuple(_whole(list(portions)) for _, portions in by_outage),
        )

    def series(self, name: str) -> Integers | None:
        return series.unpack(base64.b64decode(self.packed[name])) if name in self.packed else None

    @property
    def has_bids(self) -> bool:
        return bool(self.complete_days) or any(n in self.packed for n in series.OFFERED.values())

    @property
    def has_flexible(self) -> bool:
        return any(each.product == FLEXIBLE for each in self.promises)

    def sold(self, kind: str) -> Iterator[Promise]:
        return (each for each in self.promises if each.other is None and each.kind == kind)

    def given(self, kind: str) -> Iterator[Promise]:
        return (each for each in self.promises if each.other is not None and each.kind == kind)

    def received(self, kind: str) -> Iterator[Promise]:
        return (each for each in self.reliefs if each.kind == kind)

    def encode(self) -> bytes:
        return isal_zlib.compress(orjson.dumps(vars(self), default=tuple), 1)

    @classmethod
    def decode(cls, content: bytes) -> Self:
        return cls.from_json(orjson.loads(isal_zlib.decompress(content)))

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        for name, row in (("promises", Promise), ("reliefs", Promise), ("grants", Grant)):
            data[name] = tuple(row(*each) for each in data[name])
        data["events"] = tuple(Event(*_tuples(each)) for each in data["events"])
        data["versions"] = tuple(Version(*each) for each in data.get("versions", ()))
        data["complete_days"] = tuple(data.get("complete_days", ()))
        data["certified"] = tuple(Certified(*each) for each in data.get("certified", ()))
        return cls(**data)


def _whole(portions: list[Event]) -> Event:
    spans = tuple(sorted(span for each in portions for span in each.spans))
    return Event(*portions[0][:4], spans)


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
