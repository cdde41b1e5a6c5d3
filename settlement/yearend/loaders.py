"""`load load_shares`: a row replaces the one for its year and LSE."""

from decimal import Decimal

import polars as pl

from outages.platform.accounts.models import OrganisationKind
from outages.platform.accounts.services import ensure_organisations
from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.platform.files import cells, loading
from outages.platform.files.findings import FILE, ROW
from outages.platform.files.loading import Batch, Loader, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_watts
from settlement.yearend.models import MAX_MWH, LoadShare
from settlement.yearend.services import set_share


def _kwh(text: str, context: cells.Context) -> int:
    if not 0 <= (mwh := cells.number(text, context)) <= MAX_MWH:
        raise ValueError(f"Give a value from 0 to {MAX_MWH:,} MWh.")
    return round(mwh * 1000)


COLUMNS = (
    Column("year", cells.whole_number(FIRST_YEAR, LAST_YEAR), pl.Int64),
    Column("lse", cells.code(32)),
    Column("load_mwh", _kwh, pl.Int64),
    Column("flexible_obligation_mw", cells.watts, pl.Int64, optional=True, blank=0),
)


def store(batch: Batch) -> Outcome:
    rows = batch.rows.with_columns(key=pl.col("lse").str.to_uppercase())
    distinct = rows.unique(pl.exclude(ROW, "lse"), keep="first", maintain_order=True)
    batch.findings.reject(
        distinct.filter(~pl.struct(FILE, "year", "key").is_first_distinct()),
        "lse",
        lambda row: f"An earlier row gives {row['lse']} other figures for {row['year']}. Keep one.",
    )
    batch.findings.refuse_if_any()
    lses = ensure_organisations(
        actor=batch.actor, now=batch.now, kind=OrganisationKind.LSE, codes=rows["lse"]
    )
    stored = LoadShare.objects.values_list("pk", "load_mwh", "flexible_obligation_mw")
    before, latest = set(stored), rows.unique(["year", "key"], keep="last", maintain_order=True)
    for row in latest.iter_rows(named=True):
        flexible = row["flexible_obligation_mw"]
        set_share(
            actor=batch.actor,
            now=batch.now,
            year=row["year"],
            lse=lses[row["lse"]],
            load_mwh=Decimal(row["load_mwh"]).scaleb(-3),
            flexible_obligation_mw=None if flexible is None else from_watts(flexible),
            reason=str(batch.load),
        )
    after = set(stored.all())
    added, touched = len(after) - len(before), len(after - before)
    return Outcome("Load shares", added, touched - added, latest.height - touched)


loading.register("load_shares", Loader(COLUMNS, store))
