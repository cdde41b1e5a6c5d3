"""`load bid_costs`: a row replaces its own resource, interval, market and product."""

from datetime import date

import polars as pl
from django.db.models import Count, Q

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.plans.subsystems import Subsystems
from outages.platform.accounts.models import Role
from outages.platform.clock import date_text
from outages.platform.files import cells, loading
from outages.platform.files.loading import Batch, Loader, Outcome
from outages.platform.files.reader import Column
from outages.platform.files.timed_rows import replace_rows
from outages.platform.units import names_text
from settlement.hourly.loaders import HOUR, placed_hours, refuse_conflicts
from settlement.other_amounts.models import BidCost, CostMarket
from settlement.other_amounts.reading import netted_in

_INTERVALS = 12
_KEY = ("trade_date", "resource", "hour_ending", "interval", "market", "product")
_MARKET = cells.one_of(CostMarket.values, dict(CostMarket.choices))
_PRODUCTS = ("energy", "ancillary", "ruc_availability")


def _store(batch: Batch) -> Outcome:
    resources = ledger.lock_resources()
    rows = placed_hours(with_resources(batch, resources.values(), column="resource_id"), batch)
    rows = rows.with_columns(pl.col("interval").fill_null(0), pl.col("product").fill_null("energy"))
    refuse_conflicts(rows, _KEY, batch, "this interval and product other amounts")
    stated = rows.select(*_KEY, "bid_cost_usd", "market_revenue_usd").iter_rows()
    days = sorted(rows["trade_date"].unique()) or [date.min]
    outcome = replace_rows(
        "Bid costs",
        BidCost,
        ("trade_date", "resource_id", *_KEY[2:], "cost_usd", "revenue_usd"),
        {row[: len(_KEY)]: row[len(_KEY) :] for row in stated},
        trade_date__range=(days[0], days[-1]),
    )
    _refuse_twice_counted(days[0], days[-1], batch)
    subsystems = Subsystems.during(days[0], days[-1])
    netted = {day: netted_in(subsystems, day) for day in days}
    named = rows.select("resource", "trade_date").unique().iter_rows()
    if codes := sorted({resources[pk].code for pk, day in named if pk not in netted[day]}):
        batch.findings.warn(
            f"Nothing is paid for {names_text(codes)} on days outside an MSS that settles net."
        )
    return outcome


def _refuse_twice_counted(first: date, last: date, batch: Batch) -> None:
    """An hour has either one row for all of it, or rows for its intervals."""
    key = "resource__code", "trade_date", "hour_ending", "market", "product"
    hours = BidCost.objects.filter(trade_date__range=(first, last)).values_list(*key)
    counts = hours.annotate(rows=Count("pk"), whole=Count("pk", filter=Q(interval=0)))
    twice = counts.filter(rows__gt=1, whole=1).order_by(*key)
    for code, day, hour, market, product, *_ in twice[:5]:
        batch.findings.error(
            f"{code} would have {market} {product} for all of hour {hour} of {date_text(day)}, and "
            "for its intervals too. Give it as it is on file.",
            file=0,
        )


_COLUMNS = (
    *HOUR,
    Column("market", _MARKET, example=CostMarket.DAY_AHEAD.value),
    Column("bid_cost_usd", cells.cents, pl.Int64, example="1200.50"),
    Column("market_revenue_usd", cells.cents, pl.Int64, example="900"),
    Column("interval", cells.whole_number(1, _INTERVALS), pl.Int64, optional=True, blank=0),
    Column("product", cells.one_of(_PRODUCTS), optional=True, blank=_PRODUCTS[0]),
)
loading.register("bid_costs", Loader(_COLUMNS, _store, roles=(Role.SETTLEMENT, Role.ADMIN)))
