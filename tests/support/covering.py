"""Short ways to get a cover plan, to read it, and to carry it out."""

from outages.tariff.months import Month
from settlement.cover.planning import cover_plan
from settlement.statements.issuing.runs import settle_now
from substitution.services import file_substitution
from tests.support.cast import NOW, fresh, pt, short


def plan_of(cast, month="2024-07", now=NOW):
    return cover_plan(cast.owner.sc_id, Month.parse(month), now=now)


def asked(plan):
    """Each request as (product, market, start, end, MW by substitute)."""
    covers = (each.cover for each in plan.requests)
    return [
        (
            *(each.product, each.market, short(each.start_at), short(each.end_at)),
            {share.resource.code: float(share.mw) for share in each.shares},
        )
        for each in covers
    ]


def settled_charge(cast, month="2024-07"):
    run = settle_now(actor=cast.settlement, now=pt("2026-01-01"), month=Month.parse(month))
    return sum(each.charge_usd for each in run.lines.filter(sc=cast.owner.sc_id))


def carry_out(cast, plan, now=NOW):
    """File all of it, have it confirmed and approved, and return the SC's settled charge."""
    filed = [
        file_substitution(actor=cast.owner, now=now, outage=each.outage, cover=each.cover)
        for each in plan.requests
    ]
    for request, each in zip(plan.requests, filed, strict=True):
        assert (each.start_at, each.end_at) == (request.cover.start_at, request.cover.end_at)
        if each.unconfirmed:
            cast.confirm(each, now)
        if fresh(each).status == "submitted":
            cast.approve(each, now)
    return settled_charge(cast, str(plan.month))
