"""A Parquet file as CSV. It runs `apart`."""

import io

import polars as pl

from outages.platform.files import apart
from outages.platform.files.limits import Unreadable


def main() -> None:
    apart.answer(_as_csv)


def _as_csv(content: bytes, most_rows: str) -> bytes:
    try:
        table = pl.scan_parquet(io.BytesIO(content))
        if table.select(pl.len()).collect().item() > int(most_rows):
            raise Unreadable(f"It is over the limit of {int(most_rows):,} rows. Split it.")
        columns = [
            _texts(pl.nth(position), kind)
            for position, kind in enumerate(table.collect_schema().dtypes())
        ]
        return table.select(columns).collect().write_csv().encode()
    except (pl.exceptions.PolarsError, OSError):
        raise Unreadable("The Parquet file is damaged or cut short.") from None


def _texts(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    if isinstance(kind, pl.Datetime):
        if kind.time_zone == "UTC":
            return column.dt.to_string("%Y-%m-%dT%H:%M:%SZ")
        return column.dt.to_string("%Y-%m-%d %H:%M:%S" + "%:z" * bool(kind.time_zone))
    if kind.is_float():
        return column.fill_nan(None).cast(pl.String)
    if kind.is_nested() or kind in (pl.Binary, pl.Duration):
        return pl.when(column.is_not_null()).then(pl.lit("#VALUE!")).name.keep()
    return column.cast(pl.String)
