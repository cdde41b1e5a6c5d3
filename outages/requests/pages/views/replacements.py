"""Replacement between SCs, as the SC of the unit sees and answers it."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from outages.platform.accounts.models import Role
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.lists import PAGE_ROWS
from outages.platform.web.middleware import PageRequest
from outages.requests import selectors, services
from outages.requests.models import Replacement
from outages.requests.pages.navigation import outage_tabs

_ANSWERS = {
    "confirm": (services.confirm_replacement, "confirmed"),
    "decline": (services.decline_replacement, "declined"),
}


_TITLES = ("Unit", "Asked by", "Start", "End", "Up to (MW)", "Most in force (MW)", "Answer")


def _row(each: Replacement) -> tuple[object, ...]:
    in_force = max((move.mw for move in each.in_force), default=0)
    answer = "Declined" if each.declined_at else "None" if each.awaits_confirmation else "Confirmed"
    return each.resource.code, each.request.sc.code, *each.days, each.mw, in_force, answer


def replacement_list(request: PageRequest) -> HttpResponse:
    rows = selectors.replacements_asked_of(request.actor)
    if wants_export(request):
        return export_response(request, "replacements", [_TITLES, *map(_row, rows)])
    page = Paginator(rows, PAGE_ROWS).get_page(request.GET.get("page"))
    return render(
        request, "requests/replacements.html", {"page": page, "tabs": outage_tabs(request)}
    )


@require_POST
def replacement_answer(request: PageRequest, pk: int) -> HttpResponse:
    replacement = selectors.replacement_numbered(request.actor, pk)
    request.actor.require(Role.SC)
    if (action := request.POST.get("action", "")) not in _ANSWERS:
        raise RuleBroken.because("invalid", "Confirm it, or decline it.")
    service, done = _ANSWERS[action]
    try:
        service(actor=request.actor, now=request.now, replacement=replacement)
        messages.success(request, f"{replacement.resource} is {done} as a replacement.")
    except Conflict as refusal:
        messages.error(request, str(refusal))
    return redirect("replacement-list")
