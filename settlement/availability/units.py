"""All that settlement knows of one resource in one month, whatever the rule set.

A run stores these, so the stored form is a released format: add fields only with defaults.
Times are epoch seconds, cut to the month, and MW are whole watts.
"""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import orjson
from isal import isal_zlib

from settlement.availability import series
from settlement.availability.pieces import Integers

GENERIC, FLEXIBLE, COMBINED = "generic", "flexible", "combined"
EXCUSED, MAINTENANCE, FORCED, OVERRUN = "excused", "maintenance", "forced", "overrun"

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

    @property
    def span(self) -> Span:
        return self.start, self.end, self.watts

    @property
    def kind(self) -> str:
        return GENERIC if self.product in ("system", "local") else self.product


class Event(NamedTuple):
    """An outage in effect."""

    id: int
    mrid: str | None
    treatment: str
    """What its kind alone makes it: EXCUSED, MAINTENANCE that counts, FORCED or OVERRUN."""
    nature: str
    spans: tuple[Span, ...]


class Grant(NamedTuple):
    """A recorded exemption. With no watts it is for the whole resource."""

    start: int
    end: int
    watts: int | None
    ground: str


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

    def series(self, name: str) -> Integers | None:
        return series.unpack(base64.b64decode(self.packed[name])) if name in self.packed else None

    @property
    def has_bids(self) -> bool:
        return any(name in self.packed for name in series.OFFERED.values())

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
        events = (Event(*each) for each in data["events"])
        data["events"] = tuple(e._replace(spans=tuple(map(tuple, e.spans))) for e in events)  # type: ignore[arg-type]
        return cls(**data)
