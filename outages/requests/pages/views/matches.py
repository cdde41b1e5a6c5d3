from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from outages.platform.accounts.models import Role
from outages.platform.errors import RuleBroken
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.requests import selectors, services
from outages.requests.judging import duplicates
from outages.requests.judging.change_comparison import between
from outages.requests.judging.match_prices import decision_quotes
from outages.requests.models import LIVE_MATCHES, Match, MatchStatus
from outages.requests.pages import charts
from outages.requests.pages.filters import MatchFilters
from outages.requests.pages.forms import ActionForm
from outages.requests.pages.navigation import outage_tabs
from outages.requests.pages.tables import MatchTable

_ACTIONS: dict[str, tuple[Callable[..., Match], str]] = {
    "take_report": (services.take_report, "The filed outage now has the report's figures."),
    "keep_filed": (services.keep_filed, "The filed figures stand, until the report changes."),
    "separate": (services.separate_match, "They are two events, and both count."),
}


def match_list(request: PageRequest) -> HttpResponse:
    rows = selectors.matches_for(request.actor).alias(is_open=Q(status=MatchStatus.DIFFERS))
    return list_page(
        request,
        "requests/matches.html",
        rows.order_by("-is_open", "-pk"),
        MatchFilters,
        MatchTable,
        name="matches",
        tabs=outage_tabs(request),
    )


def match_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, now = request.actor, request.now
    match, form = (
        get_object_or_404(selectors.matches_for(actor), pk=pk),
        ActionForm(posted(request)),
    )
    if form.is_valid():
        with refusals_into(form):
            if (action := form.cleaned_data["action"]) not in _ACTIONS:
                raise RuleBroken.because("invalid", f"{action!r} is not an action on this page.")
            service, done = _ACTIONS[action]
            service(actor=actor, now=now, match=match, reason=form.cleaned_data["reason"])
            messages.success(request, done)
            return redirect(match)
    filed, is_live = match.filed, match.status in LIVE_MATCHES
    loaded = duplicates.reported_as(filed) if is_live else [match.loaded]
    context: dict[str, Any] = {
        "match": match,
        "form": form,
        "is_live": is_live,
        "records": [filed, *loaded],
        "can_decide": is_live and actor.has(Role.COORDINATOR),
    }
    if is_live:
        reported = duplicates.reported_course(filed, loaded)
        lost = reported.lost if reported else filed.curve - filed.curve
        context |= {
            "differences": duplicates.disagreements(filed, loaded),
            "difference": between(filed.curve, lost),
            "chart": charts.match_chart(filed.curve, lost, now=now),
            "overtakes": filed.waits,
            "prices": decision_quotes(match, now=now).items(),
        }
    return render(request, "requests/match.html", context)
