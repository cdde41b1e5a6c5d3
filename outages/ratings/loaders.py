"""CAISO's NQC workbook, as `nqc`. It also gives each resource its local area."""

import re
from collections import defaultdict
from dataclasses import replace

import polars as pl

from outages.fleet import ledger
from outages.fleet.loaders.matching import nearest
from outages.fleet.loaders.resources import local_area
from outages.fleet.models import Resource
from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.platform.files import cells, loading
from outages.platform.files.findings import FILE, ROW, Findings
from outages.platform.files.limits import Unreadable
from outages.platform.files.loading import Batch, Outcome
from outages.platform.files.reader import Column, Layout, StandIns
from outages.platform.units import count_text
from outages.ratings import unregistered
from outages.ratings.local_areas import set_areas
from outages.ratings.registers import NQC
from outages.registers import loaders as registers

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
LISTED = "listed"
MOST_NAMED = 5


def _choose_sheet(names: list[str], given: StandIns) -> tuple[str, StandIns] | None:
    """The workbook's other sheets have the same columns, for units that are not yet online."""
    found = (re.fullmatch(r"(\d{4})_nqc(_list)?", cells.slug(name)) for name in names)
    years = {each[1]: name for each, name in zip(found, names, strict=True) if each}
    if not years:
        return None
    year = given.get("year") or (next(iter(years)) if len(years) == 1 else "")
    if year not in years:
        raise Unreadable(f"Its NQC lists are for {' and '.join(years)}. Give one such as the year.")
    return years[year], {"year": year}


def _mw_text(text: str, context: cells.Context) -> str:
    return str(registers.columns_of(NQC)["mw"].parse(text, context))  # type: ignore[misc]


def _by_month(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    index = [FILE, ROW, "resource_id", "name", "local_area", "year"]
    months = rows.unpivot(list(MONTHS), index=index, variable_name="title", value_name="nqc_mw")
    number = pl.col("title").replace_strict(MONTHS, range(1, 13))
    return (
        months.drop_nulls("nqc_mw")
        .with_columns(pl.lit(True).alias(LISTED), month=pl.date("year", number, 1).cast(pl.String))
        .drop("title")
        .sort(ROW, "month")
    )


LAYOUT = Layout(
    name="CAISO's NQC workbook",
    marks=frozenset({"resource_id", "jan", "dec"}),
    columns=(
        Column("Resource ID", cells.code(64)),
        Column("Local Area", local_area, optional=True, blank=None),
        Column("Generator Name", cells.words(200), optional=True, blank=None, alias="name"),
        *(Column(name.upper(), _mw_text, blank=None) for name in MONTHS),
        Column(
            "year",
            cells.whole_number(FIRST_YEAR, LAST_YEAR),
            pl.Int64,
            if_missing="No sheet is named as `2026 NQC List` is. Give the year with --year, or in "
            "the upload's year field.",
        ),
    ),
    convert=_by_month,
    choose_sheet=_choose_sheet,
)


def store(batch: Batch) -> Outcome:
    """The list is of all CAISO, so a resource that is not registered here is no error."""
    if LISTED not in batch.rows.columns:
        return registers.store(NQC, batch)
    known = {each.code.upper(): each for each in ledger.lock_resources().values()}
    code = pl.col("resource_id").str.to_uppercase()
    is_foreign = pl.col(LISTED).fill_null(False) & ~code.is_in(list(known))
    rows = batch.rows.filter(~is_foreign)
    kept = unregistered.keep(batch.rows.filter(is_foreign), rated=rows, findings=batch.findings)
    foreign = batch.rows.filter(is_foreign)["resource_id"].unique(maintain_order=True).to_list()
    if foreign:
        unlisted = known.keys() - set(rows.select(code).to_series())
        named = [
            f"{each} (did you mean {near}?)" if (near := nearest(each, unlisted)) else each
            for each in foreign[:MOST_NAMED]
        ]
        batch.findings.warn(
            f"Left out as not registered: {count_text(len(foreign), 'resource')}, "
            f"such as {', '.join(named)}."
        )
        batch.findings.warn("Register those and load the list again. An estimate does it itself.")
    outcome = registers.store(NQC, replace(batch, rows=rows))
    areas: dict[Resource, dict[int, str]] = defaultdict(dict)
    for key, year, area in rows.select(code, "year", "local_area").drop_nulls().iter_rows():
        areas[known[key]][year] = area
    if changed := set_areas(batch, areas):
        batch.findings.warn(f"It sets the local area of {count_text(changed, 'resource')}.")
    return replace(outcome, changed=outcome.changed + changed, besides=kept)


loading.register(NQC.kind, replace(registers.loader_of(NQC), store=store, layouts=(LAYOUT,)))
