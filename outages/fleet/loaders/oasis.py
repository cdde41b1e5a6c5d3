"""OASIS's Master Control Area Generating Capability List, as `resources`."""

import polars as pl

from outages.fleet.models import Technology
from outages.platform.files import cells
from outages.platform.files.findings import Findings
from outages.platform.files.reader import Column, Layout
from outages.platform.units import count_text

BY_SOURCE = {
    "natural_gas": Technology.GAS,
    "water": Technology.HYDRO,
    "lesr": Technology.STORAGE,
    "sun": Technology.SOLAR,
    "wind": Technology.WIND,
    "geothermal": Technology.GEOTHERMAL,
    "biogas": Technology.BIOMASS,
    "biomass": Technology.BIOMASS,
    "uranium": Technology.NUCLEAR,
    "hybd": Technology.HYBRID,
}
IF_NEW = "if_new"
"""Marks a row whose SC and technology are only for a resource that is not yet registered."""


def _slug(text: str, context: cells.Context) -> str:
    return cells.slug(text)


def _convert(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    whole = rows.filter(pl.col("parent_resource_id").fill_null("") == "")
    if parts := rows.height - whole.height:
        findings.warn(f"Left out as parts of a parent resource: {count_text(parts, 'row')}.")
    findings.warn("The list does not mark CHP, which is exempt. Set that technology yourself.")
    sources = {name: each.value for name, each in BY_SOURCE.items()}
    technology = pl.col("energy_source").replace_strict(sources, default=Technology.OTHER.value)
    is_pump = pl.col("unit_type") == "pump"
    return whole.drop("parent_resource_id").with_columns(
        pl.lit(True).alias(IF_NEW),
        name=pl.coalesce("name", "resource_id"),
        technology=pl.when(is_pump)
        .then(pl.lit(Technology.PUMPING_LOAD.value))
        .otherwise(technology),
    )


LAYOUT = Layout(
    name="The OASIS capability list",
    marks=frozenset({"resource_id", "net_dependable_capacity"}),
    columns=(
        Column("RESOURCE_ID", cells.code(64)),
        Column("PARENT_RESOURCE_ID", cells.words(200), optional=True, blank=""),
        Column("GEN_UNIT_NAME", cells.words(200), blank=None, alias="name"),
        Column("NET_DEPENDABLE_CAPACITY", cells.watts, pl.Int64, alias="pmax_mw"),
        Column("UNIT_TYPE", _slug, optional=True, blank=""),
        Column("ENERGY_SOURCE", _slug, blank=""),
        Column(
            "sc",
            cells.code(32),
            if_missing="The list names no SC. Give one with --sc, or in the upload's SC field.",
        ),
    ),
    convert=_convert,
)
