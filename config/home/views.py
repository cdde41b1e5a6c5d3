from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from config.home import money
from config.home.worklists import worklist
from config.queue.views import queue as queue
from outages.platform.accounts.models import Role
from outages.platform.audit.selectors import entries_for
from outages.platform.clock import DAY, market_date, wall_clock
from outages.platform.web.charts import Axis
from outages.platform.web.middleware import PageRequest
from outages.requests.charts import outage_timeline
from outages.requests.selectors import outages_during
from outages.tariff.months import Month
from settlement.cover.services import is_quick
from settlement.statements import selectors as settlement

TIMELINE_OUTAGES = 20


def home(request: PageRequest) -> HttpResponse:
    actor, now = request.actor, request.now
    waits = not actor.is_sc or "whole" in request.GET or is_quick(actor, now=now)
    plans = money.Plans(actor, now, are_to_come=not waits)
    context: dict[str, Any] = {"items": worklist(actor, now, plans), "soon": now + DAY}
    if actor.is_sc:
        context |= money.month_in_view(actor, now, plans)
    if actor.has(Role.SC, Role.COORDINATOR):
        today = market_date(now)
        axis = Axis(wall_clock(today - 3 * DAY), wall_clock(today + 11 * DAY), now)
        largest = outages_during(actor, axis.start_at, axis.end_at).order_by("-curtailment_mw")
        context["timeline"] = outage_timeline(largest[:TIMELINE_OUTAGES], axis, sc_id=actor.sc_id)
        context["timeline_cut"] = largest.count() > TIMELINE_OUTAGES and TIMELINE_OUTAGES
    if actor.has(Role.SC, Role.SETTLEMENT):
        runs = settlement.with_totals(settlement.standing_runs(), actor).select_related("statement")
        live = (context.get(name) for name in ("outlook", "last_month"))
        runs = runs.exclude(month_date__in=[each.month.first_date for each in live if each])
        context["this_month"] = Month.of(now)
        context["runs"] = runs.order_by("-month_date")[: 4 if actor.is_sc else 12]
    if actor.oversees:
        context["entries"] = entries_for(actor)[:10]
    return render(request, "config/home.html", context)
