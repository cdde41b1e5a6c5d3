"""Matches the resource IDs in a file to registered resources."""

from collections.abc import Iterable
from difflib import get_close_matches

import polars as pl

from outages.fleet.models import Resource
from outages.platform.files.findings import Row
from outages.platform.files.loading import Batch


def with_resources(batch: Batch, resources: Iterable[Resource], *, column: str) -> pl.DataFrame:
    """The rows with a `resource` column of primary keys. Letter case does not matter."""
    ids = {resource.code.upper(): resource.pk for resource in resources}
    rows = batch.rows.with_columns(
        resource=pl.col("resource_id")
        .str.to_uppercase()
        .replace_strict(ids, default=None, return_dtype=pl.Int64)
    )

    def explain(row: Row) -> str:
        near = get_close_matches(row["resource_id"].upper(), ids, n=1, cutoff=0.8)
        remedy = f"Did you mean {near[0]}?" if near else "Load it under `resources` first."
        return f"No resource has the ID {row['resource_id']!r}. {remedy}"

    batch.findings.reject(rows.filter(pl.col("resource").is_null()), column, explain)
    return rows
