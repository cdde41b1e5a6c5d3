"""Parses a long column's plainest cells all at once, to what its parser would give for each."""

from collections.abc import Callable
from contextlib import suppress

import polars as pl

from outages.platform.files import cells
from outages.platform.files.columns import Column
from outages.platform.units import HOUR_SECONDS

_FEWEST = 500
"""Fewer texts are quicker one by one."""
_ISO_TIME = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}[ T]([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?$"


def plain_values(texts: pl.Series, column: Column, context: cells.Context) -> pl.Series:
    """Null for each text that is left to the column's own parser."""
    if len(texts) >= _FEWEST and column.parse in _SHORTCUTS:
        return _SHORTCUTS[column.parse](texts, context).cast(column.dtype)
    return pl.Series(dtype=column.dtype).extend_constant(None, len(texts))


def _mrids(texts: pl.Series, context: cells.Context) -> pl.Series:
    return pl.select(pl.when(texts.str.contains(r"^[0-9]{1,64}$")).then(texts)).to_series()


def _epoch_seconds(texts: pl.Series, context: cells.Context) -> pl.Series:
    """The parser reads each day once. A day that it refuses, or when clocks change, is left."""
    days = pl.select(pl.when(texts.str.contains(_ISO_TIME)).then(texts.str.head(10))).to_series()
    midnights = {}
    for day in days.drop_nulls().unique().to_list():
        with suppress(ValueError):
            first, last = (cells.epoch_seconds(f"{day} {hour:02}:00", context) for hour in (0, 23))
            if last - first == 23 * HOUR_SECONDS:
                midnights[day] = first
    hour, minute, second = (
        texts.str.slice(e, 2).cast(pl.Int64, strict=False) for e in (11, 14, 17)
    )
    midnight = days.replace_strict(midnights, default=None, return_dtype=pl.Int64)
    return midnight + HOUR_SECONDS * hour + 60 * minute + second.fill_null(0)


_SHORTCUTS: dict[cells.Parser | None, Callable[[pl.Series, cells.Context], pl.Series]] = {
    cells.mrid: _mrids,
    cells.epoch_seconds: _epoch_seconds,
    cells.listed_hour: _epoch_seconds,
}
