"""`load resources`: adds new resources and updates known ones."""

from typing import Any

import polars as pl

from outages.fleet import ledger
from outages.fleet.areas import area_name
from outages.fleet.loaders.oasis import IF_NEW
from outages.fleet.models import MAX_STARTUP_MINUTES, Resource, Technology
from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.accounts.services import ensure_organisations
from outages.platform.audit import trail
from outages.platform.files import cells
from outages.platform.files.findings import FILE, ROW, Row
from outages.platform.files.loading import Batch, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_watts, mw_text
from outages.tariff import formats

UNKNOWN = -1
"""An empty cell, which clears the value. Null is for a column that the file leaves out."""


def _contract_hours(text: str, context: cells.Context) -> object:
    formats.weekly_hours(text)
    return cells.words(200)(text, context)


def local_area(text: str, context: cells.Context) -> object:
    return cells.words(64)(area_name(text), context)


COLUMNS = (
    Column("resource_id", cells.code(64)),
    Column("name", cells.words(200)),
    Column("sc", cells.code(32)),
    Column("technology", cells.one_of(Technology.values)),
    Column("pmax_mw", cells.watts, pl.Int64),
    Column("pmin_mw", cells.watts, pl.Int64, optional=True, blank=0),
    Column(
        "startup_minutes",
        cells.whole_number(0, MAX_STARTUP_MINUTES),
        pl.Int64,
        optional=True,
        blank=0,
    ),
    Column("local_area", local_area, optional=True, blank=""),
    Column("bus", cells.words(64), optional=True, blank=""),
    Column("non_resource_specific", cells.yes_or_no, pl.Boolean, optional=True, blank=False),
    Column("scheduling_point", cells.code(64), optional=True, blank=""),
    Column("ramp_mw_per_minute", cells.watts, pl.Int64, optional=True, blank=UNKNOWN),
    Column("storage_mwh", cells.watts, pl.Int64, optional=True, blank=UNKNOWN),
    Column("flexible_category", cells.whole_number(1, 3), pl.Int64, optional=True, blank=UNKNOWN),
    Column("use_limited", cells.yes_or_no, pl.Boolean, optional=True, blank=False),
    Column("rated_by_output", cells.yes_or_no, pl.Boolean, optional=True, blank=False),
    Column("contract_hours", _contract_hours, optional=True, blank=""),
)


def store(batch: Batch) -> Outcome:
    rows = batch.rows.with_columns(key=pl.col("resource_id").str.to_uppercase())
    distinct = rows.unique(pl.exclude(ROW), keep="first", maintain_order=True)
    batch.findings.reject(
        distinct.filter(~pl.struct(FILE, "key").is_first_distinct()),
        "resource_id",
        lambda row: f"{row['resource_id']} is on an earlier row with other values. Keep one.",
    )
    known = {resource.code.upper(): resource for resource in ledger.lock_resources().values()}
    scs = ensure_organisations(
        actor=batch.actor, now=batch.now, kind=OrganisationKind.SC, codes=rows["sc"]
    )
    entries, added = [], 0
    latest = rows.unique("key", keep="last", maintain_order=True)
    for row in latest.iter_rows(named=True):
        resource = known.get(row["key"]) or Resource(code=row["resource_id"])
        before = trail.snapshot(resource) if resource.pk else {}
        kept = ("sc", "technology") if resource.pk and row.get(IF_NEW) else ()
        for name, value in _fields(row, scs).items():
            if name not in kept:
                setattr(resource, name, value)
        after = trail.snapshot(resource)
        if resource.pmin_mw > resource.pmax_mw:
            fault = (
                f"PMin, {mw_text(resource.pmin_mw)}, is above PMax, {mw_text(resource.pmax_mw)}."
            )
            batch.findings.error(fault, file=row[FILE], row=row[ROW], column="pmin_mw")
        elif after != before:
            added += not before
            resource.save()
            action = "updated" if before else "created"
            entries.append(batch.entry(resource, action, before=before, after=after))
    trail.append(entries)
    return Outcome("Resources", added, len(entries) - added, latest.height - len(entries))


def _fields(row: Row, scs: dict[str, Organisation]) -> dict[str, Any]:
    """A column that the file leaves out keeps its stored value."""
    given = {
        column.name: row[column.name] for column in COLUMNS[1:] if row[column.name] is not None
    }
    megawatts = {name: from_watts(value) for name, value in given.items() if "_mw" in name}
    cleared = {name: None for name, value in given.items() if value == UNKNOWN}
    return given | megawatts | cleared | {"sc": scs[row["sc"]]}
