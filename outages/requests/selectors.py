from datetime import datetime

from django.db.models import Q, QuerySet

from outages.platform.accounts.actors import Actor
from outages.platform.checks import Check
from outages.platform.clock import market_date, wall_clock
from outages.platform.errors import NotFound
from outages.requests import rules
from outages.requests.models import IN_EFFECT, Outage, Segment, Status
from outages.tariff.parameters import values_on


def outages_for(actor: Actor) -> QuerySet[Outage]:
    return actor.restrict(Outage.objects.select_related("resource__sc"), "resource__sc")


def outage_numbered(actor: Actor, pk: int) -> Outage:
    if outage := outages_for(actor).filter(pk=pk).first():
        return outage
    raise NotFound.because("not_found", f"You have no outage {pk}.", field="outage")


def waiting_outages(actor: Actor) -> QuerySet[Outage]:
    """Requests that await a decision, in order of receipt."""
    return outages_for(actor).filter(status=Status.SUBMITTED).order_by("received_at", "pk")


def outages_during(actor: Actor, start_at: datetime, end_at: datetime) -> QuerySet[Outage]:
    """Those in effect or awaiting a decision."""
    return outages_for(actor).filter(
        status__in=(Status.SUBMITTED, *IN_EFFECT), start_at__lt=end_at, end_at__gt=start_at
    )


def segments_in_effect(start_at: datetime, end_at: datetime) -> QuerySet[Segment]:
    return Segment.objects.filter(
        outage__status__in=IN_EFFECT,
        # Implied by the segment's own bounds, but lets the database start from the outages.
        outage__start_at__lt=end_at,
        outage__end_at__gt=start_at,
        start_at__lt=end_at,
        end_at__gt=start_at,
    )


def requests_ahead_of(outage: Outage, *, now: datetime) -> QuerySet[Outage]:
    """Earlier requests of the same kind that still wait, and share a market day with this one."""
    earlier = Q(received_at__lt=outage.received_at) | Q(
        received_at=outage.received_at, pk__lt=outage.pk
    )
    last_date = market_date(outage.end_at - outage.end_at.resolution)
    return Outage.objects.select_related("resource__sc").filter(
        earlier,
        kind=outage.kind,
        status=Status.SUBMITTED,
        start_at__gt=now,
        start_at__lt=wall_clock(last_date, 24),
        end_at__gt=wall_clock(market_date(outage.start_at)),
    )


def approval_checks(outage: Outage, *, now: datetime, reason: str = "") -> list[Check]:
    return rules.approval_checks(
        outage.start_at,
        out_of_turn=requests_ahead_of(outage, now=now).exists(),
        reason=reason,
        now=now,
        values=values_on(market_date(now)),
    )
