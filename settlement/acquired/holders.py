"""Which SCs a claim concerns. It stays with its resource, and each SC has its own years of it."""

from datetime import date, datetime

from django.db.models import Q

from outages.fleet.ledger import Period
from outages.fleet.tenures import Tenure, held_by, may_see, sc_ids_during
from outages.platform.accounts.actors import Actor
from outages.platform.clock import DAY, OPEN_END, market_date, wall_clock
from outages.registers.yearly import year_period
from settlement.acquired.models import Affidavit, Claim


def touches(tenure: Tenure) -> Q:
    """Claims that are live in some of a tenure, or have an affidavit for one of its years."""
    first, last = tenure.dates
    begun = Affidavit.objects.filter(year__lte=last.year).exclude(first_date__gt=last)
    is_live = Q(pk__in=begun.values("claim")) & ~Q(ended_at__lt=tenure.start_at)
    is_sworn = Q(pk__in=begun.filter(year__gte=first.year).values("claim"))
    return Q(contract_end_date__gte=first) & (is_live | is_sworn)


def sc_ids_told(claim: Claim, period: Period) -> list[int]:
    """Those of a period that may see the claim."""
    stored = Claim.objects.filter(pk=claim.pk)
    holding = sc_ids_during(claim.resource, *period)
    return [pk for pk in holding if stored.filter(held_by(pk, overlap=touches)).exists()]


def period_of(affidavit: Affidavit) -> Period:
    start_at, end_at = year_period(affidavit.year)
    return wall_clock(affidavit.first_date) if affidavit.first_date else start_at, end_at


def has_part(actor: Actor, claim: Claim, period: Period) -> bool:
    return may_see(actor, claim.resource, *period)


def affidavits_seen(actor: Actor, claim: Claim) -> list[Affidavit]:
    return [each for each in claim.affidavits.all() if has_part(actor, claim, period_of(each))]


def term_of(claim: Claim) -> Period:
    start_at = min(period_of(each)[0] for each in claim.affidavits.all())
    return start_at, wall_clock(claim.contract_end_date, 24)


def may_end(actor: Actor, claim: Claim, last_date: date, *, now: datetime) -> bool:
    """An SC gives up days of its own, or ends the claim with the last of them, while they last."""
    if not actor.is_sc:
        return True
    last, following, today = (
        claim.resource.on(day).sc_id == actor.sc_id
        for day in (last_date, last_date + DAY, market_date(now))
    )
    return (following or (last and today)) and has_part(actor, claim, (now, OPEN_END))
