from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from outages.platform.web.forms import posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.requests import selectors, services
from outages.requests.judging import duplicates, elapsed_time, lifecycle
from outages.requests.judging.change_comparison import between
from outages.requests.models import WAITING, Correction, nature_label
from outages.requests.pages import charts
from outages.requests.pages.action_buttons import take_action
from outages.requests.pages.filters import CorrectionFilters
from outages.requests.pages.forms import ActionForm
from outages.requests.pages.navigation import outage_tabs
from outages.requests.pages.tables import CorrectionTable
from outages.requests.rules.corrections import correction_checks
from outages.tariff.steps import Steps

_ACTIONS = {
    "approve": services.approve_correction,
    "deny": services.deny_correction,
    "withdraw": services.withdraw_correction,
}


def correction_list(request: PageRequest) -> HttpResponse:
    rows = selectors.corrections_for(request.actor).order_by("-pk")
    return list_page(
        request,
        "requests/corrections.html",
        rows,
        CorrectionFilters,
        CorrectionTable,
        name="corrections",
        tabs=outage_tabs(request),
    )


def _curves(correction: Correction) -> tuple[Steps, Steps]:
    """While it waits, the whole outage without it and with it. Later, only what it asked."""
    if correction.status not in WAITING:
        return correction.previous, correction.asked
    course = correction.outage.course
    corrected = correction.applied_to(course)
    return course.lost, corrected.lost if corrected else course.lost - course.lost


def correction_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, now = request.actor, request.now
    correction = get_object_or_404(selectors.corrections_for(actor), pk=pk)
    form, outage = ActionForm(posted(request)), correction.outage
    if done := take_action(request, form, _ACTIONS, correction=correction):
        return done
    charging = correction.previous_charging, correction.asked_charging
    context: dict[str, Any] = {
        "correction": correction,
        "form": form,
        "nature": nature_label(correction.nature_of_work),
        "difference": between(correction.previous, correction.asked),
        "charging": all(charging) and between(*charging),
        "chart": charts.correction_chart(*_curves(correction), now=now),
        "matches": duplicates.live_matches(outage),
        "stake_usd": correction.stake_usd,
        "can_decide": lifecycle.APPROVE.is_open(actor, correction),
        "can_withdraw": lifecycle.WITHDRAW.is_open(actor, correction),
    }
    if correction.status in WAITING:
        quote, due_at = (
            elapsed_time.correction_quote(correction, now=now),
            elapsed_time.recode_due_at(outage),
        )
        context |= {
            "stake_usd": None if quote.notes else quote.saving_usd,
            "price": render_panels("price", request, quote),
            "checks": correction_checks(correction, due_at=due_at, reason=""),
            "cancels": correction.applied_to(outage.course) is None,
        }
    return render(request, "requests/correction.html", context)
