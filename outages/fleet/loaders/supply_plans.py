"""`load supply_plans`: a row replaces what its resource had sold to its LSE on its days."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import (
    Commitment,
    Product,
    Resource,
    Source,
    SupplyPlan,
    most_mw,
    with_versions,
)
from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.accounts.services import ensure_organisations
from outages.platform.audit import trail
from outages.platform.clock import DAY, date_text, market_date, wall_clock
from outages.platform.database import in_chunks
from outages.platform.files import cells
from outages.platform.files.findings import FILE, ROW, Findings
from outages.platform.files.loading import Batch, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_watts, mw_text
from outages.tariff.steps import Span, Steps

COLUMNS = (
    Column("resource_id", cells.code(64)),
    Column("start_date", cells.day, pl.Date),
    Column("end_date", cells.day, pl.Date),
    Column("system_mw", cells.watts, pl.Int64, labels=["System"]),
    Column("local_mw", cells.watts, pl.Int64, labels=["Local"], example="0"),
    Column("flexible_mw", cells.watts, pl.Int64, optional=True, blank=0, labels=["Flexible"]),
    Column("flexible_category", cells.whole_number(1, 3), pl.Int64, optional=True, blank=None),
    Column("lse", cells.code(32), optional=True, blank=None),
)


class Sale(NamedTuple):
    """A supply plan's content. The field names are SupplyPlan's."""

    lse: Organisation | None
    start_date: date
    end_date: date
    system_mw: Decimal
    local_mw: Decimal
    flexible_mw: Decimal
    flexible_category: int | None

    def __str__(self) -> str:
        flexible = f", {mw_text(self.flexible_mw)} flexible (category {self.flexible_category})"
        return (
            f"{self.start_date} to {self.end_date}, {self.lse or 'no named LSE'}: "
            f"{mw_text(self.system_mw)} system, {mw_text(self.local_mw)} local"
            f"{flexible if self.flexible_mw else ''}"
        )


def store(batch: Batch) -> Outcome:
    resources = ledger.lock_resources()
    with_versions(resources.values())
    rows = with_resources(batch, resources.values(), column="resource_id")
    rows = rows.unique(pl.exclude(ROW), keep="first", maintain_order=True)
    _check(rows, batch.findings)
    _check_categories(rows, resources, batch.findings)
    batch.findings.refuse_if_any()

    stored, cover = _stored_plans(), _cover_given()
    entries, removed_ids, new_plans, added, unchanged = [], [], [], 0, 0
    periods: dict[int, list[ledger.Period]] = {}
    for resource_id, sales in _sales_by_resource(rows, batch).items():
        resource, old = resources[resource_id], stored[resource_id]
        wanted = _restate(old, sales)
        gone = [sale for sale in old if sale not in wanted]
        new = [sale for sale in wanted if sale not in old]
        unchanged += len(set(sales) & set(old))
        if gone or new:
            added += sum(not any(_overlap(sale, other) for other in gone) for sale in new)
            removed_ids += [old[sale] for sale in gone]
            new_plans += [SupplyPlan(resource=resource, **sale._asdict()) for sale in new]
            before, after = ({"supply_plans": list(map(str, each))} for each in (gone, new))
            entries.append(batch.entry(resource, "plans_loaded", before=before, after=after))
            _warn_if_oversold(resource, wanted, cover[resource_id], batch.findings)
            periods[resource_id] = [_period(sale) for sale in sales if sale not in old]

    batch.report(0.5, "Writing the ledger")
    for ids in in_chunks(removed_ids):
        ledger.release(Source.PLAN, ids)
        SupplyPlan.objects.filter(pk__in=ids).delete()
    SupplyPlan.objects.bulk_create(new_plans, batch_size=1000)
    ledger.commit(each for plan in new_plans for each in ledger.commitments_of(plan))
    trail.append(entries)
    ledger.tell_of_change(periods, actor=batch.actor, now=batch.now)
    return Outcome("Supply plans", added, len(removed_ids), unchanged)


def _check(rows: pl.DataFrame, findings: Findings) -> None:
    findings.reject(
        rows.filter(pl.col("end_date") < pl.col("start_date")),
        "end_date",
        lambda row: f"{row['end_date']} is before the start date, {row['start_date']}.",
    )
    findings.reject(
        rows.filter(pl.col("flexible_mw") > 0, pl.col("flexible_category").is_null()),
        "flexible_category",
        lambda row: "Flexible MW need a category: 1, 2 or 3.",
    )
    buyer = (FILE, "resource", pl.col("lse").str.to_lowercase())
    sold_until = pl.col("end_date").cum_max().shift().over(buyer)
    findings.reject(
        rows.drop_nulls("resource")
        .sort("start_date", maintain_order=True)
        .filter(pl.col("start_date") <= sold_until),
        "start_date",
        lambda row: (
            f"Another row for {row['resource_id']} and the same LSE covers {row['start_date']}. "
            "Merge the two, or give them different LSEs."
        ),
    )


def _check_categories(
    rows: pl.DataFrame, resources: Mapping[int, Resource], findings: Findings
) -> None:
    """1 is the highest. A resource with no category on file is taken at its plan's word."""
    sold = rows.filter(pl.col("flexible_mw") > 0, pl.col("start_date") <= pl.col("end_date"))
    for row in sold.drop_nulls(["resource", "flexible_category"]).iter_rows(named=True):
        period = wall_clock(row["start_date"]), wall_clock(row["end_date"], 24)
        able = max(v.best_category or 1 for _, _, v in resources[row["resource"]].during(*period))
        if row["flexible_category"] < able:
            fault = f"{row['resource_id']} can meet category {able} at the highest."
            findings.error(fault, file=row[FILE], row=row[ROW], column="flexible_category")


def _stored_plans() -> dict[int, dict[Sale, int]]:
    stored: dict[int, dict[Sale, int]] = defaultdict(dict)
    for plan in SupplyPlan.objects.select_related("lse").order_by("pk"):
        stored[plan.resource_id][Sale(*(getattr(plan, name) for name in Sale._fields))] = plan.pk
    return stored


def _cover_given() -> dict[int, list[Span]]:
    spans = defaultdict(list)
    for move in Commitment.objects.exclude(product=Product.FLEXIBLE).exclude(source=Source.PLAN):
        spans[move.resource_id].append(move.span)
    return spans


def _sales_by_resource(rows: pl.DataFrame, batch: Batch) -> dict[int, list[Sale]]:
    lses = ensure_organisations(
        actor=batch.actor, now=batch.now, kind=OrganisationKind.LSE, codes=rows["lse"].drop_nulls()
    )
    sales = defaultdict(list)
    for row in rows.iter_rows(named=True):
        system, local, flexible = (from_watts(row[name] or 0) for name in Sale._fields[3:6])
        category = row["flexible_category"] if flexible else None
        dates = row["start_date"], row["end_date"]
        sales[row["resource"]].append(
            Sale(lses.get(row["lse"]), *dates, system, local, flexible, category)
        )
    return sales


def _overlap(one: Sale, other: Sale) -> bool:
    same_days = one.start_date <= other.end_date and other.start_date <= one.end_date
    return same_days and one.lse == other.lse


def _restate(stored: Iterable[Sale], sales: Iterable[Sale]) -> list[Sale]:
    """Lay each sale over those before it, which keep only their other days."""
    result = list(stored)
    for sale in sales:
        for old in [each for each in result if _overlap(each, sale)]:
            result.remove(old)
            if old.start_date < sale.start_date:
                result.append(old._replace(end_date=sale.start_date - DAY))
            if old.end_date > sale.end_date:
                result.append(old._replace(start_date=sale.end_date + DAY))
        result.append(sale)
    return result


def _period(sale: Sale) -> ledger.Period:
    return wall_clock(sale.start_date), wall_clock(sale.end_date, 24)


def _warn_if_oversold(
    resource: Resource, sales: list[Sale], cover: list[Span], findings: Findings
) -> None:
    """History is loaded as it is, even where it leaves a MW promised twice."""
    spans = [(*_period(sale), sale.system_mw + sale.local_mw) for sale in sales]
    period = min(span[0] for span in spans), max(span[1] for span in spans)
    spare = resource.curve(most_mw, *period) - Steps.total(spans + cover, *period)
    if spare.lowest_mw < 0:
        findings.warn(
            f"{resource} has committed {mw_text(-spare.lowest_mw)} more than its PMax on "
            f"{date_text(market_date(spare.lowest_at))}. Only its PMax is assessed."
        )
