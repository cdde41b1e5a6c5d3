"""`load operator_amounts`: a row replaces the one for its month, resource and product."""

import polars as pl

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.files import cells, loading
from outages.platform.files.findings import FILE, ROW
from outages.platform.files.loading import Batch, Loader, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_cents
from settlement.availability.units import COMBINED, FLEXIBLE, GENERIC
from settlement.comparison.models import OperatorAmount

KEY, AMOUNTS = ("month", "resource", "product"), ("charge_usd", "payment_usd")


def _cents(sign: int) -> cells.Parser:
    def parse(text: str, context: cells.Context) -> int:
        if (cents := cells.cents(text, context)) * sign < 0:
            raise ValueError("Charges are positive and payments negative.")
        return cents

    return parse


COLUMNS = (
    Column("month", cells.month, pl.Date),
    Column("resource_id", cells.code(64)),
    Column("product", cells.one_of((GENERIC, FLEXIBLE, COMBINED)), example=GENERIC),
    Column("charge_usd", _cents(1), pl.Int64, blank=0, labels=["Charge"], example="1234.50"),
    Column("payment_usd", _cents(-1), pl.Int64, blank=0, labels=["Payment"], example="0"),
    *(Column(name, None, optional=True) for name in ("sc", "obligation_mw", "availability_pct")),
)


def store(batch: Batch) -> Outcome:
    resources = ledger.lock_resources()
    rows = with_resources(batch, resources.values(), column="resource_id").drop_nulls("resource")
    distinct = rows.unique(pl.exclude(ROW, "resource_id"), keep="first", maintain_order=True)
    batch.findings.reject(
        distinct.filter(~pl.struct(FILE, *KEY).is_first_distinct()),
        "resource_id",
        lambda row: (
            "An earlier row gives this month, resource and product other amounts. Keep one."
        ),
    )
    batch.findings.refuse_if_any()
    months = OperatorAmount.objects.filter(month_date__in=rows["month"].unique().to_list())
    stored = {(each.month_date, each.resource_id, each.product): each for each in months}
    latest, added, entries = rows.unique(KEY, keep="last", maintain_order=True), [], []
    for row in latest.iter_rows(named=True):
        month, pk, product = key = tuple(row[name] for name in KEY)
        amount = stored.get(key) or OperatorAmount(month_date=month, product=product)
        amount.resource = resources[pk]
        before = trail.snapshot(amount) if amount.pk else {}
        amount.charge_usd, amount.payment_usd = (from_cents(row[name]) for name in AMOUNTS)
        if (after := trail.snapshot(amount)) != before:
            entries.append(
                batch.entry(resources[pk], "operator_amount_loaded", before=before, after=after)
            )
            if before:
                amount.save()
            else:
                added.append(amount)
    OperatorAmount.objects.bulk_create(added, batch_size=1000)
    trail.append(entries)
    changed = len(entries) - len(added)
    return Outcome("Operator's amounts", len(added), changed, latest.height - len(entries))


loading.register("operator_amounts", Loader(COLUMNS, store, roles=(Role.SETTLEMENT, Role.ADMIN)))
