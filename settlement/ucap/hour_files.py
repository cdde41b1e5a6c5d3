"""Lists of assessed hours, in the layout of the CPUC staff's files."""

from pathlib import Path

import polars as pl

from outages.platform.files import cells
from outages.platform.files.bundles import given_at
from outages.platform.files.findings import Findings
from outages.platform.files.limits import COMMAND
from outages.platform.files.loading import read_files
from outages.platform.files.reader import Column
from outages.tariff.pieces import Integers
from settlement.ucap.formulas import merged

COLUMNS = (
    Column("START DATETIME", cells.listed_hour, pl.Int64, alias="start", labels=["Start"]),
    Column("END DATETIME", cells.listed_hour, pl.Int64, alias="end", labels=["End"]),
    Column(
        "DEMAND HOUR",
        cells.yes_or_no,
        pl.Boolean,
        optional=True,
        alias="is_assessed",
        example="TRUE",
    ),
    Column("SEASON", None, optional=True),
)


def check_order(rows: pl.DataFrame, findings: Findings) -> None:
    backwards = rows.filter(pl.col("end") < pl.col("start"))
    findings.reject(backwards, "END DATETIME", lambda row: "It is before the start.")
    findings.refuse_if_any()


def assessed(rows: pl.DataFrame) -> pl.DataFrame:
    """A list with no DEMAND HOUR column names only the assessed hours."""
    return rows.filter(pl.col("is_assessed").fill_null(True))


def read_windows(path: Path, findings: Findings) -> Integers:
    rows = read_files(given_at([path], findings), COLUMNS, findings=findings, within=COMMAND).rows
    check_order(rows, findings)
    return merged(assessed(rows).select("start", "end").iter_rows())
