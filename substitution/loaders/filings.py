"""An SC's upload of substitutions. Each row is a request, filed as its form would file it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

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
from outages.platform.files.lines import Action, Line, Link
from outages.platform.files.loading import Batch, Outcome
from outages.platform.files.reader import Column
from outages.platform.units import from_watts, mw_text
from outages.requests.models import Outage
from outages.requests.selectors import outages_for
from substitution.judging.assessment import Assessment, assess_filing
from substitution.judging.prices import quote_cover
from substitution.models import CoveredProduct, Market, Status, Substitute, Substitution
from substitution.rules.cover_rules import Cover
from substitution.services import file_substitution

MOST_ROWS = 500
SHARED_COLUMNS = (
    Column("outage_mrid", cells.mrid, labels=["Outage", "MRID"], example="9010"),
    Column(
        "substitute_id",
        cells.code(64),
        alias="resource_id",
        labels=["Substitute", "Substitutes"],
        example="MESA_2_CT2",
    ),
    Column("start", cells.epoch_seconds, pl.Int64),
    Column("end", cells.epoch_seconds, pl.Int64),
    Column(
        "product",
        cells.one_of(CoveredProduct.values, dict(CoveredProduct.choices)),
        example="generic",
    ),
    Column("mw", cells.watts, pl.Int64),
)
"""With the `load` kind."""
COLUMNS = (
    *SHARED_COLUMNS,
    Column(
        "market",
        cells.one_of(Market.values, dict(Market.choices)),
        optional=True,
        blank=None,
        example="DA",
    ),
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
    filed, lines, waiting = [], [], defaultdict[int, list[Assessment]](list)
    for done, row in enumerate(rows.iter_rows(named=True)):
        batch.report(done / rows.height, "Checking each request")
        cover = _cover(row, resources[row["resource"]])
        with batch.findings.refusals_at(row, TITLES):
            if not (outage := outages[row["outage_mrid"]]):
                message = f"You have no outage with the MRID or number {row['outage_mrid']}."
                raise NotFound.because("not_found", message, field="outage")
            if old := _on_file(outage, cover):
                lines.append(_line(old, Action.NONE, batch.place(row)))
                continue
            earlier = waiting[outage.pk]
            assessment = assess_filing(outage, cover, now=batch.now)
            cost_usd, notes = _price(outage, assessment, earlier)  # Filing may approve it.
            new = file_substitution(actor=batch.actor, now=batch.now, outage=outage, cover=cover)
            filed.append(
                f"{cover.shares[0].resource} for {outage}: {mw_text(cover.shares[0].mw)}, "
                f"{period_text(new.start_at, new.end_at)}. It is {new.status_text}."
            )
            line = replace(_line(new, Action.FILE, batch.place(row)), changes=filed[-1:])
            lines.append(replace(line, cost_usd=cost_usd, notes=notes))
            if new.status == Status.SUBMITTED:
                earlier.append(assessment)
    unchanged = len(lines) - len(filed)
    return Outcome("Substitutions", len(filed), 0, unchanged, examples=filed, lines=lines)


def _price(
    outage: Outage, new: Assessment, earlier: list[Assessment]
) -> tuple[Decimal | None, Sequence[str]]:
    """With its outage's earlier rows taken as approved, so that the costs add up."""
    if any(each.blocks for each in new.checks):
        return None, ()
    price = quote_cover(outage, [*earlier, new])
    saved_usd = quote_cover(outage, earlier).saving_usd if earlier else 0
    return saved_usd - price.saving_usd if price.lines else None, price.notes


def _line(request: Substitution, action: Action, place: str) -> Line:
    record = Link(f"Substitution {request.pk}", request.get_absolute_url())
    return Line(place=place, action=action, subject=request.outage.resource.code, record=record)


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


def _on_file(outage: Outage, cover: Cover) -> Substitution | None:
    """With the period that it asked for, or the one that it was widened to."""
    share = Substitute.objects.filter(
        Q(substitution__requested_start_at=cover.start_at)
        | Q(substitution__start_at=cover.start_at),
        Q(substitution__requested_end_at=cover.end_at) | Q(substitution__end_at=cover.end_at),
        resource=cover.shares[0].resource,
        mw=cover.shares[0].mw,
        substitution__outage=outage,
        substitution__product=cover.product,
        substitution__status__in=(Status.SUBMITTED, Status.APPROVED),
    ).first()
    return share.substitution if share else None
