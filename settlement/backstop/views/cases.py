from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import SafeString

from outages.fleet.selectors import resource_named
from outages.plans.models import Credit
from outages.plans.periods import Period
from outages.plans.selectors import parties_for
from outages.platform.accounts.models import Role
from outages.platform.clock import DAY, market_date
from outages.platform.web.forms import form_page, posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.platform.web.tables import DayColumn, NumberColumn, StatusColumn, Table
from settlement.backstop import ranking, selectors
from settlement.backstop.credited import has_need_in_ucap
from settlement.backstop.forms import CaseActionForm, CaseFilters, CaseForm, ExtensionForm
from settlement.backstop.models import Case, CaseStatus, Status
from settlement.backstop.registers import backstop_tabs
from settlement.backstop.services import cases, designations

CANDIDATES_SHOWN = 25


class CaseTable(Table):
    id = tables.Column("Case", linkify=True)
    kind = tables.Column(linkify=True)
    start_date = DayColumn("First day")
    end_date = DayColumn("Last day")
    need_mw = NumberColumn("Need (MW)", places=2)
    status = StatusColumn()


def case_list(request: PageRequest) -> HttpResponse:
    rows, tabs = selectors.cases_for(request.actor).order_by("-pk"), backstop_tabs(request)
    return list_page(
        request, "backstop/cases.html", rows, CaseFilters, CaseTable, name="cases", tabs=tabs
    )


def case_new(request: PageRequest) -> HttpResponse:
    request.actor.require(Role.COORDINATOR)
    form = CaseForm(posted(request), initial={"start_date": market_date(request.now) + DAY})

    def save(data: dict[str, Any]) -> str:
        details = {name: value for name, value in data.items() if name != "key"}
        return form.file_once(
            request,
            lambda: cases.open_case(
                actor=request.actor, now=request.now, **details
            ).get_absolute_url(),
        )

    return form_page(
        request,
        form,
        save,
        title="Open a backstop case",
        lead="For a finding of CAISO's own. An uncured deficiency opens its case by itself.",
        submit="Open the case",
        back=reverse("case-list"),
        done="The case is open.",
    )


def _act(request: PageRequest, case: Case, data: dict[str, Any]) -> str:
    asked = {"actor": request.actor, "now": request.now, "case": case, "reason": data["reason"]}
    if data["action"] == "close":
        return f"{cases.close_case(**asked)} is closed."
    request.actor.require(Role.COORDINATOR)
    resource = resource_named(request.actor, data["resource"])
    return (
        f"{designations.offer_designation(resource=resource, mw=data['mw'], **asked)} is offered."
    )


def case_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, now, form = request.actor, request.now, CaseActionForm(posted(request))
    case = get_object_or_404(selectors.cases_for(actor), pk=pk)
    if form.is_valid():
        with refusals_into(form):
            messages.success(request, _act(request, case, form.cleaned_data))
            return redirect(case)
    unoffered_mw, is_coordinator = (
        selectors.unoffered_mw(case, now=now),
        actor.has(Role.COORDINATOR),
    )
    ranked = ranking.candidates(case, unoffered_mw, now=now)
    context = {
        "case": case,
        "form": form,
        "is_in_ucap": has_need_in_ucap(case),
        "accepted_mw": selectors.total_mw(case, Status.ACCEPTED),
        "offered_mw": selectors.total_mw(case, Status.OFFERED),
        "unoffered_mw": unoffered_mw,
        "candidates": ranked[:CANDIDATES_SHOWN],
        "earlier": case.open_before().order_by("pk") if case.status == CaseStatus.OPEN else (),
        "count": len(ranked),
        "designations": selectors.designations_for(actor).filter(case=case).order_by("pk"),
        "payers": case.payers.select_related("lse").order_by("lse__code"),
        "can_act": is_coordinator and case.status == CaseStatus.OPEN,
        "can_extend": is_coordinator and not cases.obstacle_to_extending(case, now=now),
    }
    return render(request, "backstop/case.html", context)


def case_extend(request: PageRequest, pk: int) -> HttpResponse:
    request.actor.require(Role.COORDINATOR)
    case = get_object_or_404(selectors.cases_for(request.actor), pk=pk)
    initial = {"expected_end_date": case.expected_end_date, "need_mw": case.need_mw}
    term = "to the event's expected end" if case.extends else "for 60 days"
    return form_page(
        request,
        ExtensionForm(posted(request), initial=initial),
        lambda data: cases.extend_case(actor=request.actor, now=request.now, case=case, **data),
        title=f"Extend {case}",
        lead=f"The next term runs {term}. The same units are offered it, and may decline.",
        submit="Extend",
        back=case.get_absolute_url(),
        done="It is extended.",
    )


@panel_on("showing")
def showing_panel(request: PageRequest, period: Period) -> SafeString | None:
    actor = request.actor
    during = {"start_date__lte": period.last_date, "end_date__gte": period.first_date}
    live = Case.objects.filter(**during).exclude(status=CaseStatus.SUPERSEDED).order_by("pk")
    credits = Credit.objects.filter(lse__in=parties_for(actor), **during).select_related("lse")
    context = {"cases": [] if actor.is_sc else list(live), "credits": list(credits.order_by("pk"))}
    return (
        render_to_string("backstop/showing_panel.html", context) if any(context.values()) else None
    )
