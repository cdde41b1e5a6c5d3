"""Matches the resource IDs in a file to registered resources."""

from collections.abc import Iterable
from difflib import get_close_matches

import polars as pl

from outages.fleet.models import Resource
from outages.platform.files.findings import Row
from outages.platform.files.loading import Batch


def nearest(code: str, codes: Iterable[str]) -> str | None:
    """The ID that a mistyped one probably stands for."""
    return next(iter(get_close_matches(code.upper(), list(codes), n=1, cutoff=0.8)), None)


def with_resources(batch: Batch, resources: Iterable[Resource], *, column: str) -> pl.DataFrame:
    """The rows with a `resource` column of primary keys. Letter case does not matter."""
    ids = {resource.code.upper(): resource.pk for resource in resources}
    named = batch.rows["resource_id"].unique().drop_nulls()
    found = pl.Series([ids.get(code.upper()) for code in named], dtype=pl.Int64)
    rows = batch.rows.with_columns(
        resource=pl.col("resource_id").replace_strict(named, found, default=None)
    )

    subject, otherwise = (
        ("No resource that you can name has", "Check it against your resources.")
        if batch.actor.is_sc
        else ("No resource has", "Load it under `resources` first.")
    )

    def explain(row: Row) -> str:
        near = nearest(row["resource_id"], ids)
        remedy = f"Did you mean {near}?" if near else otherwise
        return f"{subject} the ID {row['resource_id']!r}. {remedy}"

    batch.findings.reject(rows.filter(pl.col("resource").is_null()), column, explain)
    return rows
