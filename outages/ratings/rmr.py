"""RMR contracts in the capacity ledger."""

from collections.abc import Sequence

from outages.fleet import ledger
from outages.fleet.models import Commitment, Product, Source, most_mw
from outages.platform.clock import date_text, market_date, wall_clock
from outages.platform.database import in_chunks
from outages.platform.units import mw_text
from outages.ratings.models import RmrCommitment
from outages.tariff.steps import Steps


def release_rmr(row: RmrCommitment) -> None:
    ledger.release(Source.RMR, [row.pk])


def commit_rmr(contracts: Sequence[RmrCommitment]) -> list[str]:
    """Write them to the ledger, and say which of them promise a MW twice."""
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
    spare = resource.curve(most_mw, *period) - promised
    if spare.lowest_mw >= 0:
        return ""
    return (
        f"With its RMR, {resource} has committed {mw_text(-spare.lowest_mw)} more than its PMax on "
        f"{date_text(market_date(spare.lowest_at))}."
    )
