"""`load bids`, and the other kinds of a resource's hours: a row replaces its own hour."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
import polars as pl

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import Resource, Technology, with_versions
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.database import in_chunks
from outages.platform.files import cells, loading
from outages.platform.files.findings import FILE, ROW
from outages.platform.files.loading import Batch, Loader, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import count_text, from_watts, names_text, number_text
from outages.tariff.months import Month
from outages.tariff.pieces import Integers
from settlement.availability import series
from settlement.availability.basis import REPEATED_HOUR, hours_of
from settlement.availability.series import NONE
from settlement.hourly import completeness
from settlement.hourly.models import Series

HOUR = (
    Column("resource_id", cells.code(64)),
    Column("trade_date", cells.day, pl.Date),
    Column("hour_ending", cells.whole_number(1, REPEATED_HOUR), pl.Int64, example="18"),
)


def _flag(title: str, *labels: str, no: int = NONE) -> Column:
    def parse(text: str, context: cells.Context) -> int:
        return 1 if cells.yes_or_no(text, context) else no

    return Column(title, parse, pl.Int64, optional=True, blank=NONE, labels=labels)


def _market(text: str, context: cells.Context) -> object:
    names = {"day_ahead": series.DAY_AHEAD, "real_time": series.REAL_TIME}
    return cells.one_of(series.MARKETS)(names.get(cells.slug(text), text), context)


def _bid_series(market: str) -> dict[str, str]:
    released = {"released": series.RELEASED} if market == series.REAL_TIME else {}
    bid = {"offered_mw": series.OFFERED[market], "self_schedule_mw": series.SELF_SCHEDULE[market]}
    return bid | {"offered_min_mw": series.OFFERED_MIN[market]} | released


def _bid_watts(text: str, context: cells.Context) -> int:
    watts = cells.signed_watts(text, context)
    return 0 if watts == NONE else watts


def _optional_mw(title: str, *labels: str, blank: int = 0) -> Column:
    return Column(title, cells.watts, pl.Int64, optional=True, blank=blank, labels=labels)


def _check_bids(rows: pl.DataFrame, resources: Mapping[int, Resource], batch: Batch) -> None:
    bottom = pl.col("offered_min_mw")
    batch.findings.reject(
        rows.filter(bottom != NONE, bottom > pl.col("offered_mw")),
        "offered_min_mw",
        lambda row: "The bottom of the offer is above its top, offered_mw.",
    )
    with_versions(resources.values())
    for column in ("self_schedule_mw", "offered_mw", "offered_min_mw"):
        charging = rows.filter(pl.col(column) < NONE).drop_nulls("resource")
        days = charging.select("resource", "trade_date").unique()
        cannot = [resources[pk].on(day).pmin_mw >= 0 for pk, day in days.iter_rows()]
        batch.findings.reject(
            charging.join(
                days.filter(pl.Series(cannot, dtype=pl.Boolean)),
                on=days.columns,
                maintain_order="left",
            ),
            column,
            lambda row: f"{row['resource_id']} cannot charge: its PMin is not below 0.",
        )
    batch.findings.reject(
        rows.filter(pl.col("released") > 0, market=series.DAY_AHEAD),
        "released",
        lambda row: "Only real time can be released. Mark the hour's RT row.",
    )


def _warn_of_other_technologies(
    rows: pl.DataFrame, resources: Mapping[int, Resource], batch: Batch
) -> None:
    named = with_versions(resources[pk] for pk in rows["resource"].drop_nulls().unique())
    if codes := sorted(each.code for each in named if not each.is_ever(Technology.DEMAND_RESPONSE)):
        batch.findings.warn(f"Only demand response is rated on these, and not {names_text(codes)}.")


def _check_services(rows: pl.DataFrame, resources: Mapping[int, Resource], batch: Batch) -> None:
    batch.findings.reject(
        rows.filter(pl.all_horizontal(pl.col("^.*_mw$").is_null())).head(1),
        "spinning_mw",
        lambda row: f"Give a column for a service: {'_mw, '.join(series.SERVICES)}_mw.",
    )


@dataclass(frozen=True)
class Kind:
    noun: str
    columns: Sequence[Column]
    series_of: Callable[[str], Mapping[str, str]]
    """For a market, the series that each column goes to."""
    check: Callable[[pl.DataFrame, Mapping[int, Resource], Batch], None] | None = None


KINDS = {
    "bids": Kind(
        "Bids",
        (
            Column("market", _market, example=series.DAY_AHEAD),
            Column("self_schedule_mw", _bid_watts, pl.Int64, blank=0, example="0"),
            Column("offered_mw", _bid_watts, pl.Int64, labels=["Offer (MW)"]),
            Column(
                "offered_min_mw", _bid_watts, pl.Int64, optional=True, blank=NONE, in_template=False
            ),
            _flag("released", series.LABELS[series.RELEASED], no=0),
            Column("complete", completeness.period, optional=True, blank=None),
        ),
        _bid_series,
        _check_bids,
    ),
    "forecasts": Kind(
        "Forecast hours",
        (Column("forecast_mw", cells.watts, pl.Int64, labels=["Forecast"]),),
        lambda _: {"forecast_mw": series.FORECAST},
    ),
    "metered_output": Kind(
        "Metered hours",
        (
            Column(
                "output_mwh",
                cells.watts,
                pl.Int64,
                labels=["Metered output", "Metered output (MW)"],
            ),
        ),
        lambda _: {"output_mwh": series.OUTPUT},
    ),
    "import_hours": Kind(
        "Import hours",
        (
            Column(
                "path_out",
                _flag("").parse,
                pl.Int64,
                blank=NONE,
                example="yes",
                labels=[series.LABELS[series.PATH_OUT]],
            ),
            _flag("not_accepted", series.LABELS[series.NOT_ACCEPTED]),
        ),
        lambda _: {"path_out": series.PATH_OUT, "not_accepted": series.NOT_ACCEPTED},
    ),
    "schedules": Kind(
        "Scheduled hours",
        (
            Column("energy_mw", _bid_watts, pl.Int64, blank=0),
            _optional_mw("ancillary_mw"),
            _optional_mw("ruc_mw"),
        ),
        lambda _: dict(zip(("energy_mw", "ancillary_mw", "ruc_mw"), series.SCHEDULES, strict=True)),
    ),
    "ancillary_bids": Kind(
        "Ancillary bids",
        (
            Column("market", _market, example=series.DAY_AHEAD),
            *(_optional_mw(f"{name}_mw", label) for name, label in series.SERVICES.items()),
        ),
        lambda market: {f"{each}_mw": name for each, name in series.ANCILLARY[market].items()},
        _check_services,
    ),
    "ruc_bids": Kind(
        "RUC bids",
        (Column("offered_mw", cells.watts, pl.Int64, labels=["RUC offer"]),),
        lambda _: {"offered_mw": series.RUC_OFFERED},
    ),
    "demand_reductions": Kind(
        "Dispatched hours",
        (
            Column("reduction_mw", _bid_watts, pl.Int64, labels=["Demand reduction"]),
            _optional_mw("dispatched_mw", "Reduction dispatched", blank=NONE),
        ),
        lambda _: {"reduction_mw": series.REDUCTION, "dispatched_mw": series.DISPATCHED},
        _warn_of_other_technologies,
    ),
}


def placed_hours(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Adds `month`, and `hour` as a position in it. An hour that the day lacks is an error."""
    rows = rows.with_columns(month=pl.col("trade_date").dt.month_start())
    calendars = [
        pl.DataFrame(
            schema={"month": pl.Date} | dict.fromkeys(("day", "hour_ending", "hour"), pl.Int64)
        )
    ]
    for first in rows["month"].unique():
        hours = hours_of(Month.of(first))
        columns = {"day": hours.day, "hour_ending": hours.ending, "hour": np.arange(len(hours.day))}
        calendars.append(pl.DataFrame({"month": [first] * len(hours.day), **columns}))
    dated = rows.with_columns(day=pl.col("trade_date").dt.day().cast(pl.Int64))
    keys = ["month", "day", "hour_ending"]
    placed = dated.join(pl.concat(calendars), on=keys, how="left", maintain_order="left")
    batch.findings.reject(
        placed.filter(pl.col("hour").is_null()),
        "hour_ending",
        lambda row: (
            f"{row['trade_date']} has no hour {row['hour_ending']}. The spring day lacks hour 3, "
            "and only the autumn day has hour 25."
        ),
    )
    return placed


def refuse_conflicts(rows: pl.DataFrame, key: Sequence[str], batch: Batch, what: str) -> None:
    """A file may repeat a row, but not contradict it."""
    distinct = rows.unique(pl.exclude(ROW, "resource_id"), keep="first", maintain_order=True)
    batch.findings.reject(
        distinct.filter(~pl.struct(FILE, *key).is_first_distinct()),
        "hour_ending",
        lambda row: f"An earlier row gives {what}. Keep one.",
    )
    batch.findings.refuse_if_any()


def _latest(batch: Batch, kind: Kind, resources: Mapping[int, Resource]) -> pl.DataFrame:
    rows = placed_hours(with_resources(batch, resources.values(), column="resource_id"), batch)
    if "market" not in rows.columns:
        rows = rows.with_columns(market=pl.lit(""))
    if kind.check:
        kind.check(rows, resources, batch)
    batch.findings.refuse_if_any()
    key = ["resource", "month", "market", "hour"]
    latest = rows.unique(key, keep="last", maintain_order=True)
    if latest.height < rows.height:
        refuse_conflicts(rows, key, batch, "this hour other values")
    return latest


def _summary(name: str, values: Integers) -> str:
    given = values[values != NONE]
    total = "" if name in series.FLAGS else f", {number_text(from_watts(int(given.sum())))} MWh"
    return count_text(len(given), "hour") + total


class _Merge:
    """The stored series of a load's months, and what it changes in them."""

    def __init__(self, months: list[date]) -> None:
        rows = Series.objects.filter(month_date__in=months)
        self.stored = {(row.resource_id, row.month_date, row.name): row for row in rows}
        self.replaced: list[int] = []
        self.written: list[Series] = []

    def put(
        self, pk: int, month: Month, name: str, hours: Integers, values: Integers
    ) -> tuple[Integers, Integers]:
        """Returns the series before and after."""
        row = self.stored.get((pk, month.first_date, name))
        before = series.unpack(row.content) if row else np.full(len(hours_of(month).day), NONE)  # type: ignore[arg-type]
        after = before.copy()
        after[hours] = values
        if (after != before).any():
            self.replaced += [row.pk] if row else []
            key = {"resource_id": pk, "month_date": month.first_date, "name": name}
            self.written.append(Series(**key, content=series.pack(after)))
        return before, after

    def save(self) -> None:
        for ids in in_chunks(self.replaced):
            Series.objects.filter(pk__in=ids).delete()
        Series.objects.bulk_create(self.written, batch_size=200)


def store(kind: Kind, batch: Batch) -> Outcome:
    resources = ledger.lock_resources()
    latest = _latest(batch, kind, resources)
    merge, added, changed = _Merge(latest["month"].unique().to_list()), 0, 0
    entries: list[Entry] = []
    for (pk, first, market), rows in latest.group_by(
        "resource", "month", "market", maintain_order=True
    ):
        month, hours = Month.of(first), rows["hour"].to_numpy()
        was_there, differs = np.zeros((2, rows.height), bool)
        old, new = {}, {}
        for column, name in kind.series_of(market).items():
            if rows[column].null_count() == rows.height:
                continue
            given = rows[column].is_not_null().to_numpy()  # A file may leave the column out.
            before, after = merge.put(
                pk, month, name, hours[given], rows[column].drop_nulls().to_numpy()
            )
            was_there |= before[hours] != NONE
            differs |= before[hours] != after[hours]
            if (before != after).any():
                old[name], new[name] = _summary(name, before), _summary(name, after)
        added, changed = (
            added + int((differs & ~was_there).sum()),
            changed + int((differs & was_there).sum()),
        )
        if differs.any():
            days = ", ".join(map(str, np.unique(hours_of(month).day[hours[differs]])))
            new["days"] = f"{month.label}: {days}"
            entries.append(batch.entry(resources[pk], "hours_loaded", before=old, after=new))
    merge.save()
    trail.append(entries)
    periods = completeness.mark_complete(batch) if "complete" in batch.rows.columns else 0
    return Outcome(kind.noun, added, changed, latest.height - added - changed, besides=periods)


for name, each in KINDS.items():
    loader = Loader(
        (*HOUR, *each.columns), partial(store, each), roles=(Role.SETTLEMENT, Role.ADMIN)
    )
    loading.register(name, loader)
