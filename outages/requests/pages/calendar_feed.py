"""Each user's outages as an iCalendar feed. A calendar cannot sign in, so its address is a key."""

import re
from datetime import datetime
from typing import cast

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.views.decorators.http import require_safe
from icalendar import Calendar, Event, vText

from outages.fleet.tenures import ALL_TIME
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.confinement import may_use
from outages.platform.accounts.models import Scope
from outages.platform.accounts.selectors import token_with
from outages.platform.clock import DAY, OPEN_END, SECOND, from_epoch, period_text, whole_days
from outages.platform.units import from_watts, mw_text
from outages.platform.web.middleware import PageRequest
from outages.requests import selectors
from outages.requests.capacity.lost_by_outage import by_outage, step_rows
from outages.requests.models import WAITING, Outage
from outages.requests.pages.filters import OutageFilters

LOOKS_BACK, LOOKS_AHEAD, MOST_EVENTS = 14 * DAY, 550 * DAY, 2000
MEDIA_TYPE = "text/calendar"
_STEPS_TOLD = 10


def outages_shown(actor: Actor, now: datetime) -> QuerySet[Outage]:
    return selectors.outages_during(actor, now - LOOKS_BACK, now + LOOKS_AHEAD)


def calendar_response(outages: QuerySet[Outage], now: datetime) -> HttpResponse:
    calendar = Calendar({"version": "2.0", "prodid": "-//RA Desk//Outages//EN"})
    calendar.add("x-wr-calname", "RA Desk outages")
    calendar.add("x-published-ttl", "PT1H")
    chosen = list(outages.filter(end_at__gt=now).order_by("start_at", "pk")[:MOST_EVENTS])
    chosen += outages.filter(end_at__lte=now).order_by("-end_at")[: MOST_EVENTS - len(chosen)]
    steps = by_outage(step_rows([each.pk for each in chosen], *ALL_TIME))
    for outage in chosen:
        calendar.add_component(_event(outage, steps.get(outage.pk, []), now))
    return HttpResponse(calendar.to_ical(), f"{MEDIA_TYPE}; charset=utf-8")


class _Text(vText):
    def to_ical(self) -> bytes:
        """The library's own takes the backslash and N of `C:\\Notes` for a line break."""
        return re.sub(r"[\\;,]", r"\\\g<0>", self).replace("\n", r"\n").encode()


def _text(typed: str) -> _Text:
    """Line breaks become the one kind that the format can escape. Other controls but tabs go."""
    return _Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "", "\n".join(typed.splitlines())))


def _event(outage: Outage, steps: list[tuple[int, int, int]], now: datetime) -> Event:
    """One with no known end runs through tomorrow, and grows each day."""
    end_at = outage.end_at
    if end_at == OPEN_END:
        end_at = whole_days(now, max(now, outage.start_at) + DAY)[1]
    told = [
        f"{mw_text(from_watts(watts))}: {period_text(from_epoch(start), from_epoch(end))}"
        for start, end, watts in steps[:_STEPS_TOLD]
        if len(steps) > 1
    ]
    status = outage.status_at(now).replace("_", " ")
    lines = (
        f"{outage.resource.name}. {outage.nature_label}. It is {status}.",
        period_text(outage.start_at, outage.end_at),
        *told,
        *(["Its page has the later steps."] if len(steps) > _STEPS_TOLD else []),
        outage.description,
    )
    event = Event()
    for name, value in {
        "uid": f"outage-{outage.pk}@{settings.SITE_URL.partition('//')[2]}",
        "dtstamp": now,
        "dtstart": outage.start_at,
        "dtend": max(end_at, outage.start_at + SECOND),
        "sequence": outage.version,
        "summary": f"{outage.resource}: {'up to ' * bool(told)}{mw_text(outage.curtailment_mw)}, "
        + outage.get_kind_display().lower(),
        "description": _text("\n".join(lines)),
        "status": "TENTATIVE" if outage.status in WAITING else "CONFIRMED",
        "transp": "TRANSPARENT",
        "url": settings.SITE_URL + outage.get_absolute_url(),
    }.items():
        event.add(name, value)
    return event


@login_not_required
@require_safe
def feed(request: PageRequest, key: str) -> HttpResponse:
    """It takes the filters of the list of outages."""
    token = token_with(key)
    if not (token and token.scope == Scope.CALENDAR and token.status_at(request.now) == "active"):
        raise Http404
    if not may_use(actor := Actor(token.user, "calendar"), "calendar"):
        raise Http404
    chosen = OutageFilters(request.GET, outages_shown(actor, request.now))
    if not chosen.is_valid():
        return HttpResponse(chosen.errors.as_text(), "text/plain", status=400)
    return calendar_response(cast(QuerySet[Outage], chosen.qs), request.now)
