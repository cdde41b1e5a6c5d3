from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import QuerySet

from outages.platform.accounts.actors import Actor
from outages.platform.clock import DAY, market_date, wall_clock
from outages.tariff.calendar import add_business_days
from outages.tariff.parameters import values_on
from settlement.acquired.models import WAITING, Affidavit, Claim, Status


def claims_for(actor: Actor) -> QuerySet[Claim]:
    claims = Claim.objects.select_related("resource__sc").prefetch_related("affidavits__exemption")
    return actor.restrict(claims, "resource__sc")


def waiting(claim: Claim) -> Affidavit | None:
    return next((each for each in claim.affidavits.all() if each.status in WAITING), None)


def exempt_through(claim: Claim) -> date | None:
    days = (each.exemption.end_date for each in claim.affidavits.all() if each.exemption)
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


def standing(claim: Claim) -> str:
    if claim.ended_at:
        return "terminated"
    latest = waiting(claim)
    return latest.status if latest else Status.APPROVED
