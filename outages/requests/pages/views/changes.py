from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from outages.platform.clock import market_date
from outages.platform.web.forms import posted
from outages.platform.web.middleware import PageRequest
from outages.requests import selectors, services
from outages.requests.capacity import raaim_treatment
from outages.requests.judging import editing, lifecycle
from outages.requests.judging.change_comparison import difference
from outages.requests.models import VOID, WAITING
from outages.requests.pages import charts
from outages.requests.pages.action_buttons import take_action
from outages.requests.pages.forms import ActionForm
from outages.requests.pages.review_panel import review_context
from outages.tariff.parameters import values_on

ACTIONS = {
    "study": services.study_change,
    "hold": services.hold_change,
    "approve": services.approve_change,
    "deny": services.deny_change,
    "withdraw": services.withdraw_change,
}


def change_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, now = request.actor, request.now
    change = get_object_or_404(selectors.changes_for(actor), pk=pk)
    form = ActionForm(posted(request))
    if done := take_action(request, form, ACTIONS, change=change):
        return done
    is_latest = not change.outage.changes.filter(pk__gt=pk).exists()
    can_edit = actor.is_sc and not editing.why_not_edit(change.outage)
    context: dict[str, Any] = {
        "change": change,
        "form": form,
        "difference": difference(change),
        "chart": charts.change_chart(change.previous_schedule, change.schedule, now=now),
        "replacements": change.replacements.select_related("resource"),
        "can_withdraw": lifecycle.WITHDRAW.is_open(actor, change),
        "can_refile": change.status in VOID and is_latest and can_edit,
    }
    if change.status in WAITING:
        context |= review_context(actor, change, now=now)
        proposal = context["proposal"]
        context["treatment"] = raaim_treatment.explain(
            change.resource,
            proposal.filing,
            values_on(market_date(change.start_at)),
            by_notice=proposal.is_excused_as_filed,
        )
    return render(request, "requests/change.html", context)
