"""An SC's upload of substitutions. Each row is a request, filed as its form would file it."""

import polars as pl
from django.db.models import Q

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import Resource
from outages.fleet.shares import Share
from outages.platform.accounts.actors import Actor
from outages.platform.clock import from_epoch, period_text
from outages.platform.errors import NotFound, RuleBroken
from outages.platform.files import cells
from outages.platform.files.findings import Row
from outages.platform.files.loading import Batch, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_watts, mw_text
from outages.requests.models import Outage
from outages.requests.selectors import outages_for
from substitution.models import CoveredProduct, Market, Status, Substitute
from substitution.rules import Cover
from substitution.services import file_substitution

MOST_ROWS = 500
SHARED_COLUMNS = (
    Column("outage_mrid", cells.code(64)),
    Column("substitute_id", cells.code(64), alias="resource_id"),
    Column("start", cells.epoch_seconds, pl.Int64),
    Column("end", cells.epoch_seconds, pl.Int64),
    Column("product", cells.one_of(CoveredProduct.values)),
    Column("mw", cells.watts, pl.Int64),
)
"""With the `load` kind."""
COLUMNS = (
    *SHARED_COLUMNS,
    Column("market", cells.one_of(Market.values), optional=True, blank=None),
)
TITLES = {"outage": "outage_mrid", "substitutes": "substitute_id"} | {
    name: name for name in ("start", "end", "product", "market")
}


def store(batch: Batch) -> Outcome:
    resources = Resource.objects.in_bulk()
    rows = with_resources(batch, resources.values(), column="substitute_id").drop_nulls("resource")
    if rows.height > MOST_ROWS:
        raise RuleBroken.because("too_large", f"File at most {MOST_ROWS} requests at a time.")
    outages = {name: _outage(batch.actor, name) for name in rows["outage_mrid"].unique()}
    ledger.lock_linked([*rows["resource"], *(e.resource_id for e in outages.values() if e)])
    filed, unchanged = [], 0
    for done, row in enumerate(rows.iter_rows(named=True)):
        batch.report(done / rows.height, "Checking each request")
        cover = _cover(row, resources[row["resource"]])
        with batch.findings.refusals_at(row, TITLES):
            if not (outage := outages[row["outage_mrid"]]):
                message = f"You have no outage with the MRID or number {row['outage_mrid']}."
                raise NotFound.because("not_found", message, field="outage")
            if _is_on_file(outage, cover):
                unchanged += 1
                continue
            new = file_substitution(actor=batch.actor, now=batch.now, outage=outage, cover=cover)
            filed.append(
                f"{cover.shares[0].resource} for {outage}: {mw_text(cover.shares[0].mw)}, "
                f"{period_text(new.start_at, new.end_at)}. It is {new.status_text}."
            )
    return Outcome("Substitutions", len(filed), 0, unchanged, examples=filed)


def _outage(actor: Actor, name: str) -> Outage | None:
    """One filed here goes by the MRID that it states, or by its number."""
    own = outages_for(actor)
    numbered = Q(pk=int(name), mrid=None) if name.isdecimal() else Q(pk=None)
    return own.filter(Q(mrid=name) | Q(stated_mrid=name)).first() or own.filter(numbered).first()


def _cover(row: Row, unit: Resource) -> Cover:
    return Cover(
        market=row["market"] or Market.DAY_AHEAD,
        product=row["product"],
        start_at=from_epoch(row["start"]),
        end_at=from_epoch(row["end"]),
        shares=[Share(unit, from_watts(row["mw"]))],
    )


def _is_on_file(outage: Outage, cover: Cover) -> bool:
    """With the period that it asked for, or the one that it was widened to."""
    return Substitute.objects.filter(
        Q(substitution__requested_start_at=cover.start_at)
        | Q(substitution__start_at=cover.start_at),
        Q(substitution__requested_end_at=cover.end_at) | Q(substitution__end_at=cover.end_at),
        resource=cover.shares[0].resource,
        mw=cover.shares[0].mw,
        substitution__outage=outage,
        substitution__product=cover.product,
        substitution__status__in=(Status.SUBMITTED, Status.APPROVED),
    ).exists()
