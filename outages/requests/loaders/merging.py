"""Merges a report's rows with what is stored of their outages, and finds what differs."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import polars as pl

from outages.platform.database import in_chunks
from outages.platform.files.frames import frame_of
from outages.requests.loaders import report
from outages.requests.models import Kind, OverlappingRow, Segment, Status

# Stored field -> frame column.
SEGMENT = {
    "start_at": "start",
    "end_at": "end",
    "curtailment_mw": "watts",
    "reported_end_at": "reported_end",
    "report_end_at": "report_end",
}
OVERLAPPING = {
    "start_at": "start",
    "end_at": "reported_end",
    "curtailment_mw": "watts",
    "report_end_at": "report_end",
}
SUMMARY = {
    "kind": "kind",
    "nature_of_work": "nature",
    "start_at": "start",
    "end_at": "end",
    "curtailment_mw": "watts",
}
_KINDS = {"FORCED": Kind.FORCED.value, "PLANNED": Kind.PLANNED_MAINTENANCE.value}
_PART_ROWS = 250_000


@dataclass(frozen=True)
class Merged:
    outages: pl.DataFrame
    """One row for each MRID of the report."""
    stale: pl.DataFrame
    fresh: pl.DataFrame
    """The segments to remove, and those to add."""
    gone: pl.DataFrame
    kept: pl.DataFrame
    """The same for overlapping rows, which go whole if an outage's differ."""


def merge(rows: pl.DataFrame, old_outages: pl.DataFrame, *, now: datetime) -> Merged:
    """Some outages at a time, since merging takes several times the memory of its rows."""
    count = rows.height // _PART_ROWS + 1
    part = pl.col("mrid").to_physical() % count
    parts = [
        vars(_merge(rows.filter(part == number), old_outages.filter(part == number), now))
        for number in range(count)
    ]
    return Merged(**{name: pl.concat([each[name] for each in parts]) for name in parts[0]})


def _merge(rows: pl.DataFrame, old_outages: pl.DataFrame, now: datetime) -> Merged:
    kind = pl.col("type").replace_strict(_KINDS, return_dtype=pl.String).cast(pl.Categorical)
    old_segments = _stored(Segment, SEGMENT, old_outages)
    old_shared = _stored(OverlappingRow, OVERLAPPING, old_outages)
    old_alone = old_segments.drop_nulls("reported_end").sort("report_end", maintain_order=True)
    reported = [
        each.select("mrid", *OVERLAPPING.values()) for each in (old_shared, old_alone, rows)
    ]
    segments, shared = report.resolve(pl.concat(reported))
    content, reordered = ["mrid", *SEGMENT.values()], _differing(old_shared, shared)
    return Merged(
        _summarise(rows.with_columns(kind=kind), segments, old_outages, old_segments, now),
        old_segments.join(segments, on=content, how="anti", nulls_equal=True),
        segments.join(old_segments, on=content, how="anti", nulls_equal=True),
        old_shared.join(reordered, on="mrid", how="semi"),
        shared.join(reordered, on="mrid", how="semi", maintain_order="left"),
    )


def _stored(model: Any, fields: dict[str, str], outages: pl.DataFrame) -> pl.DataFrame:
    """The segments, or the overlapping rows, of some outages, in the order stored."""
    schema = dict.fromkeys(["segment_id", "id", *fields.values()], pl.Int64)
    frames = [pl.DataFrame(schema=schema)]
    for ids in in_chunks(outages["id"].to_list()):
        stored = model.objects.filter(outage__in=ids).values_list("id", "outage", *fields)
        frames.append(frame_of(stored, schema))
    return pl.concat(frames).join(outages.select("id", "mrid"), on="id").sort("segment_id")


def _differing(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """The MRIDs whose rows are not the same ones in the same order."""
    place = pl.int_range(pl.len()).over("mrid").alias("place")
    both = pl.concat([each.select("mrid", *OVERLAPPING.values(), place) for each in (old, new)])
    return both.filter(~both.is_duplicated()).select("mrid").unique()


def _summarise(
    rows: pl.DataFrame,
    segments: pl.DataFrame,
    old_outages: pl.DataFrame,
    old_segments: pl.DataFrame,
    now: datetime,
) -> pl.DataFrame:
    """One row for each MRID, with the kind and nature of its latest row."""
    old_dates = old_segments.group_by("mrid").agg(pl.col("report_end").max())
    labels = ["mrid", "resource", "kind", "nature", "report_end"]
    stated = pl.concat([old_outages.join(old_dates, on="mrid").select(labels), rows.select(labels)])
    extent = segments.group_by("mrid").agg(pl.min("start"), pl.max("end"), pl.max("watts"))
    seconds = now.timestamp()
    status = (
        pl.when(pl.col("kind") != Kind.FORCED.value)
        .then(pl.lit(Status.APPROVED.value))
        .when(pl.col("start") > seconds)
        .then(pl.lit(Status.REPORTED.value))
        .when(pl.col("end") > seconds)
        .then(pl.lit(Status.OUT.value))
        .otherwise(pl.lit(Status.RETURNED.value))
    )
    outages = report.latest(stated, "mrid").join(extent, on="mrid")
    return outages.with_columns(status=status)
