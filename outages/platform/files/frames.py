"""Moves rows between the database and Polars, without holding them all as Python objects."""

from collections.abc import Mapping
from typing import Any

import polars as pl
from django.db.models import Model, QuerySet

from outages.platform.database import insert_rows, raw_batches
from outages.platform.progress import Report, silent

INSERT_ROWS = 50_000


def frame_of(rows: QuerySet[Any, Any], schema: Mapping[str, type[pl.DataType]]) -> pl.DataFrame:
    """The rows of a `values_list` query, as stored."""
    batches = (pl.DataFrame(each, schema, orient="row") for each in raw_batches(rows))
    return pl.concat([pl.DataFrame(schema=schema), *batches])


def insert_frame(
    model: type[Model], frame: pl.DataFrame, report: Report = silent, **constants: object
) -> None:
    """Its columns are named as the table's. `constants` are stored in every row."""
    same = tuple(constants.values())
    for offset in range(0, frame.height, INSERT_ROWS):
        report(offset / frame.height, f"Writing {model._meta.verbose_name_plural}")
        rows = frame.slice(offset, INSERT_ROWS).rows()
        insert_rows(model, [*frame.columns, *constants], [e + same for e in rows] if same else rows)
