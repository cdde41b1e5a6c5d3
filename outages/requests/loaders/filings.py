"""An SC's upload of outages, in the report's columns. Each is filed as its form would file it."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import polars as pl

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import Resource
from outages.fleet.selectors import resources_for
from outages.platform.api.fields import MAX_TEXT
from outages.platform.clock import OPEN_END, from_epoch, period_text
from outages.platform.errors import RuleBroken
from outages.platform.files import cells
from outages.platform.files.findings import FILE, ROW, Row
from outages.platform.files.loading import Batch, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_watts, mw_text
from outages.requests import editing, events, previews, services
from outages.requests.loaders import report
from outages.requests.models import IN_EFFECT, WAITING, Kind, Outage
from outages.requests.proposals import filing_of
from outages.requests.rules import Filing
from outages.requests.selectors import outages_for
from outages.tariff.steps import Steps

MOST_OUTAGES, MOST_STEPS = 500, 200
COLUMNS = (
    *(
        replace(each, optional=True, blank=None) if each.name == "mrid" else each
        for each in report.COLUMNS
        if each.name != "report_end"
    ),
    Column("TRADE DATE", None, optional=True),
    Column("KIND", cells.one_of(Kind.values), optional=True, blank=None),
    Column("DESCRIPTION", cells.words(MAX_TEXT), optional=True, blank=""),
    Column("CHARGING MW", cells.watts, pl.Int64, optional=True, blank=None, in_template=False),
    Column("RA SHARE MW", cells.watts, pl.Int64, optional=True, blank=None, in_template=False),
    Column("DISCOVERED AT", cells.epoch_seconds, pl.Int64, optional=True, blank=None),
)
TITLES = {
    "kind": "KIND",
    "nature_of_work": "NATURE OF WORK",
    "start": "CURTAILMENT START DATE TIME",
    "end": report.END,
    "curtailment_mw": "CURTAILMENT MW",
    "charging_mw": "CHARGING MW",
    "ra_share_mw": "RA SHARE MW",
    "discovered_at": "DISCOVERED AT",
}
SHARED = ("resource", "type", "nature")


def store(batch: Batch) -> Outcome:
    own = resources_for(batch.actor).in_bulk()
    rows = with_resources(batch, own.values(), column="RESOURCE ID").drop_nulls("resource")
    outages: dict[object, list[Row]] = defaultdict(list)
    for row in rows.iter_rows(named=True):
        outages[row["mrid"] or (row[FILE], row[ROW])].append(row)
    if len(outages) > MOST_OUTAGES:
        raise RuleBroken.because("too_large", f"File at most {MOST_OUTAGES} outages at a time.")
    ledger.lock_linked(rows["resource"].unique())
    filed: list[Outage] = []
    updated: list[str] = []
    seen: set[int] = set()
    who: dict[str, Any] = {"actor": batch.actor, "now": batch.now}
    for done, group in enumerate(outages.values()):
        batch.report(done / len(outages), "Checking each outage")
        resource = own[group[0]["resource"]]
        with batch.findings.refusals_at(group[0], TITLES):
            filing = _filing(group, resource, batch)
            if (twin := _on_file(resource, filing, seen, batch)) is None:
                for each in events.overlap_checks(resource, filing, now=batch.now):
                    batch.findings.warn(f"Row {group[0][ROW]}: {each.message}")
                filed.append(twin := services.file_outage(resource=resource, filing=filing, **who))
            elif line := _update(twin, filing, group[0], batch):
                updated.append(line)
            seen.add(twin.pk)
    unchanged = len(outages) - len(filed) - len(updated)
    return Outcome(
        "Outages", len(filed), len(updated), unchanged, examples=[*updated, *map(_line, filed)]
    )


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


def _filing(group: list[Row], resource: Resource, batch: Batch) -> Filing:
    first, curve = group[0], _curve(group)
    if any(row[name] != first[name] for row in group for name in SHARED):
        message = f"The rows of {first['mrid']} differ in their resource, type or nature of work."
        raise RuleBroken.because("invalid", message)
    is_forced = first["type"] == "FORCED"
    if first["kind"] and is_forced != (first["kind"] == Kind.FORCED):
        message = f"A {first['type']} outage cannot be of the kind {first['kind']}."
        raise RuleBroken.because("kind", message, field="kind")
    filing = Filing(
        kind=first["kind"] or Kind.FORCED,
        nature_of_work=first["nature"],
        start_at=curve.times[0],
        end_at=curve.times[-1],
        curtailment_mw=curve.levels_mw[0],
        description=first["description"] or _origin(first, batch),
        mrid=first["mrid"],
        charging_mw=None if first["charging_mw"] is None else from_watts(first["charging_mw"]),
        ra_share_mw=None if first["ra_share_mw"] is None else from_watts(first["ra_share_mw"]),
        discovered_at=first["discovered_at"] and from_epoch(first["discovered_at"]),
    ).with_curve(curve)
    if is_forced or first["kind"]:
        return filing
    return replace(filing, kind=_suggested_kind(resource, filing, batch.now))


def _origin(row: Row, batch: Batch) -> str:
    named = f" as {row['mrid']}" if row["mrid"] else ""
    return f"Filed{named} from {batch.findings.file_names[row[FILE]]}."


def _suggested_kind(resource: Resource, filing: Filing, now: datetime) -> str:
    """With none open, the first: its refusal then says why."""
    options = previews.kind_options(resource, filing, now=now)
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
    within = events.same_event_within(batch.now)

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


def _update(outage: Outage, stated: Filing, row: Row, batch: Batch) -> str:
    """As its own form would. Returns what became of it, or nothing if it was already so."""
    stored, who = filing_of(outage), dict[str, Any](actor=batch.actor, now=batch.now)
    said = ("nature_of_work", "charging_mw", "ra_share_mw", "mrid")
    is_as_said = all(getattr(stated, name) in (None, getattr(stored, name)) for name in said)
    if is_as_said and stated.curve in (outage.scheduled, outage.curve):
        return ""
    filing = replace(
        stored
        if stated.curve in (outage.scheduled, outage.curve)
        else stored.with_curve(stated.curve),
        nature_of_work=stated.nature_of_work,
        charging_mw=stored.charging_mw if stated.charging_mw is None else stated.charging_mw,
        ra_share_mw=stored.ra_share_mw if stated.ra_share_mw is None else stated.ra_share_mw,
        mrid=stated.mrid or stored.mrid,
        description=row["description"] or stored.description,
        kind=stated.kind
        if row["kind"] or Kind.FORCED in (stated.kind, stored.kind)
        else stored.kind,
    )
    preview = previews.preview_edit(outage, filing, now=batch.now)
    for each in (each for each in preview.checks if each.code in (editing.COVER_CUT, "correction")):
        batch.findings.warn(f"Row {row[ROW]}: {each.message}")
    details = {"filing": filing, "version": outage.version, "reason": _origin(row, batch), **who}
    was = f"{mw_text(outage.curtailment_mw)}, {period_text(outage.start_at, outage.end_at)}"
    if preview.needs_change_request:
        services.request_change(outage=outage, **details)
        return f"{outage} is already on file, and approved: {was}. This asks to change it."
    saved = services.edit_outage(outage=outage, **details)
    return (
        f"{outage} is already on file: {was}. This updates it, and files no other. {_line(saved)}"
    )


def _line(outage: Outage) -> str:
    return (
        f"{outage.resource}: {outage.get_kind_display().lower()}, "
        f"{period_text(outage.start_at, outage.end_at)}, {mw_text(outage.curtailment_mw)}. "
        f"It is {outage.status_text}{', and reported late' if outage.reported_late else ''}."
    )
