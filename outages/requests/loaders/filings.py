"""An SC's upload of outages, in the report's columns. Each is filed as its form would file it."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime

import polars as pl

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import Resource
from outages.fleet.selectors import resources_for
from outages.platform.api.fields import MAX_TEXT
from outages.platform.clock import OPEN_END, from_epoch, period_text
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.files import cells
from outages.platform.files.findings import FILE, ROW, Row
from outages.platform.files.loading import Batch, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_watts, mw_text
from outages.requests import previews, services
from outages.requests.loaders import report
from outages.requests.models import VOID, Kind, Outage, Status
from outages.requests.rules import Filing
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
    Column("DISCOVERED AT", cells.epoch_seconds, pl.Int64, optional=True, blank=None),
)
TITLES = {
    "kind": "KIND",
    "nature_of_work": "NATURE OF WORK",
    "start": "CURTAILMENT START DATE TIME",
    "end": report.END,
    "curtailment_mw": "CURTAILMENT MW",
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
    filed, unchanged = [], 0
    for done, group in enumerate(outages.values()):
        batch.report(done / len(outages), "Checking each outage")
        resource = own[group[0]["resource"]]
        with batch.findings.refusals_at(group[0], TITLES):
            filing = _filing(group, resource, batch)
            if _is_on_file(resource, filing):
                unchanged += 1
            else:
                filed.append(
                    services.file_outage(
                        actor=batch.actor, now=batch.now, resource=resource, filing=filing
                    )
                )
    return Outcome("Outages", len(filed), 0, unchanged, examples=list(map(_line, filed)))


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


def _is_on_file(resource: Resource, filing: Filing) -> bool:
    """A file sent again files nothing twice. A restated row would double the MW, and is refused."""
    twins = resource.outages.filter(nature_of_work=filing.nature_of_work).exclude(
        status__in=(*VOID, Status.DRAFT)
    )
    during = twins.filter(start_at__lt=filing.end_at, end_at__gte=filing.start_at)
    found = [each for each in during if filing.start_at in (each.start_at, each.scheduled.times[0])]
    if found and not any(each.scheduled == filing.curve for each in found):
        message = (
            "An outage of this resource and nature of work already starts then, with another end "
            "or other MW. Change it on its own page, or take it out of the file."
        )
        raise Conflict.because("wrong_state", message, field="start")
    return bool(found)


def _line(outage: Outage) -> str:
    return (
        f"{outage.resource}: {outage.get_kind_display().lower()}, "
        f"{period_text(outage.start_at, outage.end_at)}, {mw_text(outage.curtailment_mw)}. "
        f"It is {outage.status_text}{', and reported late' if outage.reported_late else ''}."
    )
