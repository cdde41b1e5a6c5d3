from django.db.models import Q, QuerySet

from outages.fleet import tenures
from outages.plans.models import MssResource
from outages.platform.accounts.actors import STAFF, Actor
from outages.platform.accounts.models import Role
from settlement.other_amounts.models import BidCost


def bid_costs_for(actor: Actor) -> QuerySet[BidCost]:
    """An SC sees those of its own resources, and those of the MSSs that it represents."""
    actor.require(Role.SC, *STAFF)
    rows = BidCost.objects.select_related("resource")
    if not actor.is_sc:
        return rows
    seen = tenures.held_by(actor.sc_id, overlap=tenures.by_dates("trade_date", "trade_date"))
    for each in MssResource.objects.filter(lse__representation__sc=actor.sc_id):
        seen |= Q(resource=each.resource_id, trade_date__range=(each.start_date, each.end_date))
    return rows.filter(seen)
