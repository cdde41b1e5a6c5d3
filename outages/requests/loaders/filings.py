"""An SC's upload of outages, in the report's columns or the list's. Each goes as on its form."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta

import polars as pl

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import Resource
from outages.fleet.selectors import resources_for
from outages.platform.clock import OPEN_END, from_epoch
from outages.platform.database import in_chunks, lock_name
from outages.platform.errors import NotFound, RuleBroken
from outages.platform.fields import MAX_TEXT
from outages.platform.files import cells
from outages.platform.files.findings import FILE, ROW, Row
from outages.platform.files.loading import Batch, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_watts
from outages.requests.judging import duplicates, suggestion
from outages.requests.judging.proposals import filing_of
from outages.requests.loaders import edited_rows, report, sheet
from outages.requests.loaders.applying import Applying
from outages.requests.models import IN_EFFECT, VOID, WAITING, Kind, Outage, Status
from outages.requests.rules import Filing
from outages.requests.selectors import outages_for
from outages.requests.services.locks import APPROVALS_LOCK
from outages.tariff.steps import Steps

_MOST_ROWS = 100_000
MOST_OUTAGES, MOST_STEPS = 500, sheet.MOST_STEPS


def _amount(title: str, field: str) -> Column:
    labels = [sheet.TITLES[field]]
    return Column(
        title, cells.watts, pl.Int64, optional=True, blank=None, in_template=False, labels=labels
    )


COLUMNS = (
    *(
        replace(each, optional=True, blank=None) if each.name == "mrid" else each
        for each in report.COLUMNS
        if each.name != "report_end"
    ),
    Column("TRADE DATE", None, optional=True, labels=["REPORT DATE"]),
    Column("Publish Time", None, optional=True),
    Column(
        "KIND",
        cells.one_of(Kind.values, dict(Kind.choices)),
        optional=True,
        blank=None,
        example="Forced",
    ),
    Column(
        "DESCRIPTION",
        cells.words(MAX_TEXT),
        optional=True,
        blank="",
        example="Tube leak",
        is_prose=True,
    ),
    _amount("CHARGING MW", "charging_mw"),
    _amount("ENERGY MWH", "energy_mwh"),
    _amount("RA SHARE MW", "ra_share_mw"),
    Column(
        "DISCOVERED AT",
        cells.epoch_seconds,
        pl.Int64,
        optional=True,
        blank=None,
        labels=["Discovered"],
    ),
)
TITLES = {
    "kind": "KIND",
    "nature_of_work": "NATURE OF WORK",
    "start": "CURTAILMENT START DATE TIME",
    "end": report.END,
    "curtailment_mw": "CURTAILMENT MW",
    "charging_mw": "CHARGING MW",
    "energy_mwh": "ENERGY MWH",
    "ra_share_mw": "RA SHARE MW",
    "discovered_at": "DISCOVERED AT",
}
SHARED = ("resource", "type", "nature")


def store(batch: Batch) -> Outcome:
    if batch.rows.height > _MOST_ROWS:
        raise RuleBroken.because("too_large", f"Send at most {_MOST_ROWS:,} rows at a time.")
    rows = batch.rows
    if sheet.IS_SHEET not in rows.columns:
        rows = rows.with_columns(pl.lit(None).alias(each) for each in (sheet.IS_SHEET, "number"))
    own, numbered = resources_for(batch.actor).in_bulk(), rows.drop_nulls("number")
    others = replace(batch, rows=rows.filter(pl.col("number").is_null()))
    column = sheet.TITLES["resource"] if rows[sheet.IS_SHEET].is_not_null().all() else "RESOURCE ID"
    named = with_resources(others, own.values(), column=column).drop_nulls("resource")
    groups: dict[object, list[Row]] = defaultdict(list)
    for row in named.iter_rows(named=True):
        groups[(not row[sheet.IS_SHEET] and row["mrid"]) or (row[FILE], row[ROW])].append(row)
    _check_count(len(groups))
    codes = set(rows["resource_id"].str.to_uppercase())
    lock_name(APPROVALS_LOCK)  # An edit takes this before its resource, so the order must hold.
    ledger.lock_linked([pk for pk, each in own.items() if each.code.upper() in codes])
    work, seen = Applying(batch), set(numbered["number"])
    _apply_numbered(numbered, work, also=len(groups))
    for done, group in enumerate(groups.values()):
        batch.report(done / len(groups), "Checking each outage")
        titles = sheet.TITLES if group[0][sheet.IS_SHEET] else TITLES
        with batch.findings.refusals_at(group[0], titles):
            seen.add(_apply_unnumbered(group, own[group[0]["resource"]], seen, work).pk)
    return work.outcome()


def _check_count(count: int) -> None:
    if count > MOST_OUTAGES:
        raise RuleBroken.because("too_large", f"File at most {MOST_OUTAGES} outages at a time.")


def _apply_numbered(rows: pl.DataFrame, work: Applying, *, also: int) -> None:
    """All are compared before any is applied, since an edit may move another outage."""
    batch, own = work.batch, outages_for(work.batch.actor)
    batch.findings.reject(
        rows.filter(~pl.col("number").is_first_distinct()),
        sheet.NUMBER,
        lambda row: f"An earlier row is outage {row['number']}. To file a copy, clear this cell.",
    )
    stored = {
        outage.pk: (outage, curve)
        for ids in in_chunks(rows["number"].unique().to_list())
        for outage, curve in sheet.curves_of(own.filter(pk__in=ids))
    }
    edits = []
    for row in rows.unique("number", keep="first", maintain_order=True).iter_rows(named=True):
        with batch.findings.refusals_at(row, sheet.TITLES):
            if row["number"] not in stored:
                message = f"You have no outage {row['number']}. A new one has no {sheet.NUMBER}"
                raise NotFound.because("not_found", message)
            outage, curve = stored[row["number"]]
            filing, notes = edited_rows.edited_filing(outage, curve, row)
            if filing:
                edits.append((outage, filing, row, notes))
            else:
                work.leave(outage, row, notes)
    _check_count(len(edits) + also)
    for done, (outage, filing, row, notes) in enumerate(edits):
        batch.report(done / len(edits), "Checking each edit")
        with batch.findings.refusals_at(row, sheet.TITLES):
            work.update(outage, filing, row, notes)


def _apply_unnumbered(
    group: list[Row], resource: Resource, seen: set[int], work: Applying
) -> Outage:
    row, batch = group[0], work.batch
    filing = replace(
        edited_rows.new_filing(row) if row[sheet.IS_SHEET] else _filing(group),
        discovered_at=row["discovered_at"] and from_epoch(row["discovered_at"]),
        **edited_rows.optional_fields(row),
    )
    if not (row["kind"] or row["type"] == "FORCED") and filing.has_curve:
        kind = _suggested_kind(resource, filing, batch.now, may_be_forced=not row["type"])
        filing = replace(filing, kind=kind)
    if not filing.has_curve or (twin := _on_file(resource, filing, seen, batch)) is None:
        is_set = row[sheet.IS_SHEET] and row["status"]
        if is_set in (Status.DRAFT, *VOID):
            message = (
                f"The row has no {sheet.NUMBER}, so this {is_set} outage would be filed as new. "
                "Put its number back, or clear this cell to file it."
            )
            raise RuleBroken.because("read_only", message, field="status")
        notes = ["An upload cannot set a status: this is filed as new."] if is_set else []
        return work.file(resource, filing, row, notes)
    if restated := _restated(twin, filing, row):
        work.update(twin, restated, row)
    else:
        work.leave(twin, row)
    return twin


def _curve(group: list[Row]) -> Steps:
    """As in the report, a row ends where the next begins, and a later row restates an earlier."""
    rows = sorted({row["start"]: row for row in group}.values(), key=lambda row: row["start"])
    if len(rows) > MOST_STEPS:
        raise RuleBroken.because("steps", f"An outage has at most {MOST_STEPS} rows.")
    starts = [from_epoch(row["start"]) for row in rows]
    spans = []
    for row, start_at, next_at in zip(rows, starts, [*starts[1:], OPEN_END], strict=True):
        end_at = OPEN_END if row["reported_end"] is None else from_epoch(row["reported_end"])
        if end_at <= start_at:
            raise RuleBroken.because("period", "The end must be after the start.", field="end")
        spans.append((start_at, min(end_at, next_at), from_watts(row["watts"])))
    return Steps.total(spans, spans[0][0], spans[-1][1])


def _filing(group: list[Row]) -> Filing:
    first, curve = group[0], _curve(group)
    if any(row[name] != first[name] for row in group for name in SHARED):
        message = f"The rows of {first['mrid']} differ in their resource, type or nature of work."
        raise RuleBroken.because("invalid", message)
    if first["kind"] and (first["type"] == "FORCED") != (first["kind"] == Kind.FORCED):
        message = f"A {first['type']} outage cannot be of the kind {first['kind']}."
        raise RuleBroken.because("kind", message, field="kind")
    return Filing(
        kind=first["kind"] or Kind.FORCED,
        nature_of_work=first["nature"],
        start_at=curve.times[0],
        end_at=curve.times[-1],
        curtailment_mw=curve.levels_mw[0],
        description=first["description"] or "",
    ).with_curve(curve)


def _suggested_kind(
    resource: Resource, filing: Filing, now: datetime, *, may_be_forced: bool
) -> str:
    """With none open, the first: its refusal then says why."""
    options = suggestion.kind_options(resource, filing, now=now)
    if may_be_forced:
        return next((each.kind for each in options if each.is_suggested), Kind.FORCED)
    planned = [each for each in options if each.kind not in (Kind.FORCED, Kind.INFORMATIONAL)]
    return next((each for each in planned if each.is_open), planned[0]).kind


def _on_file(resource: Resource, filing: Filing, seen: set[int], batch: Batch) -> Outage | None:
    """The outage that a row restates: by its MRID, or else by its nature of work and its start.

    `seen` are those of earlier rows. Two rows alike in all but their MRID are two outages.
    """
    live = outages_for(batch.actor).filter(
        resource=resource, load=None, status__in=(*WAITING, *IN_EFFECT)
    )
    if filing.mrid and (named := live.filter(stated_mrid=filing.mrid).first()):
        return named
    alike = live.filter(
        nature_of_work=filing.nature_of_work,
        start_at__lt=filing.end_at,
        end_at__gte=filing.start_at,
    )
    within = duplicates.same_event_within(batch.now)

    def gap(each: Outage) -> timedelta:
        return min(abs(filing.start_at - at) for at in (each.start_at, each.scheduled.times[0]))

    found = [
        each
        for each in alike
        if gap(each) <= within
        and not (filing.mrid and each.stated_mrid)
        and (each.pk not in seen or each.scheduled == filing.curve)
    ]
    return min(found, key=lambda each: (each.scheduled != filing.curve, gap(each)), default=None)


def _restated(outage: Outage, stated: Filing, row: Row) -> Filing | None:
    """The whole outage as a row with no number would have it. None if it is already so."""
    stored, given = filing_of(outage), edited_rows.optional_fields(row)
    given["nature_of_work"] = stated.nature_of_work
    has_curve = stated.curve in (outage.scheduled, outage.curve)
    if has_curve and all(getattr(stored, name) == value for name, value in given.items()):
        return None
    says_kind = row["kind"] or (row["type"] and Kind.FORCED in (stated.kind, stored.kind))
    return replace(
        stored if has_curve else stored.with_curve(stated.curve),
        description=row["description"] or stored.description,
        kind=stated.kind if says_kind else stored.kind,
        **given,
    )
