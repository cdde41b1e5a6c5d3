"""`load net_load`, `ucap_hours` and `dynamic_limits`. A load has one audit entry for all rows."""

from typing import Any

import polars as pl

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.platform.accounts.models import Role
from outages.platform.clock import from_epoch, time_text
from outages.platform.database import raw_rows
from outages.platform.files import cells, loading
from outages.platform.files.loading import Batch, Loader, Outcome
from outages.platform.files.reader import Column
from outages.platform.files.timed_rows import latest_by_start, replace_rows
from outages.platform.units import HOUR_SECONDS, count_text
from settlement.ucap import hour_files
from settlement.ucap.models import DynamicLimit, ListedHour, NetLoad

INTERVAL_SECONDS, LONGEST_ROW_HOURS = 300, 24 * 31
Numbers = tuple[int, ...]


def store_net_load(batch: Batch) -> Outcome:
    hour = pl.col("start") // HOUR_SECONDS * HOUR_SECONDS
    if batch.rows["reserves_mw"].has_nulls():
        batch.findings.warn("There is no reserves_mw column, so reserves are taken as 0 MW.")
    total = (pl.col("net_load_mw") + pl.col("reserves_mw").fill_null(0)).sum()
    hours = latest_by_start(batch.rows, batch).group_by(hour).agg(total, pl.len())
    rows = {row[:1]: row[1:] for row in hours.iter_rows()}
    _warn_of_thinner_hours(batch, rows)
    return replace_rows("Hours of net load", NetLoad, ("start_at", "total_w", "intervals"), rows)


def _warn_of_thinner_hours(batch: Batch, rows: dict[Numbers, Any]) -> None:
    """Only an hour's mean is kept, so a file with a part of the hour cannot add to it."""
    stored = raw_rows(NetLoad.objects.filter(intervals__gt=1).values_list("start_at", "intervals"))
    thinner = [start for start, count in stored if (start,) in rows and rows[start,][1] < count]
    if thinner:
        batch.findings.warn(
            f"This replaces {count_text(len(thinner), 'hour')} with fewer rows than were on file, "
            f"first at {time_text(from_epoch(min(thinner)))}. "
            "Only the new rows count, so load all of an hour's rows together."
        )


def store_hours(batch: Batch) -> Outcome:
    hour_files.check_order(batch.rows, batch.findings)
    batch.findings.reject(
        batch.rows.filter(
            (pl.col("start") % HOUR_SECONDS + pl.col("end") % HOUR_SECONDS > 0)
            | (pl.col("end") - pl.col("start") > LONGEST_ROW_HOURS * HOUR_SECONDS)
        ),
        "START DATETIME",
        lambda row: "A row runs from one whole hour to another, and for at most 31 days.",
    )
    batch.findings.refuse_if_any()
    rows: dict[Numbers, Numbers | None] = {
        (hour,): None if is_assessed is False else ()
        for start, end, is_assessed in batch.rows.select("start", "end", "is_assessed").iter_rows()
        for hour in range(start, end, HOUR_SECONDS)
    }
    return replace_rows("Assessed hours", ListedHour, ("start_at",), rows)


def store_limits(batch: Batch) -> Outcome:
    rows = with_resources(batch, ledger.lock_resources().values(), column="resource_id")
    rows = rows.with_columns(pl.col("end").fill_null(pl.col("start") + INTERVAL_SECONDS))
    batch.findings.reject(
        rows.filter(pl.col("end") <= pl.col("start")),
        "end",
        lambda row: "It must be after the start.",
    )
    latest = latest_by_start(rows.drop("resource_id"), batch, "resource")
    limits: dict[Numbers, Any] = {
        row[:2]: row[2:]
        for row in latest.select("resource", "start", "end", "limit_mw").iter_rows()
    }
    columns = ("resource_id", "start_at", "end_at", "limit_mw")
    return replace_rows("Dynamic limits", DynamicLimit, columns, limits)


START = Column("start", cells.interval_start, pl.Int64)
NET_LOAD = (
    START,
    Column("net_load_mw", cells.signed_watts, pl.Int64),
    Column("reserves_mw", cells.watts, pl.Int64, optional=True, example="100"),
)
LIMITS = (
    Column("resource_id", cells.code(64)),
    START,
    Column("limit_mw", cells.watts, pl.Int64),
    Column("end", cells.epoch_seconds, pl.Int64, optional=True, blank=None),
)
KEEPERS = (Role.SETTLEMENT, Role.ADMIN)
loading.register("net_load", Loader(NET_LOAD, store_net_load, roles=KEEPERS))
loading.register("ucap_hours", Loader(hour_files.COLUMNS, store_hours, roles=KEEPERS))
loading.register("dynamic_limits", Loader(LIMITS, store_limits, roles=KEEPERS))
