"""Stores long series of whole numbers, for loads that have one audit entry for all their rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl
from django.db.models import Model

from outages.platform.clock import MARKET_ZONE, from_epoch
from outages.platform.database import in_chunks, insert_rows, raw_rows
from outages.platform.files.findings import FILE, ROW
from outages.platform.files.loading import Batch, Outcome
from outages.platform.units import HOUR_SECONDS

Stored = tuple[Any, ...]


def replace_rows(
    noun: str,
    model: type[Model],
    columns: Sequence[str],
    rows: Mapping[Stored, Stored | None],
    **among: object,
) -> Outcome:
    """`rows` go from the first columns to the rest, or to None for a row to remove.

    `among` narrows the stored rows to some that include all that could be replaced.
    """
    width, table = len(next(iter(rows), ())), model._default_manager
    found = raw_rows(table.filter(**among).values_list("pk", *columns)) if rows else ()
    stored = {row[1 : 1 + width]: (row[0], row[1 + width :]) for row in found}
    news = {key: row for key, row in rows.items() if stored.get(key, (0, None))[1] != row}
    for ids in in_chunks(replaced := [stored[key][0] for key in news if key in stored]):
        table.filter(pk__in=ids).delete()
    insert_rows(model, list(columns), [key + row for key, row in news.items() if row is not None])
    return Outcome(noun, len(news) - len(replaced), len(replaced), len(rows) - len(news))


def times_of(rows: pl.DataFrame) -> dict[str, object]:
    """As the `among` of a table that has `start_at`."""
    starts = rows["start"].to_list() or [0]
    return {"start_at__range": (from_epoch(min(starts)), from_epoch(max(starts)))}


def _is_repeated(start: int) -> bool:
    """Whether it is in the first of autumn's two hours from 01:00."""
    return bool(from_epoch(start + HOUR_SECONDS).astimezone(MARKET_ZONE).fold)


def latest_by_start(rows: pl.DataFrame, batch: Batch, *owner: str) -> pl.DataFrame:
    """A file's second row for a time in autumn's repeated hour is in the second of the two."""
    is_second = ~pl.struct(FILE, *owner, "start").is_first_distinct()
    repeated = [each for each in rows.filter(is_second)["start"].unique() if _is_repeated(each)]
    shift = (is_second & pl.col("start").is_in(repeated)) * HOUR_SECONDS
    rows = rows.with_columns(pl.col("^(start|end)$") + shift)
    batch.findings.reject(
        rows.unique(pl.exclude(ROW), keep="first", maintain_order=True).filter(is_second),
        "start",
        lambda row: "An earlier row gives this time other values. Keep one.",
    )
    batch.findings.refuse_if_any()
    return rows.unique([*owner, "start"], keep="last")
