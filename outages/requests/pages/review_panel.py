"""All that a coordinator's decision needs, for an outage or for a change to one."""

from datetime import datetime
from typing import Any

from outages.platform.accounts.actors import Actor
from outages.platform.clock import DAY, last_date, market_date, wall_clock
from outages.platform.web.axes import Axis
from outages.requests import selectors
from outages.requests.capacity.lost_by_outage import largest_first, losing_in
from outages.requests.judging import assessment, lifecycle
from outages.requests.models import Change, Outage
from outages.requests.pages import charts
from outages.requests.pages.headroom_chart import headroom_chart
from outages.requirements.services import KEEPERS
from outages.tariff.months import Month

MARGIN, LONGEST_SHOWN = 3 * DAY, 92 * DAY
OVERLAPS_SHOWN = 15


def shown_period(request: Outage | Change) -> tuple[datetime, datetime]:
    """Its days and a few on each side. The check of headroom covers any that are cut off."""
    first_date = market_date(request.start_at) - MARGIN
    final_date = min(last_date(request.end_at) + MARGIN, first_date + LONGEST_SHOWN)
    return wall_clock(first_date), wall_clock(final_date, 24)


def review_context(actor: Actor, request: Outage | Change, *, now: datetime) -> dict[str, Any]:
    found = assessment.assess_approval(request, now=now)
    own_sc = actor.user.organisation_id if actor.user and actor.is_sc else None
    ahead = found.ahead
    if own_sc and ahead:
        most = assessment.AHEAD_SHOWN + 1
        ahead = selectors.waiting_ahead_of(request, now=now, most=most, sc_id=own_sc)
    context: dict[str, Any] = {
        "checks": found.checks,
        "ahead": ahead[: assessment.AHEAD_SHOWN],
        "has_more_ahead": len(ahead) > assessment.AHEAD_SHOWN,
        "can_decide": lifecycle.APPROVE.is_open(actor, request),
        "can_study": lifecycle.STUDY.is_open(actor, request),
        "can_hold": lifecycle.HOLD.is_open(actor, request),
        "ra_lost_mw": found.impact.taken.highest_mw,
        "proposal": found.impact.proposal,
    }
    if actor.is_sc:
        return context
    period = shown_period(request)
    days = found.impact.headroom(*period)
    own = request.outage_id if isinstance(request, Change) else request.pk
    span = request.start_at, request.end_at
    others = losing_in(selectors.outages_during(actor, *span).exclude(pk=own), *span)
    same_resource = others.filter(resource=request.resource).order_by("start_at", "pk")
    largest = largest_first(others.exclude(resource=request.resource), *span)
    overlapping = [*same_resource[:OVERLAPS_SHOWN], *largest[:OVERLAPS_SHOWN]]
    unset = [day.date for day in days if day.is_affected and day.required_mw is None]
    return context | {
        "headroom": headroom_chart(days, compares=True),
        "unset_month": unset and actor.has(*KEEPERS) and Month.of(unset[0]),
        "overlaps": charts.outage_rows(overlapping, Axis(*period, now), request=request),
        "overlaps_shown": len(overlapping),
        "overlaps_count": others.count(),
    }
