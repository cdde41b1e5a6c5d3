"""Reads what a month's other amounts are computed from."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet, Sum

from outages.plans.selectors import scs_by_lse
from outages.plans.subsystems import Subsystems
from outages.tariff.months import Month
from settlement.other_amounts.models import BidCost, CostMarket, MeteredDemand
from settlement.other_amounts.netting import Day, Subsystem


class Demand(NamedTuple):
    """A run keeps these, so add fields only with defaults."""

    sc_id: int
    code: str
    mwh: str


def read_demand(month: Month) -> list[Demand]:
    rows = MeteredDemand.objects.filter(month_date=month.first_date, demand_mwh__gt=0)
    ordered = rows.select_related("sc").order_by("sc__code")
    return [Demand(each.sc_id, each.sc.code, str(each.demand_mwh)) for each in ordered]


def netted_in(subsystems: Subsystems, day: date) -> dict[int, int]:
    """The MSS of each resource that is in one which settles net."""
    electing = {pk for pk, each in subsystems.elections_on(day).items() if each.net_settlement}
    members = subsystems.members_on(day).items()
    return {pk: each.lse_id for pk, each in members if each.lse_id in electing}


def _costs_in(month: Month) -> QuerySet[BidCost]:
    return BidCost.objects.filter(trade_date__range=(month.first_date, month.last_date))


def read_subsystems(month: Month) -> list[Subsystem]:
    subsystems = Subsystems.during(month.first_date, month.last_date)
    if not subsystems.members:
        return []
    netted = {day: netted_in(subsystems, day) for day in month.dates}
    sums = _costs_in(month).values_list("resource", "trade_date", "market")
    cents: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(lambda: [0] * 4))
    for pk, day, market, cost_usd, revenue_usd in sums.annotate(
        Sum("cost_usd"), Sum("revenue_usd")
    ):
        if lse_id := netted[day].get(pk):
            first = 0 if market == CostMarket.DAY_AHEAD else 2
            cents[lse_id][day.day][first] += int(cost_usd * 100)
            cents[lse_id][day.day][first + 1] += int(revenue_usd * 100)
    scs = scs_by_lse()
    return [
        Subsystem(lse_id, scs.get(lse_id), [Day(day, *each) for day, each in sorted(days.items())])
        for lse_id, days in sorted(cents.items())
    ]
