"""All that a coordinator's decision needs, for an outage or for a change to one."""

from datetime import datetime
from operator import attrgetter
from typing import Any

from outages.fleet.tenures import sees_all
from outages.platform.accounts.actors import Actor
from outages.platform.clock import DAY, last_date, market_date, wall_clock
from outages.platform.web.axes import Axis
from outages.requests import selectors
from outages.requests.capacity.lost_by_fleet import OUTAGE
from outages.requests.capacity.lost_by_outage import many_step_rows, most_lost_first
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
    period = shown_period(request)
    found = assessment.assess_approval(request, now=now, shown=None if actor.is_sc else period)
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
    days = list(found.shown_days)
    overlapping, count = _overlapping(actor, request, min(request.end_at, period[1]))
    unset = [day.date for day in days if day.is_affected and day.required_mw is None]
    return context | {
        "headroom": headroom_chart(days, compares=True),
        "unset_month": unset and actor.has(*KEEPERS) and Month.of(unset[0]),
        "overlaps": charts.outage_rows(overlapping, Axis(*period, now), request=request),
        "overlaps_shown": len(overlapping),
        "overlaps_count": count,
    }


def _overlapping(
    actor: Actor, request: Outage | Change, end_at: datetime
) -> tuple[list[Outage], int]:
    """Its resource's first and the fleet's largest, and how many in all lose MW beside it."""
    span = request.start_at, end_at
    own = request.outage_id if isinstance(request, Change) else request.pk
    during = selectors.outages_during(actor, *span)
    rows = many_step_rows(during, *span, has_all_loaded=sees_all(actor))
    rows = rows[rows[:, OUTAGE] != own]
    is_same = rows[:, 0] == request.resource.pk
    same, others = set(rows[is_same, OUTAGE].tolist()), most_lost_first(rows[~is_same])
    largest = others[:OVERLAPS_SHOWN]
    found = Outage.objects.select_related("resource").in_bulk([*same, *largest])
    in_order = sorted((found[pk] for pk in same), key=attrgetter("start_at", "pk"))
    return [*in_order[:OVERLAPS_SHOWN], *(found[pk] for pk in largest)], len(same) + len(others)
