from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import QuerySet, Value

from outages.fleet import tenures
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.clock import DAY, market_date, wall_clock
from outages.registers.dated import holding_at, trait_of
from outages.tariff.calendar import add_business_days
from outages.tariff.parameters import values_on
from settlement.acquired import holders
from settlement.acquired.models import WAITING, Affidavit, Claim, Status


def claims_for(actor: Actor) -> QuerySet[Claim]:
    claims = Claim.objects.select_related("resource__sc").prefetch_related("affidavits__exemption")
    claims = claims.prefetch_related("resource__earlier")
    return tenures.own(actor, claims, overlap=holders.touches)


def with_sc_code(claims: QuerySet[Claim], actor: Actor, now: datetime) -> QuerySet[Claim]:
    """Each with the `sc_code` of today's SC or, for an SC, its own."""
    if actor.user and actor.is_sc:
        return claims.annotate(sc_code=Value(str(actor.user.organisation)))
    return claims.annotate(sc_code=trait_of("sc__code", "resource", holding_at(now)))


def waiting(claim: Claim, actor: Actor = SCHEDULER) -> Affidavit | None:
    seen = holders.affidavits_seen(actor, claim)
    return next((each for each in seen if each.status in WAITING), None)


def exempt_through(claim: Claim, actor: Actor = SCHEDULER) -> date | None:
    seen = holders.affidavits_seen(actor, claim)
    days = (each.exemption.end_date for each in seen if each.exemption)
    return max(days, default=None)


def answer_due_at(asked_at: datetime) -> datetime:
    values = values_on(day := market_date(asked_at))
    return wall_clock(add_business_days(day, values.whole("acquired_cure_days"), values), 24)


@dataclass(frozen=True)
class Renewal:
    year: int
    due_at: datetime
    is_assumed: bool


def renewal_due(claim: Claim) -> Renewal | None:
    """An approval that comes near or after the usual date still leaves time to renew."""
    latest = max(claim.affidavits.all(), key=lambda each: each.year)
    first_date = date(latest.year + 1, 1, 1)
    if claim.ended_at or latest.status != Status.APPROVED or claim.contract_end_date < first_date:
        return None
    values = values_on(first_date)
    usual_at = wall_clock(first_date - values.whole("acquired_renewal_days") * DAY, 24)
    due_at = max(usual_at, answer_due_at(latest.decided_at or latest.received_at))
    return Renewal(first_date.year, due_at, values.is_assumed("acquired_renewal_days"))


def standing(claim: Claim, actor: Actor = SCHEDULER) -> str:
    if claim.ended_at:
        return "terminated"
    latest = waiting(claim, actor)
    return latest.status if latest else Status.APPROVED
