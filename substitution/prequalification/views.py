from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse

from outages.fleet.selectors import any_resource_named, resource_named, resources_for, shown
from outages.fleet.tenures import fleet_of
from outages.platform.accounts.models import Role
from outages.platform.clock import OPEN_END, market_date
from outages.platform.web.forms import form_page, posted, refusals_into, text_field
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import StatusColumn, Table
from outages.requests.pages.action_buttons import take_action
from outages.requests.pages.forms import ActionForm, resource_field
from substitution.pages.navigation import tabs
from substitution.prequalification import rules, selectors, services
from substitution.prequalification.filters import PrequalificationFilters
from substitution.prequalification.forms import StudyForm
from substitution.prequalification.models import Prequalification, ShiftFactor, Status
from substitution.prequalification.study import comparisons

ACTIONS = {
    "approve": services.approve_prequalification,
    "deny": services.deny_prequalification,
    "revoke": services.revoke_prequalification,
    "withdraw": services.withdraw_prequalification,
}


class PrequalificationTable(Table):
    year = tables.Column()
    resource = tables.Column("Local resource", linkify=lambda record: record.get_absolute_url())
    substitute = tables.Column()
    local_area = tables.Column("Local area")
    status = StatusColumn()


class PrequalificationForm(forms.Form):
    resource = resource_field("Your local resource")
    substitute = resource_field("Substitute, yours or another SC's")
    year = forms.IntegerField()
    justification = text_field("If their buses differ, why are they compatible?", required=False)


def prequalification_list(request: PageRequest) -> HttpResponse:
    rows = selectors.listed_for(request.actor).order_by("-year", "resource__code", "pk")
    return list_page(
        request,
        "prequalification/list.html",
        selectors.with_area(rows),
        PrequalificationFilters,
        PrequalificationTable,
        name="pre-qualified",
        tabs=tabs(request),
    )


def prequalification_new(request: PageRequest) -> HttpResponse:
    actor = request.actor
    actor.require(Role.SC)

    def save(data: dict[str, Any]) -> Prequalification:
        return services.request_prequalification(
            actor=actor,
            now=request.now,
            resource=resource_named(actor, data["resource"]),
            substitute=any_resource_named(data["substitute"], field="substitute"),
            year=data["year"],
            justification=data["justification"],
        )

    return form_page(
        request,
        PrequalificationForm(posted(request), initial={"year": market_date(request.now).year + 1}),
        save,
        template="fleet/picker_form.html",
        title="Ask to pre-qualify a substitute",
        lead="One at the same or a compatible bus can then cover local RA in real time.",
        resources=fleet_of(actor.sc_id, request.now, OPEN_END),
        submit="Request",
        back=reverse("prequalification-list"),
        done="The request is filed, and waits for a coordinator.",
    )


def prequalification_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    record = get_object_or_404(selectors.listed_for(actor), pk=pk)
    form = ActionForm(posted(request))
    if done := take_action(request, form, ACTIONS, prequalification=record):
        return done
    is_waiting = record.status == Status.SUBMITTED
    context = {
        "record": record,
        "form": form,
        "linked": shown(actor, [record.resource, record.substitute], request.now),
        "is_insider": selectors.own_prequalifications(actor).filter(pk=pk).exists(),
        "checks": is_waiting and rules.approval_checks(record, now=request.now),
        "can_decide": services.APPROVE.is_open(actor, record),
        "can_withdraw": services.can_withdraw(actor, record, now=request.now),
        "can_revoke": services.REVOKE.is_open(actor, record),
    }
    return render(request, "prequalification/detail.html", context)


def compatible_buses(request: PageRequest) -> HttpResponse:
    actor = request.actor
    form = StudyForm(request.GET or None, initial={"year": market_date(request.now).year})
    studied = resources_for(actor).filter(pk__in=ShiftFactor.objects.values("resource"))
    context = {"form": form, "tabs": tabs(request), "resources": shown(actor, studied, request.now)}
    if form.is_valid():
        with refusals_into(form):
            resource = resource_named(actor, form.cleaned_data["resource"])
            found = comparisons(resource, form.cleaned_data["year"])
            context |= {"asked": resource, "found": sorted(found, key=lambda e: not e.qualifies)}
    return render(request, "prequalification/study.html", context)


urlpatterns = [
    path("substitutions/compatible-buses/", compatible_buses, name="compatible-buses"),
    path("substitutions/pre-qualified/", prequalification_list, name="prequalification-list"),
    path("substitutions/pre-qualified/new/", prequalification_new, name="prequalification-new"),
    path(
        "substitutions/pre-qualified/<int:pk>/",
        prequalification_detail,
        name="prequalification-detail",
    ),
]
