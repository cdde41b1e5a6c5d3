from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse

from outages.fleet.selectors import resource_named
from outages.fleet.tenures import fleet_of, version_shown
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.clock import OPEN_END, SECOND, date_text, market_date, time_text
from outages.platform.errors import RuleBroken
from outages.platform.web.forms import form_page, posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import Table
from outages.platform.web.tags import badge
from outages.registers.yearly import rest_of
from settlement.acquired import holders, selectors, services
from settlement.acquired.deadlines import next_deadline
from settlement.acquired.forms import AffidavitForm, ClaimActionForm, ClaimFilters
from settlement.acquired.models import Affidavit, Claim
from settlement.sections import section_tabs

ACTIONS: dict[str, tuple[Callable[..., Claim], str]] = {
    "renew": (services.renew, "The renewal is filed."),
    "complete": (services.complete, "The request is complete, and awaits a decision."),
    "ask": (services.ask_for_more, "The SC is asked for more."),
    "approve": (services.approve, "The request is approved."),
    "deny": (services.deny, "The request is denied."),
    "terminate": (services.terminate, "The exemption is terminated."),
}
COLUMNS = ("Resource", "SC", "Standing", "Exempt through", "Next due")


def _cells(claim: Any, actor: Actor) -> list[object]:
    through, deadline = selectors.exempt_through(claim, actor), next_deadline(claim, actor)
    due = deadline and time_text(deadline[1] - SECOND)
    return [claim.resource, claim.sc_code, selectors.standing(claim, actor), through, due]


class ClaimTable(Table):
    resource = tables.Column(linkify=lambda record: record.get_absolute_url())
    sc = tables.Column("SC", accessor="sc_code")
    standing = tables.Column(empty_values=(), orderable=False)
    through = tables.Column("Exempt through", empty_values=(), orderable=False)
    due = tables.Column("Next due", empty_values=(), orderable=False)

    def render_standing(self, record: Claim) -> str:
        return badge(selectors.standing(record, self.request.actor))

    def render_through(self, record: Claim) -> str:
        day = selectors.exempt_through(record, self.request.actor)
        return date_text(day) if day else self.default

    def render_due(self, record: Claim) -> object:
        return _cells(record, self.request.actor)[-1] or self.default


def claim_list(request: PageRequest) -> HttpResponse:
    actor = request.actor
    return list_page(
        request,
        "acquired/list.html",
        selectors.with_sc_code(selectors.claims_for(actor), actor, request.now).order_by(
            "resource__code"
        ),
        ClaimFilters,
        ClaimTable,
        name="acquired-resources",
        export=lambda claims: [COLUMNS, *(_cells(each, actor) for each in claims)],
        tabs=section_tabs(request),
    )


def claim_new(request: PageRequest) -> HttpResponse:
    actor = request.actor
    actor.require(Role.SC)

    def save(data: dict[str, Any]) -> Claim:
        details: dict[str, Any] = data | {"resource": resource_named(actor, data["resource"])}
        return services.file_affidavit(actor=actor, now=request.now, **details)

    return form_page(
        request,
        AffidavitForm(posted(request), initial={"year": market_date(request.now).year + 1}),
        save,
        template="fleet/picker_form.html",
        title="File an Acquired Resource's affidavit",
        lead="Once approved, it is renewed each year. A denial is permanent (tariff 40.9.2.1).",
        resources=fleet_of(actor.sc_id, request.now, OPEN_END),
        submit="Swear and file",
        back=reverse("claim-list"),
        done="The affidavit is filed.",
    )


def _act(request: PageRequest, claim: Claim, data: dict[str, Any]) -> str:
    if data["action"] not in ACTIONS:
        raise RuleBroken.because("invalid", f"{data['action']!r} is not an action on this page.")
    (service, done), more = ACTIONS[data["action"]], {}
    if service is services.terminate:
        more = {"last_date": data["last_date"] or market_date(request.now)}
    service(actor=request.actor, now=request.now, claim=claim, reason=data["reason"], **more)
    return done


def claim_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    claim = get_object_or_404(selectors.claims_for(actor), pk=pk)
    form = ClaimActionForm(posted(request), initial={"last_date": market_date(request.now)})
    if form.is_valid():
        with refusals_into(form):
            messages.success(request, _act(request, claim, form.cleaned_data))
            return redirect(claim)
    waiting, renewal, deadline = (
        selectors.waiting(claim, actor),
        selectors.renewal_due(claim),
        next_deadline(claim, actor),
    )
    affidavits, now = holders.affidavits_seen(actor, claim), request.now
    rest = rest_of(holders.period_of(waiting), now) if waiting else (now, OPEN_END)
    context = {
        "claim": claim,
        "form": form,
        "sc": version_shown(actor, claim.resource, now).sc,
        "affidavits": affidavits,
        "latest": affidavits[-1] if affidavits else None,
        "standing": selectors.standing(claim, actor),
        "through": selectors.exempt_through(claim, actor),
        "waiting": waiting,
        "renewal": renewal,
        "due_at": deadline and deadline[1] - SECOND,
        "can_renew": actor.is_sc
        and deadline
        and renewal
        and renewal.year <= market_date(now).year + 1,
        "can_complete": waiting
        and services.COMPLETE.is_open(actor, waiting)
        and holders.has_part(actor, claim, rest),
        "can_approve": waiting and services.APPROVE.is_open(actor, waiting),
        "can_deny": waiting and services.DENY.is_open(actor, waiting),
        "can_terminate": actor.has(Role.SC, *services.DECIDERS)
        and not claim.ended_at
        and holders.has_part(actor, claim, (now, OPEN_END)),
        "criteria": services.CRITERIA.values(),
    }
    return render(request, "acquired/detail.html", context)


def affidavit_detail(request: PageRequest, pk: int) -> HttpResponse:
    """The audit trail links here."""
    visible = Affidavit.objects.filter(claim__in=selectors.claims_for(request.actor))
    affidavit = get_object_or_404(visible, pk=pk)
    if not holders.has_part(request.actor, affidavit.claim, holders.period_of(affidavit)):
        raise Http404
    return redirect(affidavit)


urlpatterns = [
    path("settlement/acquired/", claim_list, name="claim-list"),
    path("settlement/acquired/new/", claim_new, name="claim-new"),
    path("settlement/acquired/<int:pk>/", claim_detail, name="claim-detail"),
    path("settlement/acquired/affidavits/<int:pk>/", affidavit_detail, name="affidavit-detail"),
]
