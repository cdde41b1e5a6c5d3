"""`load outages`: merges a report's rows with what is stored, and writes only the differences."""

from collections import defaultdict
from datetime import datetime
from typing import Any

import polars as pl
from django.db import connection

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import Commitment
from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.clock import from_epoch, market_date
from outages.platform.database import in_chunks, insert_rows, raw_rows
from outages.platform.files.loading import MOST_EXAMPLES, Batch, Outcome
from outages.platform.units import from_watts
from outages.requests.loaders import report
from outages.requests.loaders.same_event import match_loaded
from outages.requests.models import Kind, Outage, OverlappingRow, Segment, Status
from outages.requests.models.courses import Course
from outages.requests.services.refitting import in_cover
from outages.requests.services.saving import propagate
from outages.tariff.parameters import values_on
from outages.tariff.steps import Steps, span_text

# Stored field -> frame column.
SEGMENT = {
    "start_at": "start",
    "end_at": "end",
    "curtailment_mw": "watts",
    "reported_end_at": "reported_end",
    "report_end_at": "report_end",
}
_OVERLAPPING = {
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
CURVE = ["mrid", "start", "end", "watts"]
INSERT_ROWS = 50_000


def store(batch: Batch) -> Outcome:
    batch.report(0, "Checking the rows")
    rows = with_resources(batch, ledger.lock_resources().values(), column="RESOURCE ID")
    rows = report.with_ends(rows, batch.findings).with_columns(
        kind=pl.col("type").replace_strict(
            {"FORCED": Kind.FORCED.value, "PLANNED": Kind.PLANNED_MAINTENANCE.value},
            return_dtype=pl.String,
        )
    )
    old_outages = _stored_outages().join(rows, on="mrid", how="semi")
    _check_owners(rows, old_outages, batch)
    batch.findings.refuse_if_any()
    _warn_of_new_natures(rows, batch)

    batch.report(0.1, "Merging restated rows")
    old_segments = _stored(Segment, SEGMENT, old_outages)
    old_shared = _stored(OverlappingRow, _OVERLAPPING, old_outages)
    old_alone = old_segments.drop_nulls("reported_end").sort("report_end", maintain_order=True)
    reported = [
        each.select("mrid", *_OVERLAPPING.values()) for each in (old_shared, old_alone, rows)
    ]
    segments, shared = report.resolve(pl.concat(reported))
    outages = _summarise(rows, segments, old_outages, old_segments, batch.now)

    content = ["mrid", *SEGMENT.values()]
    stale = old_segments.join(segments, on=content, how="anti", nulls_equal=True)
    fresh = segments.join(
        old_segments, on=content, how="anti", nulls_equal=True, maintain_order="left"
    )
    added = outages.join(old_outages, on="mrid", how="anti", maintain_order="left")
    known = outages.join(old_outages.select("mrid", "id"), on="mrid", maintain_order="left")
    restated = known.join(old_outages, on=["mrid", *SUMMARY.values()], how="anti")
    reordered = _differing(old_shared, shared)
    touched = pl.concat([frame.select("mrid") for frame in (stale, fresh, restated, reordered)])
    changed = known.join(touched, on="mrid", how="semi", maintain_order="left")

    batch.report(0.25, "Writing outages")
    _insert_outages(added, batch)
    covered = _covered_curves(changed)
    entries = _update_outages(changed, stale, fresh, batch)
    ids = _stored_outages().select("mrid", "id")
    _replace_segments(stale, fresh.join(ids, on="mrid"), batch)
    gone, kept = (
        each.join(reordered, on="mrid", how="semi", maintain_order="left")
        for each in (old_shared, shared)
    )
    _replace(OverlappingRow, _OVERLAPPING, gone, kept.join(ids, on="mrid", maintain_order="left"))
    trail.append(entries)
    matched = match_loaded(outages, changed["id"].to_list(), batch)
    _follow_up(covered, added, batch)
    counts = added.height, changed.height, known.height - changed.height
    return Outcome("Outages", *counts, examples=_examples(added, rows), besides=matched)


def _examples(added: pl.DataFrame, rows: pl.DataFrame) -> list[str]:
    first = added.head(MOST_EXAMPLES)
    named = rows.filter(pl.col("mrid").is_in(first["mrid"].implode()))
    codes = dict(named.select("mrid", "resource_id").iter_rows())
    return [
        f"Outage {mrid} on {codes[mrid]}: "
        + span_text((from_epoch(start), from_epoch(end), from_watts(watts)))
        for mrid, start, end, watts in first.select(CURVE).iter_rows()
    ]


def _stored_outages() -> pl.DataFrame:
    stored = Outage.objects.exclude(mrid=None).values_list("id", "mrid", "resource", *SUMMARY)
    names = ["id", "mrid", "resource", *SUMMARY.values()]
    schema = {name: pl.String if name in ("mrid", "kind", "nature") else pl.Int64 for name in names}
    return pl.DataFrame(raw_rows(stored), schema=schema, orient="row")


def _stored(model: Any, fields: dict[str, str], outages: pl.DataFrame) -> pl.DataFrame:
    """The segments, or the overlapping rows, of some outages, in the order stored."""
    schema = dict.fromkeys(["segment_id", "id", *fields.values()], pl.Int64)
    frames = [pl.DataFrame(schema=schema)]
    for ids in in_chunks(outages["id"].to_list()):
        stored = model.objects.filter(outage__in=ids).values_list("id", "outage", *fields)
        frames.append(pl.DataFrame(raw_rows(stored), schema=schema, orient="row"))
    return pl.concat(frames).join(outages.select("id", "mrid"), on="id").sort("segment_id")


def _differing(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """The MRIDs whose rows are not the same ones in the same order."""
    place = pl.int_range(pl.len()).over("mrid").alias("place")
    both = pl.concat([each.select("mrid", *_OVERLAPPING.values(), place) for each in (old, new)])
    return both.filter(~both.is_duplicated()).select("mrid").unique()


def _covered_curves(changed: pl.DataFrame) -> dict[int, Steps]:
    """The stored curves of those outages whose resource has given or had cover."""
    ids = changed.filter(pl.col("resource").is_in(_in_cover()))["id"].to_list()
    return {pk: outage.curve for pk, outage in Outage.objects.in_bulk(ids).items()}


def _in_cover() -> set[int]:
    moves = Commitment.objects.exclude(relieves=None).values_list("relieves", "resource")
    return {pk for pair in moves.distinct() for pk in pair} | in_cover()


def _follow_up(covered: dict[int, Steps], added: pl.DataFrame, batch: Batch) -> None:
    """Bring the cover in force into step, and tell of substitutes that go out."""
    who: dict[str, Any] = {"actor": batch.actor, "now": batch.now}
    for pk, outage in Outage.objects.in_bulk(list(covered)).items():
        changed = Course(covered[pk], "").differences(Course(outage.curve, ""))
        propagate(outage, covered[pk].beyond(outage.curve), changed=changed, **who)
    new, periods = added.filter(pl.col("resource").is_in(_in_cover())), defaultdict(list)
    for pk, start, end in new.select("resource", "start", "end").iter_rows():
        periods[pk].append((from_epoch(start), from_epoch(end)))
    ledger.tell_of_change(periods, **who)
    live = new.filter(pl.col("end") > batch.now.timestamp())
    for outage in Outage.objects.in_bulk(live["mrid"].to_list(), field_name="mrid").values():
        propagate(outage, None, changed=None, **who)


def _check_owners(rows: pl.DataFrame, old_outages: pl.DataFrame, batch: Batch) -> None:
    named = [frame.select("mrid", owner="resource").drop_nulls() for frame in (old_outages, rows)]
    owners = pl.concat(named).unique("mrid", keep="first")
    batch.findings.reject(
        rows.join(owners, on="mrid", maintain_order="left").filter(
            pl.col("resource") != pl.col("owner")
        ),
        "RESOURCE ID",
        lambda row: f"Outage {row['mrid']} belongs to another resource, not {row['resource_id']}.",
    )


def _warn_of_new_natures(rows: pl.DataFrame, batch: Batch) -> None:
    known = values_on(market_date(batch.now)).codes("natures_of_work")
    for nature in sorted(set(rows["nature"].unique()) - known):
        batch.findings.warn(f"{nature} is a new nature of work. It is kept, as not exempt.")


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
    return outages.with_columns(status=status).sort("start", "mrid")


def _insert_outages(added: pl.DataFrame, batch: Batch) -> None:
    origin = (connection.ops.adapt_datetimefield_value(batch.now), batch.load.pk)
    rows = added.select("mrid", "resource", "status", *SUMMARY.values()).iter_rows()
    columns = ["mrid", "resource_id", "status", *SUMMARY, "received_at", "load_id"]
    insert_rows(Outage, columns, [row + origin for row in rows])


def _update_outages(
    changed: pl.DataFrame, stale: pl.DataFrame, fresh: pl.DataFrame, batch: Batch
) -> list[Entry]:
    """Restate known outages. Each gets an entry with the segments that differ."""
    stored = Outage.objects.select_related("resource", "load").in_bulk(changed["id"].to_list())
    gone = _curve_texts(stale.join(fresh, on=CURVE, how="anti"))
    new = _curve_texts(fresh.join(changed, on="mrid", how="semi").join(stale, on=CURVE, how="anti"))
    entries = []
    for row in changed.iter_rows(named=True):
        outage = stored[row["id"]]
        before = trail.snapshot(outage) | {"segments": gone.get(row["mrid"], [])}
        outage.kind, outage.nature_of_work, outage.status = (
            row["kind"],
            row["nature"],
            outage.status if outage.status == Status.MATCHED else row["status"],
        )
        outage.start_at, outage.end_at = from_epoch(row["start"]), from_epoch(row["end"])
        outage.curtailment_mw = from_watts(row["watts"])
        outage.save(update_fields=[*SUMMARY, "status"])
        after = trail.snapshot(outage) | {"segments": new.get(row["mrid"], [])}
        entries.append(batch.entry(outage, "restated", before=before, after=after))
    return entries


def _curve_texts(segments: pl.DataFrame) -> dict[str, list[str]]:
    texts: dict[str, list[str]] = {}
    for mrid, start, end, watts in segments.select(CURVE).sort("start").iter_rows():
        span = from_epoch(start), from_epoch(end), from_watts(watts)
        texts.setdefault(mrid, []).append(span_text(span))
    return texts


def _replace_segments(stale: pl.DataFrame, fresh: pl.DataFrame, batch: Batch) -> None:
    rows = fresh.sort("id", "start")
    _replace(Segment, SEGMENT, stale, rows.clear())
    for offset in range(0, rows.height, INSERT_ROWS):
        batch.report(0.4 + 0.6 * offset / rows.height, "Writing segments")
        _replace(Segment, SEGMENT, stale.clear(), rows.slice(offset, INSERT_ROWS))


def _replace(model: Any, fields: dict[str, str], stale: pl.DataFrame, fresh: pl.DataFrame) -> None:
    for ids in in_chunks(stale["segment_id"].to_list()):
        model.objects.filter(pk__in=ids).delete()
    if fresh.height:
        insert_rows(model, ["outage_id", *fields], fresh.select("id", *fields.values()).rows())
