"""`load substitutions`: cover that was already approved, so it is not judged again."""

from collections import defaultdict
from datetime import datetime

import polars as pl

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import Commitment, Product, Resource, Source
from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.clock import from_epoch
from outages.platform.database import in_chunks
from outages.platform.files import cells
from outages.platform.files.findings import FILE, ROW, Row
from outages.platform.files.loading import Batch, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_watts
from outages.requests.models import IN_EFFECT, Outage
from outages.requests.models import Status as OutageStatus
from substitution.loaders import filings
from substitution.models import CoveredProduct, Status, Substitute, Substitution
from substitution.selectors import moves_of

COLUMNS = (
    *filings.SHARED_COLUMNS,
    Column("flexible_category", cells.whole_number(1, 3), pl.Int64, optional=True, blank=None),
)
KEY = ("outage_mrid", "resource", "product", "start")
"""A row replaces the loaded one with the same of these."""


def _outages(rows: pl.DataFrame) -> dict[str | None, Outage]:
    return {
        outage.mrid: outage
        for mrids in in_chunks(rows["outage_mrid"].unique().to_list())
        for outage in Outage.objects.filter(mrid__in=mrids).select_related("resource")
    }


def _fault(row: Row, outage: Outage | None, move: Commitment | None) -> tuple[str, str] | None:
    if outage is None or move is None:
        return (
            "outage_mrid",
            f"No outage has the MRID {row['outage_mrid']}. Load the outages first.",
        )
    if outage.status not in (*IN_EFFECT, OutageStatus.MATCHED):
        return "outage_mrid", f"{outage} is {outage.status_text}, so it cannot be covered."
    if row["resource"] == outage.resource_id:
        return "substitute_id", f"{outage.resource} cannot substitute for itself."
    if row["end"] <= row["start"]:
        return "end", "The end must be after the start."
    if move.product == Product.FLEXIBLE and not move.flexible_category:
        return "flexible_category", f"Give 1, 2 or 3: no plan of {outage.resource} has a category."
    return None


def _move(row: Row, outage: Outage, unit: Resource, owed: list[Commitment]) -> Commitment:
    """The covered resource's own commitments say whether it is local, and its usual category."""
    start_at, end_at = from_epoch(row["start"]), from_epoch(row["end"])
    during = [each for each in owed if each.start_at < end_at and each.end_at > start_at]
    product, category = Product.SYSTEM, None
    if row["product"] == CoveredProduct.FLEXIBLE:
        usual = min((c.flexible_category for c in during if c.flexible_category), default=None)
        product, category = Product.FLEXIBLE, row["flexible_category"] or usual
    elif any(each.product == Product.LOCAL for each in during):
        product = Product.LOCAL
    return Commitment(
        resource=unit,
        relieves=outage.resource,
        product=product,
        flexible_category=category,
        mw=from_watts(row["mw"]),
        start_at=start_at,
        end_at=end_at,
        source=Source.SUBSTITUTION,
        outage_id=outage.pk,
    )


def _read(batch: Batch) -> list[tuple[Row, Outage, Commitment]]:
    resources = ledger.lock_resources()
    rows = with_resources(batch, resources.values(), column="substitute_id").drop_nulls("resource")
    distinct = rows.unique(pl.exclude(ROW, "resource_id"), keep="first", maintain_order=True)
    batch.findings.reject(
        distinct.filter(~pl.struct(FILE, *KEY).is_first_distinct()),
        "mw",
        lambda row: "An earlier row has this outage, substitute, product and start. Keep one.",
    )
    outages, owed = _outages(rows), defaultdict(list)
    for ids in in_chunks(list({outage.resource_id for outage in outages.values()})):
        for each in Commitment.objects.filter(resource__in=ids):
            owed[each.resource_id].append(each)
    found = []
    for row in rows.unique(KEY, keep="last", maintain_order=True).iter_rows(named=True):
        outage = outages.get(row["outage_mrid"])
        unit = resources[row["resource"]]
        move = _move(row, outage, unit, owed[outage.resource_id]) if outage else None
        if fault := _fault(row, outage, move):
            batch.findings.error(fault[1], file=row[FILE], row=row[ROW], column=fault[0])
        elif outage and move:
            found.append((row, outage, move))
    batch.findings.refuse_if_any()
    return found


def _state(substitution: Substitution, moves: list[Commitment]) -> dict[str, object]:
    return {
        "status": substitution.status,
        "ledger": ledger.describe(moves),
        "flexible_category": next((each.flexible_category for each in moves), None),
    }


def _write(batch: Batch, share: Substitute, move: Commitment) -> Entry | None:
    """0 MW take a loaded substitution back."""
    cover, old = share.substitution, moves_of(share.substitution) if share.pk else []
    before = _state(cover, old) if share.pk else {}
    cover.status = Status.APPROVED if move.mw else Status.CANCELLED
    cover.start_at, cover.end_at, new = move.start_at, move.end_at, [move] if move.mw else []
    move.source_id = cover.pk
    if _state(cover, new) == before:
        return None
    cover.load = batch.load
    cover.save()
    move.source_id, share.substitution, share.mw = cover.pk, cover, move.mw or share.mw
    share.save()
    ledger.release(Source.SUBSTITUTION, [cover.pk])
    ledger.commit(new)
    action = "updated" if before else "loaded"
    return batch.entry(cover, action, before=before, after=_state(cover, new))


def _new_share(outage: Outage, product: str, move: Commitment, now: datetime) -> Substitute:
    cover = Substitution(
        outage=outage, product=product, requested_start_at=move.start_at, received_at=now
    )
    return Substitute(
        substitution=cover,
        resource=move.resource,
        confirmed_sc_id=move.resource.at(move.start_at).sc_id,
    )


def store(batch: Batch) -> Outcome:
    found = _read(batch)
    loaded = Substitute.objects.exclude(substitution__load=None).select_related("substitution")
    stored = {
        (c.outage_id, each.resource_id, c.product, c.requested_start_at): each
        for each in loaded
        for c in [each.substitution]
    }
    entries, added, outside = list[Entry](), 0, 0
    for row, outage, move in found:
        share = stored.get((outage.pk, row["resource"], row["product"], move.start_at))
        if share or move.mw:
            added += share is None
            outside += move.start_at < outage.start_at or move.end_at > outage.end_at
            share = share or _new_share(outage, row["product"], move, batch.now)
            entries += filter(None, [_write(batch, share, move)])
    trail.append(entries)
    periods = defaultdict(list)
    for _, outage, move in found if entries else ():  # Cover that was filed here gives way to it.
        periods[outage.resource_id].append((outage.start_at, max(outage.end_at, move.end_at)))
    ledger.tell_of_change(periods, actor=batch.actor, now=batch.now)
    if outside:
        batch.findings.warn(
            f"{outside:,} of the rows reach outside their outage. They count as given."
        )
    return Outcome("Substitutions", added, len(entries) - added, len(found) - len(entries))
