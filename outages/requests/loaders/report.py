"""What the rows of CAISO's Curtailed and Non-Operational Generator report mean.

Times are epoch seconds and MW are watts. `report_end` is the end of a report's trade date.
"""

from collections.abc import Sequence
from datetime import date
from functools import cache

import numpy as np
import polars as pl

from outages.platform.clock import DAY, FIRST_YEAR, HOUR, LAST_YEAR, wall_clock
from outages.platform.files import cells
from outages.platform.files.findings import Findings
from outages.platform.files.reader import Column, Layout
from outages.platform.units import HOUR_SECONDS

END = "CURTAILMENT END DATE TIME"
_STRETCH_SECONDS = 2**33
"""Longer than from 1970 to any time that a file can give."""


def _nature(text: str, context: cells.Context) -> object:
    if not cells.slug(text):
        raise ValueError("Give a code such as PLANT_TROUBLE.")
    return cells.words(64)(cells.slug(text).upper(), context)


def _end_of_day(text: str, context: cells.Context) -> int:
    return int(wall_clock(cells.day(text, context), 24).timestamp())


COLUMNS = (
    Column(
        "OUTAGE MRID",
        cells.mrid,
        alias="mrid",
        labels=["MRID", "MRID at CAISO"],
        example="9010",
    ),
    Column("RESOURCE NAME", None, optional=True),
    Column("RESOURCE ID", cells.code(64)),
    Column("OUTAGE TYPE", cells.one_of(["FORCED", "PLANNED"]), alias="type", example="FORCED"),
    Column("NATURE OF WORK", _nature, alias="nature", example="PLANT_TROUBLE"),
    Column(
        "CURTAILMENT START DATE TIME",
        cells.epoch_seconds,
        pl.Int64,
        alias="start",
        labels=["Start", "Curtailment Start Time"],
    ),
    Column(
        END,
        cells.epoch_seconds,
        pl.Int64,
        blank=None,
        alias="reported_end",
        labels=["End", "Curtailment End Time"],
        example="2024-07-08 17:00",
    ),
    Column(
        "CURTAILMENT MW", cells.watts, pl.Int64, alias="watts", labels=["MW lost"], example="100"
    ),
    Column("RESOURCE PMAX MW", None, optional=True),
    Column("NET QUALIFYING CAPACITY MW", None, optional=True),
    Column(
        "TRADE DATE",
        _end_of_day,
        pl.Int64,
        optional=True,
        blank=None,
        alias="report_end",
        labels=["REPORT DATE"],
    ),
)
_MORNING = Layout(
    name="CAISO's morning report",
    marks=frozenset({"resource_id", "capacity_mw", "curtailed_mw"}),
    columns=(),
    convert=lambda rows, findings: rows,
    left_out="it is CAISO's morning report, which has no MRIDs or times. Only the Prior Trade Date "
    "Report is read.",
)


def _end_of_day_before(text: str, context: cells.Context) -> int:
    return int(wall_clock(cells.day_of(text, context)).timestamp())


def layouts_for(columns: Sequence[Column]) -> tuple[Layout, ...]:
    """The other forms in which those columns of the report come."""
    published = Column("Publish Time", _end_of_day_before, pl.Int64, blank=None, alias="published")
    report_end = pl.coalesce("report_end", "published")
    gridstatus = Layout(
        name="The gridstatus library's table",
        marks=frozenset({"publish_time", "outage_mrid"}),
        columns=(*columns, published),
        convert=lambda rows, findings: rows.with_columns(report_end).drop("published"),
    )
    return gridstatus, _MORNING


@cache
def _repeated_hours() -> list[int]:
    """When each autumn's first 01:00 begins."""
    days = (
        date(year, 10, 24) + offset * DAY
        for year in range(FIRST_YEAR, LAST_YEAR + 1)
        for offset in range(15)
    )
    return [
        int(wall_clock(day, 1).timestamp())
        for day in days
        if wall_clock(day, 2) - wall_clock(day, 1) > HOUR
    ]


def with_ends(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Give every row an end that is not before its start, or reject it."""
    start, end = pl.col("start"), pl.col("reported_end")
    findings.reject(
        rows.filter(end.is_null(), pl.col("report_end").is_null()),
        END,
        lambda row: "A blank end needs the report's trade date. Add a TRADE DATE column.",
    )
    # 01:00 to 01:00, or 01:45 to 01:15, ends in the second of the two hours.
    wraps = (start - start % HOUR_SECONDS).is_in(_repeated_hours()) & (end <= start)
    wraps &= end >= start - start % HOUR_SECONDS
    rows = rows.with_columns(
        reported_end=pl.when(wraps)
        .then(end + HOUR_SECONDS)
        .otherwise(end.fill_null(pl.max_horizontal("report_end", "start")))
    )
    findings.reject(rows.filter(end < start), END, lambda row: "The end is before the start.")
    return rows


def _latest_last(rows: pl.DataFrame, *key: str) -> pl.DataFrame:
    if rows["report_end"].is_null().all():
        return rows
    # An undated row outranks whatever was read before it.
    rank = pl.col("report_end").fill_null(pl.col("report_end").fill_null(0).cum_max().over(key))
    return rows.sort(rank, maintain_order=True)


def latest(rows: pl.DataFrame, *key: str) -> pl.DataFrame:
    """For each key, the row of the latest trade date or, with none, the one read last."""
    return _latest_last(rows, *key).unique(key, keep="last")


def segments(rows: pl.DataFrame) -> pl.DataFrame:
    """Rows in the order read, as segments that do not overlap, sorted by MRID and start."""
    return resolve(rows)[0]


def resolve(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The segments, and the rows that overlap another of their outage, with the latest last.

    A row that overlaps none is its own segment. Any other segment has no `reported_end`.
    """
    start, end = pl.col("start"), pl.col("reported_end")
    at_repeat = start.is_in(_repeated_hours())
    if rows.select(at_repeat.any()).item():
        # Beside a row for the whole first hour, another row from 01:00 means the second 01:00.
        first_hour = at_repeat & (end == start + HOUR_SECONDS)
        second = at_repeat & ~first_hour & first_hour.any().over("mrid", "start")
        rows = rows.with_columns(
            start=pl.when(second).then(start + HOUR_SECONDS).otherwise(start),
            reported_end=pl.when(second & (end < start + HOUR_SECONDS))
            .then(end + HOUR_SECONDS)
            .otherwise(end),
        )
    ranked = _latest_last(rows, "mrid").with_row_index("rank")
    ordered = ranked.unique(["mrid", "start"], keep="last").sort("mrid", "start")
    # Each outage gets its own stretch of one line, so that a single running maximum serves all.
    offset = pl.col("mrid").rle_id().cast(pl.Int64) * _STRETCH_SECONDS
    lined = ordered.with_columns(first=start + offset, last=end + offset)
    joins = (pl.col("first") < pl.col("last").cum_max().shift()).fill_null(False)
    is_shared = lined.select(joins | joins.shift(-1, fill_value=False)).to_series()
    shared = lined.filter(is_shared)
    alone = lined.filter(~is_shared).with_columns(end=end)
    found = pl.concat([alone, _uppermost(shared)]).sort("first")
    return found.drop("rank", "first", "last"), shared.sort("rank").drop("rank", "first", "last")


def _uppermost(rows: pl.DataFrame) -> pl.DataFrame:
    """At each instant the latest row holds, and an earlier one resumes when that ends."""
    rows = rows.sort("rank")
    firsts, lasts = rows["first"].to_numpy(), rows["last"].to_numpy()
    points = np.unique(np.concatenate([firsts, lasts]))
    holder = np.full(len(points), -1)
    for row, (first, last) in enumerate(np.searchsorted(points, [firsts, lasts]).T.tolist()):
        holder[first:last] = row
    changes = np.flatnonzero(np.diff(holder, prepend=-1))
    begins, ends = (each[holder[changes[:-1]] >= 0] for each in (changes[:-1], changes[1:]))
    shift = pl.col("first") - pl.col("start")
    return rows[holder[begins]].with_columns(
        start=pl.Series(points[begins]) - shift,
        first=pl.Series(points[begins]),
        reported_end=pl.lit(None, pl.Int64),
        end=pl.Series(points[ends]) - shift,
    )
