from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.db import transaction

from outages.fleet import ledger
from outages.fleet.models import Commitment, Product, Resource, Source
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.clock import date_text, market_date, wall_clock
from outages.platform.database import in_chunks, lock_name
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.files.models import LOAD_LOCK
from outages.platform.units import mw_text
from outages.ratings.models import Figure, RmrCommitment
from outages.ratings.registers import Register
from outages.tariff.steps import Steps


def _lock(resource: Resource | None) -> None:
    lock_name(LOAD_LOCK)  # A load could be adding the same row.
    ledger.lock_resources([resource.pk] if resource else [])


@transaction.atomic
def set_figure(*, actor: Actor, now: datetime, register: Register, **fields: Any) -> Figure:
    """Add the row that `fields` name, or replace its values. Cover already approved stands."""
    actor.require(Role.ADMIN)
    _lock(fields.get("resource"))
    key = {
        f"{name}__iexact" if isinstance(fields[name], str) else name: fields[name]
        for name in register.key
    }
    row: Figure | None = register.rows_for(actor).filter(**key).first()
    if row:
        trail.update(row, {name: fields[name] for name in register.values}, actor=actor, now=now)
    else:
        row = trail.create(register.model(**fields), actor=actor, now=now)
    if faults := commit_rmr([row]):
        raise RuleBroken.because("free_capacity", faults[0], field="mw", rule="40.9.3.6(b)(4)")
    return row


@transaction.atomic
def remove_figure(*, actor: Actor, now: datetime, figure: Figure) -> None:
    actor.require(Role.ADMIN)
    _lock(getattr(figure, "resource", None))
    stored = type(figure)._default_manager.filter(pk=figure.pk).first()
    if stored is None:
        raise Conflict.because("wrong_state", "This row is already removed.")
    trail.record(stored, "removed", before=trail.snapshot(stored), actor=actor, now=now)
    if isinstance(stored, RmrCommitment):
        ledger.release(Source.RMR, [stored.pk])
    stored.delete()


def commit_rmr(rows: Sequence[Figure]) -> list[str]:
    """Write any RMR rows to the ledger, and say which of them promise a MW twice."""
    contracts = [row for row in rows if isinstance(row, RmrCommitment)]
    for ids in in_chunks([each.pk for each in contracts]):
        ledger.release(Source.RMR, ids)
    commitments = [
        Commitment(
            resource=each.resource,
            product=Product.RMR,
            mw=each.mw,
            start_at=wall_clock(each.start_date),
            end_at=wall_clock(each.end_date, 24),
            source=Source.RMR,
            source_id=each.pk,
        )
        for each in contracts
        if each.mw
    ]
    ledger.commit(commitments)
    return [fault for each in commitments if (fault := _oversold(each))]


def _oversold(commitment: Commitment) -> str:
    resource, period = commitment.resource, (commitment.start_at, commitment.end_at)
    rows = ledger.commitments_during(*period).filter(resource=resource)
    promised = Steps.total((row.span for row in rows.exclude(product=Product.FLEXIBLE)), *period)
    spare = Steps.constant(resource.pmax_mw, *period) - promised
    if spare.lowest_mw >= 0:
        return ""
    return (
        f"With its RMR, {resource} has committed {mw_text(-spare.lowest_mw)} more than its PMax on "
        f"{date_text(market_date(spare.lowest_at))}."
    )
