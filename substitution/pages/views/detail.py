"""One substitution: whole for the SC that asked and for staff, in part for a substitute's SC."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from outages.fleet.models import Commitment
from outages.platform.accounts.models import Role
from outages.platform.errors import RuleBroken
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.middleware import PageRequest
from outages.requests.pages import charts
from outages.requests.pages.action_buttons import take_action
from outages.requests.pages.forms import ActionForm
from substitution import selectors, services
from substitution.judging import lifecycle, prices
from substitution.models import CoveredProduct, Status, Substitute, Substitution
from substitution.pages.forms import ReleaseForm
from substitution.rules.periods import answer_by_at
from substitution.services import shortfalls

ACTIONS = {
    "approve": services.approve_substitution,
    "deny": services.deny_substitution,
    "withdraw": services.withdraw_substitution,
    "confirm": services.confirm_substitution,
    "decline": services.decline_substitution,
}
ANSWERS = {
    "agree": (services.agree_release, "The cover is released."),
    "refuse": (services.refuse_release, "The cover stays as approved."),
}


@dataclass(frozen=True)
class Part:
    """One substitute, as the page shows it."""

    share: Substitute
    moves: list[Commitment]
    cost_usd: Decimal | None
    shortfall: str
    is_serving: bool


def _part(request: PageRequest, share: Substitute, rows: list[Commitment]) -> Part:
    substitution = share.substitution
    moves = [row for row in rows if row.resource_id == share.resource_id]
    spans = [move.span for move in moves]
    if substitution.status == Status.SUBMITTED:
        spans = [(substitution.start_at, substitution.end_at, share.mw)]
    short = shortfalls.shortfall(moves) if moves else None
    return Part(
        share,
        moves,
        prices.cost_usd(share.offer.price_usd, spans) if share.offer else None,
        shortfalls.shortfall_text(moves, short) if short else "",
        any(
            each.resource_id == share.resource_id and each.end_at > request.now
            for each in selectors.granted(substitution)
        ),
    )


def _draw(request: PageRequest, substitution: Substitution, form: ActionForm) -> HttpResponse:
    actor, now, outage = request.actor, request.now, substitution.outage
    is_giver = actor.is_sc and not selectors.is_asker(actor, substitution)
    is_waiting, rows = substitution.status == Status.SUBMITTED, selectors.moves_of(substitution)
    parts = [_part(request, share, rows) for share in substitution.substitutes.all()]
    resource = parts[0].share.resource if is_giver else outage.resource
    shown = substitution if is_giver else outage
    axis = charts.axis_around(shown.start_at, shown.end_at, now=now)
    flexible = substitution.product == CoveredProduct.FLEXIBLE
    context: dict[str, Any] = {
        "substitution": substitution,
        "form": form,
        "is_giver": is_giver,
        "parts": parts,
        "moves": [move for part in parts for move in part.moves],
        "now_mw": substitution.in_force_curve.at(now)
        if substitution.is_short and substitution.start_at <= now < substitution.end_at
        else None,
        "charted": resource,
        "chart": charts.own_capacity_chart(actor, resource, axis, flexible=flexible),
        "lapsed": substitution.is_short
        and any(getattr(each, "is_short", False) for each in selectors.granted(substitution)),
        "checks": is_waiting and selectors.checks_for(actor, substitution, now=now),
        "can_decide": lifecycle.APPROVE.is_open(actor, substitution),
        "can_withdraw": lifecycle.WITHDRAW.is_open(actor, substitution) and not is_giver,
        "answer_by_at": is_waiting
        and (due_at := answer_by_at(substitution)) < substitution.start_at
        and due_at,
        "why_not_release": services.why_not_release(substitution, now=now),
        "can_answer": is_waiting and is_giver,
    }
    return render(request, "substitution/detail.html", context)


def substitution_detail(request: PageRequest, pk: int) -> HttpResponse:
    substitution = get_object_or_404(selectors.visible_substitutions(request.actor), pk=pk)
    form = ActionForm(posted(request))
    return take_action(request, form, ACTIONS, substitution=substitution) or _draw(
        request, substitution, form
    )


@require_POST
def release(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    substitution = get_object_or_404(selectors.visible_substitutions(actor), pk=pk)
    actor.require(Role.SC)
    form = ReleaseForm(request.POST)
    if form.is_valid():
        with refusals_into(form):
            data = form.cleaned_data
            details: dict[str, Any] = {
                "substitution": substitution,
                "resources": [data["resource"]],
            }
            details |= {"reason": data["reason"], "actor": actor, "now": request.now}
            if data["action"] == "ask":
                services.ask_release(from_at=data["start"], **details)
                messages.success(
                    request, "That is on record. Another SC's unit waits for its answer."
                )
            elif data["action"] in ANSWERS:
                service, done = ANSWERS[data["action"]]
                service(**details)
                messages.success(request, done)
            else:
                raise RuleBroken.because("invalid", "That is not an action on this page.")
            return redirect(substitution)
    for errors in form.errors.values():
        messages.error(request, " ".join(map(str, errors)))
    return redirect(substitution)
