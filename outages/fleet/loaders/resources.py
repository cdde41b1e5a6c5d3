"""`load resources`: adds resources and their dated versions, and corrects known ones.

A row with no date corrects the latest version. Beside dated rows of the same resource in the same
file, it is the version before them.
"""

from collections import defaultdict
from datetime import date
from itertools import groupby
from typing import Any

import polars as pl

from outages.fleet import ledger, versions
from outages.fleet.areas import area_name
from outages.fleet.loaders.oasis import IF_NEW
from outages.fleet.models import (
    MAX_STARTUP_MINUTES,
    TRAITS,
    Resource,
    Technology,
    Zone,
    with_versions,
)
from outages.fleet.versions import DATE, Version
from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.accounts.services import ensure_organisations
from outages.platform.audit import trail
from outages.platform.clock import DAY
from outages.platform.files import cells
from outages.platform.files.findings import FILE, ROW, Findings, Row
from outages.platform.files.loading import Batch, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_watts
from outages.tariff import formats

UNKNOWN = -1
"""An empty cell, which clears the value. Null is for a column that the file leaves out."""


def _contract_hours(text: str, context: cells.Context) -> object:
    formats.weekly_hours(text)
    return cells.words(200)(text, context)


def local_area(text: str, context: cells.Context) -> object:
    return cells.words(64)(area_name(text), context)


def _later_flag(title: str, label: str) -> Column:
    options: dict[str, Any] = {"optional": True, "blank": False, "in_template": False}
    return Column(title, cells.yes_or_no, pl.Boolean, labels=[label], **options)


COLUMNS = (
    Column("resource_id", cells.code(64)),
    Column("name", cells.words(200), example="Mesa 1"),
    Column("sc", cells.code(32)),
    Column("technology", cells.one_of(Technology.values), example="gas"),
    Column("pmax_mw", cells.watts, pl.Int64, blank=None),
    Column("pmin_mw", cells.signed_watts, pl.Int64, optional=True, blank=0),
    Column(
        "startup_minutes",
        cells.whole_number(0, MAX_STARTUP_MINUTES),
        pl.Int64,
        optional=True,
        blank=0,
        labels=["Start-up time (minutes)"],
    ),
    Column("local_area", local_area, optional=True, blank=""),
    Column("bus", cells.words(64), optional=True, blank=""),
    Column(
        "non_resource_specific",
        cells.yes_or_no,
        pl.Boolean,
        optional=True,
        blank=False,
        labels=["Non-resource-specific import"],
    ),
    Column("scheduling_point", cells.code(64), optional=True, blank=""),
    Column(
        "ramp_mw_per_minute",
        cells.watts,
        pl.Int64,
        optional=True,
        blank=UNKNOWN,
        labels=["Ramp rate (MW a minute)"],
    ),
    Column("storage_mwh", cells.watts, pl.Int64, optional=True, blank=UNKNOWN),
    Column(
        "flexible_category",
        cells.whole_number(1, 3),
        pl.Int64,
        optional=True,
        blank=UNKNOWN,
        labels=["Highest flexible category that it can meet"],
    ),
    Column("use_limited", cells.yes_or_no, pl.Boolean, optional=True, blank=False),
    Column(
        "rated_by_output",
        cells.yes_or_no,
        pl.Boolean,
        optional=True,
        blank=False,
        labels=["Rated by historical output"],
    ),
    Column(
        "contract_hours",
        _contract_hours,
        optional=True,
        blank="",
        labels=["Hours of a subset-of-hours contract"],
    ),
    _later_flag("supports_export", "Supports an export"),
    _later_flag("regulation_only", "Regulation-only storage"),
    _later_flag("distributed", "Distributed generation"),
    _later_flag("pseudo_tie", "Pseudo-tie"),
    Column(
        "zone",
        cells.one_of(Zone.values, dict(Zone.choices)),
        optional=True,
        blank="",
        in_template=False,
        labels=["Side of Path 26"],
    ),
    Column(
        DATE,
        cells.day,
        pl.Date,
        optional=True,
        blank=None,
        in_template=False,
        labels=["Changes from"],
    ),
)


def store(batch: Batch) -> Outcome:
    rows = batch.rows.with_columns(key=pl.col("resource_id").str.to_uppercase())
    distinct = rows.unique(pl.exclude(ROW), keep="first", maintain_order=True)
    batch.findings.reject(
        distinct.filter(~pl.struct(FILE, "key", DATE).is_first_distinct()),
        "resource_id",
        lambda row: (
            f"{row['resource_id']} is on an earlier row with other values. Keep one, or give "
            f"each its own {DATE}."
        ),
    )
    known = {each.code.upper(): each for each in with_versions(ledger.lock_resources().values())}
    scs = ensure_organisations(
        actor=batch.actor, now=batch.now, kind=OrganisationKind.SC, codes=rows["sc"]
    )
    by_key: dict[str, list[Row]] = defaultdict(list)
    for row in distinct.iter_rows(named=True):
        by_key[row["key"]].append(row)
    entries, periods, added = [], {}, 0
    for key, own in by_key.items():
        resource = known.get(key) or Resource(code=own[0]["resource_id"], sc=scs[own[0]["sc"]])
        old = versions.stated(resource)
        new = _laid_over(old, own, scs, is_known=key in known)
        name = max(reversed(own), key=lambda row: (row[FILE], row[DATE] or date.min))["name"]
        if not _is_sound(new, own, batch.findings) or (new, name) == (old, resource.name):
            continue
        before = versions.state(resource) if key in known else {}
        resource.name = name
        versions.store(resource, new)
        action, added = "updated" if before else "created", added + (not before)
        entries.append(batch.entry(resource, action, before=before, after=versions.state(resource)))
        if before and new != old:
            periods[resource.pk] = [versions.changed_period(old, new)]
    trail.append(entries)
    ledger.tell_of_change(periods, actor=batch.actor, now=batch.now)
    return Outcome("Resources", added, len(entries) - added, len(by_key) - len(entries))


def _laid_over(
    found: list[Version], rows: list[Row], scs: dict[str, Organisation], *, is_known: bool
) -> list[Version]:
    for _, in_file in groupby(rows, key=lambda row: row[FILE]):
        own = sorted(in_file, key=lambda row: row[DATE] or date.min)
        first_date = next((row[DATE] for row in own if row[DATE]), None)
        for row in own:
            traits = _traits(row, scs)
            if is_known and row.get(IF_NEW):
                del traits["sc"], traits["technology"]
            if not is_known:
                found, is_known = [{**found[0], **traits, DATE: row[DATE]}], True
            elif row[DATE]:
                found = versions.from_date(found, row[DATE], traits)
            elif first_date and (found[0][DATE] or date.min) >= first_date:
                found = [{**found[0], **traits, DATE: None}, *found]
            else:
                position = versions.position_on(found, first_date - DAY) if first_date else -1
                found = versions.corrected(found, position, traits)
    return found


def _is_sound(found: list[Version], rows: list[Row], findings: Findings) -> bool:
    by_date = {row[DATE]: row for row in rows}
    faults = [
        (by_date.get(version[DATE], rows[-1]), problem.field, problem.message)
        for version, problem in versions.faults(found)
    ]
    for row in (row for row in rows if row["pmax_mw"] is None):
        version = found[versions.position_on(found, row[DATE] or date.max)]
        if not (version["scheduling_point"] or version["non_resource_specific"]):
            fault = "The cell is empty, and needs a value. Only an import may have no PMax."
            faults.append((row, "pmax_mw", fault))
    for row, column, message in faults:
        findings.error(message, file=row[FILE], row=row[ROW], column=column)
    return not faults


def _traits(row: Row, scs: dict[str, Organisation]) -> dict[str, Any]:
    """A column that the file leaves out keeps its stored value."""
    given = {"pmax_mw": 0} | {name: row[name] for name in TRAITS if row[name] is not None}
    megawatts = {name: from_watts(value) for name, value in given.items() if "_mw" in name}
    cleared = {
        name: None for name, value in given.items() if value == UNKNOWN and name != "pmin_mw"
    }
    return given | megawatts | cleared | {"sc": scs[row["sc"]]}
