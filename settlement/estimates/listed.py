"""The resources that only the NQC list knows. They had no outage, so they share the payments."""

import polars as pl

from outages.platform.files.findings import FILE, ROW
from outages.ratings.loaders import LISTED

_NOWHERE = pl.lit(0, pl.Int32).alias(FILE), pl.lit(0, pl.UInt32).alias(ROW)


def apart(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """An estimate's rows that are outages, and those that are of the NQC workbook."""
    if LISTED not in rows.columns:
        return rows, rows.clear()
    own = [LISTED, "local_area", "year", "month", "nqc_mw"]
    outages = rows.filter(pl.col(LISTED).is_null()).drop(own)
    return outages, rows.drop_nulls(LISTED).select(FILE, ROW, "resource_id", "name", *own)


def as_resources(kept: pl.DataFrame) -> pl.DataFrame:
    """The list has no PMax, so the greatest NQC stands in."""
    each = kept.group_by("resource_id", maintain_order=True).agg(
        pl.col("name").last(), pmax_mw=pl.col("watts").max()
    )
    return each.select(*_NOWHERE, "resource_id", "pmax_mw", name=pl.coalesce("name", "resource_id"))


def as_ratings(kept: pl.DataFrame) -> pl.DataFrame:
    """As the workbook's rows are read."""
    return kept.select(
        *_NOWHERE,
        "resource_id",
        "name",
        "local_area",
        pl.lit(True).alias(LISTED),
        year=pl.col("month").dt.year(),
        month=pl.col("month").cast(pl.String),
        nqc_mw=pl.col("watts").cast(pl.String),
    )
