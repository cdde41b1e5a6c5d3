"""`load nqc`, `efc`, `import_allocations` and `rmr`: a row replaces the one that it names."""

from functools import partial
from typing import Any

import polars as pl

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.platform.accounts.models import OrganisationKind
from outages.platform.accounts.services import ensure_organisations
from outages.platform.audit import trail
from outages.platform.files import cells, loading
from outages.platform.files.findings import FILE, ROW, Row
from outages.platform.files.loading import Batch, Loader, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_watts
from outages.ratings.registers import REGISTERS, Register
from outages.ratings.services import commit_rmr


def columns_of(register: Register) -> list[Column]:
    columns = {
        "resource": Column("resource_id", cells.code(64)),
        "sc": Column("sc", cells.code(32)),
        "scheduling_point": Column("scheduling_point", cells.code(64)),
        "month_date": Column("month", cells.month, pl.Date, alias="month_date"),
        "start_date": Column("start_date", cells.day, pl.Date),
        "end_date": Column("end_date", cells.day, pl.Date),
        "mw": Column(register.mw_column, cells.watts, pl.Int64, alias="mw"),
    }
    return [columns[name] for name in register.fields]


def _read(register: Register, batch: Batch) -> list[tuple[Row, dict[str, Any]]]:
    """Each row, with its values as the model takes them."""
    rows, owner = batch.rows, register.key[0]
    owners: dict[Any, Any]
    if owner == "resource":
        owners = ledger.lock_resources()
        rows = with_resources(batch, owners.values(), column="resource_id")
    else:
        owners = ensure_organisations(
            actor=batch.actor, now=batch.now, kind=OrganisationKind.SC, codes=rows["sc"]
        )
    if "end_date" in register.fields:
        batch.findings.reject(
            rows.filter(pl.col("end_date") < pl.col("start_date")),
            "end_date",
            lambda row: f"{row['end_date']} is before the start date, {row['start_date']}.",
        )
    batch.findings.refuse_if_any()
    return [
        (
            row,
            {name: row[name] for name in register.fields}
            | {owner: owners[row[owner]], "mw": from_watts(row["mw"])},
        )
        for row in rows.iter_rows(named=True)
    ]


def _latest(register: Register, batch: Batch) -> dict[tuple[object, ...], dict[str, Any]]:
    latest: dict[tuple[object, ...], dict[str, Any]] = {}
    in_file: dict[object, list[Any]] = {}
    for row, fields in _read(register, batch):
        key, values = register.identity(fields), [fields[name] for name in register.values]
        if in_file.setdefault((row[FILE], key), values) != values:
            fault = "An earlier row gives this one other values. Keep one."
            batch.findings.error(fault, file=row[FILE], row=row[ROW], column=register.mw_column)
        latest[key] = fields
    batch.findings.refuse_if_any()
    return latest


def store(register: Register, batch: Batch) -> Outcome:
    latest = _latest(register, batch)
    stored = {
        register.identity({name: getattr(row, name) for name in register.key}): row
        for row in register.rows_for(batch.actor)
    }
    added = [register.model(**fields) for key, fields in latest.items() if key not in stored]
    register.model._default_manager.bulk_create(added, batch_size=1000)
    entries = [batch.entry(row, "created", before={}, after=trail.snapshot(row)) for row in added]
    changed = []
    for key in (key for key in latest if key in stored):
        row, before = stored[key], trail.snapshot(stored[key])
        for name in register.values:
            setattr(row, name, latest[key][name])
        if (after := trail.snapshot(row)) != before:
            row.save()
            changed.append(row)
            entries.append(batch.entry(row, "updated", before=before, after=after))
    for fault in commit_rmr([*added, *changed]):
        batch.findings.warn(fault)
    trail.append(entries)
    return Outcome(register.title, len(added), len(changed), len(latest) - len(entries))


for each in REGISTERS:
    loading.register(each.kind, Loader(columns_of(each), partial(store, each)))
