"""What the reports give as each resource's PMax, month by month."""

import re
from collections import defaultdict

import polars as pl

from outages.platform.clock import MARKET_ZONE
from outages.tariff.months import Month

Figures = dict[Month, int | None]
"""In watts. None is for an import that has no PMax."""

_IMPORT_ID, _IMPORT_NAME = r"_I_(F|NF|UC)(_|$)", r"\bimport\b"


def _is_import(code: str, name: str | None) -> bool:
    """CAISO's IDs mark a firm, non-firm or unit-contingent import after its scheduling point."""
    return bool(re.search(_IMPORT_ID, code) or re.search(_IMPORT_NAME, name or "", re.IGNORECASE))


def _month_of(seconds: pl.Expr) -> pl.Expr:
    local = pl.from_epoch(seconds).dt.replace_time_zone("UTC").dt.convert_time_zone(MARKET_ZONE.key)
    return local.dt.date().dt.month_start()


def by_month(rows: pl.DataFrame, last_month: Month) -> dict[str, Figures]:
    """The greatest in each month's rows, for the resources that have any.

    A row tells of the month of its trade date or, with none, of each month that it touches.
    """
    names = rows.select("resource_id", "name").unique().iter_rows()
    imports = [code for code, name in names if _is_import(code, name)]
    stated = rows.filter(pl.col("pmax_mw").is_not_null() | pl.col("resource_id").is_in(imports))
    start, end = pl.col("start"), pl.max_horizontal("start", pl.col("last") - 1)
    told_at = (pl.col("report_end") - 1).clip(start, end)
    horizon = pl.max_horizontal(start.max(), int(last_month.start_at.timestamp()))
    spans = stated.select(
        "resource_id",
        "pmax_mw",
        first=_month_of(pl.coalesce(told_at, start)),
        final=_month_of(pl.coalesce(told_at, pl.min_horizontal(end, horizon))),
    ).unique()
    months = spans.with_columns(month=pl.date_ranges("first", "final", "1mo")).explode("month")
    greatest = months.group_by("resource_id", "month").agg(pl.col("pmax_mw").max())
    found: dict[str, Figures] = defaultdict(dict)
    for code, day, watts in greatest.sort("month").iter_rows():
        found[code][Month.of(day)] = (watts or None) if code in imports else watts
    return dict(found)
