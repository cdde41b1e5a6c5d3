"""Writes a result, in its caller's transaction, and refuses one whose money does not add up."""

from datetime import datetime
from typing import Any

from django.db.models import Sum

from outages.platform.database import insert_records
from outages.platform.errors import Conflict
from outages.platform.units import usd_text
from settlement.statements.computing.amounts import Result
from settlement.statements.models import (
    Allocation,
    BackstopLine,
    Difference,
    Line,
    MissedOffer,
    OtherLine,
    Run,
    Sheet,
)

PARTS: tuple[Any, ...] = (Line, Allocation, BackstopLine, Difference, MissedOffer, Sheet, OtherLine)
"""A run's tables besides its pools, each after those that it points to."""
MANY_ROWS = 20
"""More lines than this go in the quick way, unless differences need their IDs."""


def store(run: Run, result: Result, *, now: datetime) -> None:
    run.finished_at, run.revises, run.basis = now, result.revises, result.basis
    run.windows, run.values, run.notes = result.windows, result.values, result.notes
    run.save()
    for pool in result.pools:
        pool.run = run
        pool.save()
    for line in result.lines:
        line.pool_id = line.pool.pk
    parts: tuple[list[Any], ...] = (
        result.lines,
        result.allocations,
        result.backstop,
        result.differences,
        result.missed,
        result.sheets,
        result.others,
    )
    for model, rows in zip(PARTS, parts, strict=True):
        for row in rows:
            row.run = run
        if len(rows) > MANY_ROWS and model in (Line, Sheet) and not result.differences:
            insert_records(model, rows)
        else:
            model.objects.bulk_create(rows, batch_size=500)
    require_balance(run)


def require_balance(run: Run) -> None:
    """From the rows as stored. A constraint already holds each pool's own four totals together."""
    for pool in run.pools.all():
        sums = pool.lines.aggregate(charges=Sum("charge_usd"), payments=Sum("payment_usd"))
        charges, payments = sums["charges"] or 0, sums["payments"] or 0
        shared = pool.allocations.aggregate(total=Sum("amount_usd"))["total"]
        agrees = (charges, payments) == (pool.charges_usd, pool.payments_usd)
        credits = run.otherlines.filter(pool=pool.product).exclude(net_usd=0)
        credited = credits.aggregate(total=Sum("net_usd"))["total"]
        if not agrees or not {shared, credited} <= {None, -pool.closing_usd}:
            message = (
                f"The {pool.product} pool does not balance: it opens with "
                f"{usd_text(pool.opening_usd)}, its lines charge {usd_text(charges)} and pay "
                f"{usd_text(-payments)}, and it closes with {usd_text(pool.closing_usd)}."
            )
            raise Conflict.because("unbalanced", message)
    for pk, net in run.backstoplines.values_list("designation").annotate(Sum("net_usd")):
        if net:
            message = f"The charges for designation {pk} miss its payment by {usd_text(net)}."
            raise Conflict.because("unbalanced", message)
