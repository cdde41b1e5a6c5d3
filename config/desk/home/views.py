from datetime import datetime
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from config.desk.home import money
from config.desk.home.worklists import worklist
from outages.overview.views import at_a_glance
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit.selectors import entries_for
from outages.platform.clock import DAY, market_date, wall_clock
from outages.platform.web.axes import Axis
from outages.platform.web.middleware import PageRequest
from outages.requests.capacity.headroom import daily_headroom
from outages.requests.capacity.lost_by_outage import largest_first
from outages.requests.pages.charts import outage_timeline
from outages.requests.pages.headroom_chart import headroom_chart
from outages.requests.selectors import outages_during
from outages.tariff.months import Month
from settlement.cover.services import is_quick
from settlement.statements import selectors as settlement

TIMELINE_OUTAGES = 20
_HEADROOM_DAYS = 30


def home(request: PageRequest) -> HttpResponse:
    actor, now = request.actor, request.now
    waits = not actor.is_sc or "whole" in request.GET or is_quick(actor, now=now)
    plans = money.Plans(actor, now, are_to_come=not waits)
    context: dict[str, Any] = {"items": worklist(actor, now, plans), "soon": now + DAY}
    if actor.is_sc:
        context |= money.month_in_view(actor, now, plans)
        owes_ra = context["outlook"] and context["outlook"].lines
        if not owes_ra and (glance := at_a_glance(actor, now)):
            context |= {**glance, "outlook": None}
    if actor.has(Role.SC, Role.COORDINATOR):
        today = market_date(now)
        period = wall_clock(today - 3 * DAY), wall_clock(today + 11 * DAY)
        axis, found = Axis(*period, now), largest_first(outages_during(actor, *period), *period)
        largest = list(found[: TIMELINE_OUTAGES + 1])
        context["timeline"] = outage_timeline(largest[:TIMELINE_OUTAGES], axis, sc_id=actor.sc_id)
        context["timeline_cut"] = len(largest) > TIMELINE_OUTAGES and TIMELINE_OUTAGES
    if actor.has(Role.COORDINATOR):
        context |= _fleet(actor, now)
    if actor.has(Role.SC, Role.SETTLEMENT):
        runs = settlement.with_line_totals(settlement.standing_runs(), actor).select_related(
            "statement"
        )
        live = (context.get(name) for name in ("outlook", "last_month"))
        runs = runs.exclude(month_date__in=[each.month.first_date for each in live if each])
        context["this_month"] = Month.of(now)
        context["runs"] = runs.order_by("-month_date")[: 4 if actor.is_sc else 12]
    if actor.oversees:
        context["entries"] = entries_for(actor)[:10]
    return render(request, "config/home.html", context)


def _fleet(actor: Actor, now: datetime) -> dict[str, Any]:
    if not (glance := at_a_glance(actor, now)):
        return {}
    today = market_date(now)
    days = daily_headroom(wall_clock(today), wall_clock(today + _HEADROOM_DAYS * DAY))
    has_ra = any(each.available_mw or each.required_mw for each in days)
    chart = headroom_chart(days, compares=False) if has_ra else None
    return glance | {"headroom": chart, "headroom_days": _HEADROOM_DAYS}
