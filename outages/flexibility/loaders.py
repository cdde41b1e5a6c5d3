"""`load system_load` and `lse_load`: readings at any spacing. A row replaces its own time."""

import polars as pl

from outages.flexibility.models import LseReading, SystemReading
from outages.flexibility.registers import KEEPERS
from outages.platform.accounts.models import OrganisationKind
from outages.platform.accounts.services import ensure_organisations
from outages.platform.files import cells, loading
from outages.platform.files.loading import Batch, Loader, Outcome
from outages.platform.files.reader import Column
from outages.platform.files.timed_rows import latest_by_start, replace_rows, times_of

_OUTPUTS = ("wind_mw", "solar_mw")


def _store_system(batch: Batch) -> Outcome:
    rows = latest_by_start(batch.rows, batch)
    if rows.select(pl.all_horizontal(pl.col(_OUTPUTS).is_null()).any()).item():
        batch.findings.warn("Rows with no wind and no solar are demand alone, not net load.")
    stated = {row[:1]: row[1:] for row in rows.select("start", "load_mw", *_OUTPUTS).iter_rows()}
    columns = ("start_at", "load_mw", *_OUTPUTS)
    return replace_rows("Readings", SystemReading, columns, stated, **times_of(rows))


def _store_lses(batch: Batch) -> Outcome:
    lses = ensure_organisations(
        actor=batch.actor, now=batch.now, kind=OrganisationKind.LSE, codes=batch.rows["lse"]
    )
    keys = {code: each.pk for code, each in lses.items()}
    rows = batch.rows.with_columns(pl.col("lse").replace_strict(keys, return_dtype=pl.Int64))
    rows = latest_by_start(rows, batch, "lse")
    stated = {row[:2]: row[2:] for row in rows.select("lse", "start", "load_mw").iter_rows()}
    columns = ("lse_id", "start_at", "load_mw")
    return replace_rows("Readings", LseReading, columns, stated, **times_of(rows))


_START = Column("start", cells.interval_start, pl.Int64, labels=["Time"])
_SYSTEM = (
    _START,
    Column("load_mw", cells.watts, pl.Int64, labels=["Current demand"]),
    *(Column(name, cells.signed_watts, pl.Int64, optional=True, example="20") for name in _OUTPUTS),
)
_OF_LSES = (Column("lse", cells.code(32)), _START, Column("load_mw", cells.signed_watts, pl.Int64))
loading.register("system_load", Loader(_SYSTEM, _store_system, roles=KEEPERS))
loading.register("lse_load", Loader(_OF_LSES, _store_lses, roles=KEEPERS))
