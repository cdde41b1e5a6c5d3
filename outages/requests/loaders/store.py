"""`load outages`: merges a report's rows with what is stored, and writes only the differences."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import polars as pl
from django.db import connection

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import Commitment
from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.clock import from_epoch, market_date
from outages.platform.database import in_chunks
from outages.platform.files.frames import frame_of, insert_frame
from outages.platform.files.loading import MOST_EXAMPLES, Batch, Outcome
from outages.platform.progress import Report, part_of
from outages.platform.units import from_watts
from outages.requests.loaders import report
from outages.requests.loaders.merging import OVERLAPPING, SEGMENT, SUMMARY, merge
from outages.requests.loaders.same_event import match_loaded
from outages.requests.models import Outage, OverlappingRow, Segment, Status
from outages.requests.models.courses import Course
from outages.requests.services.refitting import in_cover
from outages.requests.services.saving import propagate
from outages.tariff.parameters import values_on
from outages.tariff.steps import Steps, span_text

CURVE = ["mrid", "start", "end", "watts"]
_OUTAGES_AT_ONCE = 10_000
_TEXTS = ("mrid", "resource_id", "type", "nature")
COLUMNS = tuple(
    replace(each, dtype=pl.Categorical) if each.name in _TEXTS else each for each in report.COLUMNS
)
"""Each of those texts stands in many rows, and as a category takes a quarter of the memory."""


def store(batch: Batch) -> Outcome:
    batch.report(0, "Checking the rows")
    rows = with_resources(batch, ledger.lock_resources().values(), column="RESOURCE ID")
    rows = report.with_ends(rows.cast(dict.fromkeys(_TEXTS, pl.Categorical)), batch.findings)
    old_outages = _stored_outages().join(rows.select(pl.col("mrid").unique()), on="mrid")
    _check_owners(rows, old_outages, batch)
    batch.findings.refuse_if_any()
    _warn_of_new_natures(rows, batch)

    batch.report(0.1, "Merging restated rows")
    merged = merge(rows, old_outages, now=batch.now)
    outages = merged.outages.sort("start", "mrid")
    added = outages.join(old_outages, on="mrid", how="anti", maintain_order="left")
    known = outages.join(old_outages.select("mrid", "id"), on="mrid", maintain_order="left")
    restated = known.join(old_outages, on=["mrid", *SUMMARY.values()], how="anti")
    differing = (merged.stale, merged.fresh, merged.gone, merged.kept, restated)
    touched = pl.concat([frame.select(pl.col("mrid").unique()) for frame in differing])
    changed = known.join(touched, on="mrid", how="semi", maintain_order="left")

    ids = pl.concat([known.select("id", "mrid"), _insert_outages(added, batch)]).sort("id")
    covered = _covered_curves(changed)
    entries = _update_outages(changed, merged.stale, merged.fresh, batch)
    _delete(Segment, merged.stale)
    _insert_segments(merged.fresh, ids, part_of(batch.report, 0.4, 1))
    _delete(OverlappingRow, merged.gone)
    kept = merged.kept.join(ids, on="mrid", maintain_order="left")
    insert_frame(OverlappingRow, kept.select(outage_id="id", **OVERLAPPING))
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
    texts = ("mrid", "kind", "nature")
    return frame_of(stored, {name: pl.Categorical if name in texts else pl.Int64 for name in names})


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
    owner = pl.col("mrid").replace_strict(owners["mrid"], owners["owner"], default=None)
    batch.findings.reject(
        rows.filter(pl.col("resource") != owner),
        "RESOURCE ID",
        lambda row: f"Outage {row['mrid']} belongs to another resource, not {row['resource_id']}.",
    )


def _warn_of_new_natures(rows: pl.DataFrame, batch: Batch) -> None:
    known = values_on(market_date(batch.now)).codes("natures_of_work")
    for nature in sorted(set(rows["nature"].unique()) - known):
        batch.findings.warn(f"{nature} is a new nature of work. It is kept, as not exempt.")


def _insert_outages(added: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Returns their IDs, each with its MRID."""
    insert_frame(
        Outage,
        added.select("mrid", "status", resource_id="resource", **SUMMARY),
        part_of(batch.report, 0.25, 0.4),
        received_at=connection.ops.adapt_datetimefield_value(batch.now),
        load_id=batch.load.pk,
    )
    stored = Outage.objects.filter(load=batch.load).values_list("id", "mrid")
    return frame_of(stored, {"id": pl.Int64, "mrid": pl.Categorical})


def _update_outages(
    changed: pl.DataFrame, stale: pl.DataFrame, fresh: pl.DataFrame, batch: Batch
) -> list[Entry]:
    """Restate known outages. Each gets an entry with the segments that differ."""
    stored = Outage.objects.select_related("resource", "load").in_bulk(changed["id"].to_list())
    fresh = fresh.filter(pl.col("mrid").is_in(changed["mrid"].implode()))
    gone = _curve_texts(stale.join(fresh, on=CURVE, how="anti"))
    new = _curve_texts(fresh.join(stale, on=CURVE, how="anti"))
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


def _insert_segments(fresh: pl.DataFrame, ids: pl.DataFrame, report: Report) -> None:
    """In the order of their index, which is the quickest to write."""
    for first in range(0, ids.height, _OUTAGES_AT_ONCE):
        report(first / ids.height, "Writing segments")
        some = ids.slice(first, _OUTAGES_AT_ONCE)
        rows = fresh.filter(pl.col("mrid").is_in(some["mrid"].implode())).join(some, on="mrid")
        insert_frame(Segment, rows.sort("id", "start").select(outage_id="id", **SEGMENT))


def _delete(model: Any, stale: pl.DataFrame) -> None:
    for ids in in_chunks(stale["segment_id"].to_list()):
        model.objects.filter(pk__in=ids).delete()
