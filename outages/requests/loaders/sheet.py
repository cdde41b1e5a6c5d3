"""The outage list as an SC's spreadsheet: what its export adds, and how that is read back."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import partial
from typing import Self

import polars as pl
from django.db.models import QuerySet

from outages.platform.audit.trail import plain
from outages.platform.clock import MARKET_ZONE, OPEN_END, to_instant
from outages.platform.fields import MAX_TEXT
from outages.platform.files import cells
from outages.platform.files.columns import Column, Layout
from outages.platform.units import from_watts
from outages.platform.web.exports import Rows
from outages.requests.loaders import report
from outages.requests.models import Kind, Outage, Segment, Status
from outages.tariff.steps import Span, Steps

IS_SHEET = "is_sheet"
NUMBER, STEPS, STAMP = "No.", "MW steps", "Export stamp"
TITLES = {
    "resource": "Resource",
    "status": "Status",
    "kind": "Kind",
    "nature_of_work": "Nature of work",
    "start": "Start (PT)",
    "end": "End (PT)",
    "curtailment_mw": "MW lost",
    "steps": STEPS,
    "description": "Description",
    "charging_mw": "Charging MW lost",
    "energy_mwh": "Energy lost (MWh)",
    "ra_share_mw": "MW that fall on RA",
    "discovered_at": "Discovered (PT)",
}
MOST_STEPS = 200
_STEP = re.compile(r"(?P<mw>\d+(?:\.\d+)?)\s*(?:MW)?(?:\s+from\s+(?P<at>.+))?", re.IGNORECASE)

Step = tuple[datetime | None, Decimal]
"""A level, and the time as typed from which it holds. The first may have none."""


@dataclass(frozen=True)
class Shown:
    """The cells of an outage that an upload can change."""

    kind: str
    nature_of_work: str
    start_at: datetime
    end_at: datetime
    curtailment_mw: Decimal
    """The most at any time."""
    steps: tuple[Step, ...]
    """Empty if it has one level."""
    description: str

    @classmethod
    def of(cls, outage: Outage, curve: Steps) -> Self:
        levels = zip((None, *curve.times[1:-1]), curve.levels_mw, strict=True)
        return cls(
            outage.kind,
            outage.nature_of_work,
            outage.start_at,
            outage.end_at,
            outage.curtailment_mw,
            tuple(levels) if len(curve.levels_mw) > 1 else (),
            outage.description,
        )

    @property
    def steps_text(self) -> str:
        return "; ".join(
            f"{plain(mw)} MW" + (f" from {_minute(at)}" if at else "") for at, mw in self.steps
        )

    def digest(self, number: int) -> str:
        """Of what survives a spreadsheet: not seconds, zones, or letters outside ASCII."""
        times = map(_minute, (self.start_at, self.end_at))
        words = re.sub(
            r"[^a-z0-9]", "", self.description.encode("ascii", "ignore").decode().lower()
        )
        said = [number, self.kind, self.nature_of_work, *times, plain(self.curtailment_mw)]
        return hashlib.sha256(str([*said, self.steps_text, words]).encode()).hexdigest()[:12]


def _minute(instant: datetime) -> str:
    return f"{instant.astimezone(MARKET_ZONE):%Y-%m-%d %H:%M}"


def curves_of(outages: QuerySet[Outage]) -> Iterator[tuple[Outage, Steps]]:
    """With one query for all that were loaded, which have no schedule of their own."""
    spans: dict[int, list[Span]] = defaultdict(list)
    loaded = Segment.objects.filter(outage__in=outages.exclude(load=None).values("pk"))
    for pk, *span in loaded.values_list("outage", "start_at", "end_at", "curtailment_mw"):
        spans[pk].append(tuple(span))
    for each in outages.iterator(chunk_size=2000):
        period = each.start_at, each.end_at
        yield each, Steps.total(spans[each.pk], *period) if each.load_id else each.curve


def with_editing_columns(outages: QuerySet[Outage], rows: Rows) -> Iterator[Sequence[object]]:
    """The list's own rows, and after them what an upload needs besides.

    The stamp tells a row that was edited from one whose outage has changed since.
    """
    added = {}
    for outage, curve in curves_of(outages):
        shown = Shown.of(outage, curve)
        stamp = f"{outage.status}:{shown.digest(outage.pk)}"
        added[outage.pk] = shown.steps_text, shown.description, stamp
    records = iter(rows)
    titles = list(next(records))
    yield [*titles, STEPS, TITLES["description"], STAMP]
    number = titles.index(NUMBER)
    yield from ([*row, *added[pk]] for row in records if (pk := row[number]) in added)


def _time(text: str, context: cells.Context) -> str:
    """As typed, so that one with no zone can still stand for either of autumn's two hours."""
    typed = cells.date_and_time(text, context)
    local = to_instant(typed).astimezone(MARKET_ZONE)
    offsets = {local.replace(month=month, day=1).utcoffset() for month in (1, 7)}
    if typed.utcoffset() in offsets - {local.utcoffset()}:  # Its date was edited, and not this.
        raise ValueError(f"Pacific time is then {local:%z}. Leave the offset out, or correct it.")
    return typed.isoformat()


def _refuse_steps(text: str, context: cells.Context) -> str:
    raise ValueError("This export is of steps, cut to some days. Use Export whole outages instead.")


def _end(text: str, context: cells.Context) -> str:
    return "" if cells.slug(text) == "not_known" else _time(text, context)


def instant_of(typed: datetime, among: Sequence[datetime] = ()) -> datetime:
    """A time that a spreadsheet shows as it would show one of `among` is that one, exactly."""
    instant = to_instant(typed)
    for each in (each for each in among if each != OPEN_END):
        exact = each if typed.tzinfo else each.astimezone(MARKET_ZONE).replace(tzinfo=None)
        if (instant if typed.tzinfo else typed) in (exact, exact.replace(second=0)):
            return each
    return instant


def steps_in(text: str) -> list[Step]:
    context, steps = cells.Context(",", lambda message: None), list[Step]()
    for part in filter(None, map(str.strip, re.split(r"[;\n]", text))):
        found = _STEP.fullmatch(part)
        if not found or (steps and not found["at"]):
            raise ValueError("Write the steps as: 60 MW; 40 MW from 2024-07-09 08:00.")
        at = datetime.fromisoformat(_time(found["at"], context)) if found["at"] else None
        steps.append((at, from_watts(cells.watts(found["mw"], context))))
    if len(steps) > MOST_STEPS:
        raise ValueError(f"An outage has at most {MOST_STEPS} steps.")
    return steps


def _steps(text: str, context: cells.Context) -> str:
    steps_in(text)
    return text


def _stamp(text: str, context: cells.Context) -> str:
    if not re.fullmatch(r"[a-z_]+:[0-9a-f]{12}", text):
        raise ValueError("Leave this column as it was exported, or blank in a new row.")
    return text


_optional = partial(Column, optional=True, blank=None)
_KINDS = cells.one_of(Kind.values, dict(Kind.choices))
LAYOUT = Layout(
    name="An export of the outage list",
    marks=frozenset(),
    is_export=True,
    columns=(
        _optional(
            NUMBER, cells.whole_number(1, 2**53), pl.Int64, alias="number", labels=["Outage"]
        ),
        Column(TITLES["resource"], cells.code(64), alias="resource_id", labels=["Resource ID"]),
        _optional(TITLES["status"], cells.one_of(Status.values), alias="status"),
        Column(TITLES["kind"], _KINDS, blank=None),
        next(each for each in report.COLUMNS if each.name == "nature"),
        Column(TITLES["start"], _time, alias="typed_start"),
        Column(TITLES["end"], _end, alias="typed_end", blank=""),
        Column(TITLES["curtailment_mw"], cells.watts, pl.Int64, alias="watts"),
        _optional(STEPS, _steps, alias="steps", blank=""),
        _optional(
            TITLES["description"],
            cells.words(MAX_TEXT),
            alias="description",
            blank="",
            is_prose=True,
        ),
        _optional(STAMP, _stamp, alias="stamp"),
        _optional("MRID at CAISO", cells.mrid, alias="mrid", labels=["MRID"]),
        _optional(TITLES["charging_mw"], cells.watts, pl.Int64, alias="charging_mw"),
        _optional(TITLES["energy_mwh"], cells.watts, pl.Int64, alias="energy_mwh"),
        _optional(TITLES["ra_share_mw"], cells.watts, pl.Int64, alias="ra_share_mw"),
        _optional(TITLES["discovered_at"], cells.epoch_seconds, pl.Int64, alias="discovered_at"),
        Column("MWh lost", _refuse_steps, optional=True, in_template=False),
        *(Column(title, None, optional=True) for title in ("SC", "Cover")),
        Column("Cost", None, optional=True, labels=["Cost (estimate)"]),
    ),
    convert=lambda rows, findings: rows.with_columns(pl.lit(True).alias(IS_SHEET)),
)
