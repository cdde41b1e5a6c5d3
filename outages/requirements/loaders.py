"""`load requirements`: a row replaces what was stored for its month and LSE."""

from decimal import Decimal

import polars as pl

from outages.platform.accounts.models import OrganisationKind, Role
from outages.platform.accounts.services import ensure_organisations
from outages.platform.files import cells
from outages.platform.files.findings import FILE, ROW
from outages.platform.files.loading import Batch, Loader, Outcome, register
from outages.platform.files.reader import Column
from outages.platform.units import from_watts
from outages.requirements.models import Requirement
from outages.requirements.services import set_requirement
from outages.tariff.months import Month


def _basis_points(text: str, context: cells.Context) -> int | None:
    return None if cells.slug(text) == "default" else int(cells.percent(text, context) * 100)


def _lse(text: str, context: cells.Context) -> object:
    return None if cells.slug(text) == "all_other_demand" else cells.code(32)(text, context)


COLUMNS = (
    Column("month", cells.month, pl.Date),
    Column("peak_demand_mw", cells.watts, pl.Int64),
    Column("lse", _lse, optional=True, blank=None),
    Column(
        "reserve_margin_pct",
        _basis_points,
        pl.Int64,
        optional=True,
        blank=None,
        labels=["Reserve margin (%)"],
    ),
)


def store(batch: Batch) -> Outcome:
    rows = batch.rows.with_columns(key=pl.col("lse").str.to_lowercase())
    distinct = rows.unique(pl.exclude(ROW, "lse"), keep="first", maintain_order=True)
    batch.findings.reject(
        distinct.filter(~pl.struct(FILE, "month", "key").is_first_distinct()),
        "month",
        lambda row: "An earlier row has the same month and LSE, with other figures. Keep one.",
    )
    batch.findings.refuse_if_any()
    lses = ensure_organisations(
        actor=batch.actor, now=batch.now, kind=OrganisationKind.LSE, codes=rows["lse"].drop_nulls()
    )
    stored = {
        (each.month_date, each.lse): (each.peak_demand_mw, each.reserve_margin_pct)
        for each in Requirement.objects.select_related("lse")
    }
    latest = rows.unique(["month", "key"], keep="last", maintain_order=True)
    added = changed = 0
    for row in latest.iter_rows(named=True):
        lse, points = lses.get(row["lse"]), row["reserve_margin_pct"]
        peak_mw = from_watts(row["peak_demand_mw"])
        margin_pct = None if points is None else Decimal(points).scaleb(-2)
        before = stored.get((row["month"], lse))
        if before != (peak_mw, margin_pct):
            added, changed = added + (before is None), changed + (before is not None)
            set_requirement(
                actor=batch.actor,
                now=batch.now,
                month=Month.of(row["month"]),
                lse=lse,
                peak_demand_mw=peak_mw,
                reserve_margin_pct=margin_pct,
                reason=str(batch.load),
            )
    return Outcome("Requirements", added, changed, latest.height - added - changed)


register("requirements", Loader(COLUMNS, store, roles=(Role.COORDINATOR, Role.ADMIN)))
