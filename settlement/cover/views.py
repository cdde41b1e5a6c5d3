"""The cover plan's page, and its panels on the pages of Find cover and of the forecast."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import path, reverse
from django.utils.safestring import SafeString

from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named
from outages.platform.accounts.models import Role
from outages.platform.clock import OPEN_END, last_date
from outages.platform.errors import RuleBroken
from outages.platform.units import count_text
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.requests.models import Outage
from outages.tariff.months import Month
from settlement.cover import services
from settlement.cover.forms import MonthForm, PlanFilingForm
from settlement.cover.planning import planned_until
from settlement.cover.plans import Plan
from substitution.models import Status, Substitution
from substitution.pages.navigation import tabs
from substitution.pages.views.filing import report_filed


def _shown(plan: Plan, resource: Resource | None = None) -> dict[str, Any]:
    initial = {
        "month": str(plan.month),
        "digest": plan.digest,
        "resource": resource and resource.code,
    }
    open_ended = {each.outage: None for each in plan.requests if each.outage.end_at == OPEN_END}
    return {
        "plan": plan,
        "filing": PlanFilingForm(initial=initial, auto_id=False),
        "open_ended": list(open_ended),
    }


def _report(request: PageRequest, filed: list[Substitution]) -> str:
    """Returns where to go next."""
    if len(filed) == 1:
        report_filed(request, filed[0])
        return filed[0].get_absolute_url()
    waiting = [each for each in filed if each.status == Status.SUBMITTED]
    theirs = sum(bool(each.unconfirmed) for each in waiting)
    counts = {
        "approved": len(filed) - len(waiting),
        "waiting for a coordinator": len(waiting) - theirs,
        "waiting for another SC to confirm": theirs,
    }
    states = ", ".join(f"{count} {state}" for state, count in counts.items() if count)
    messages.success(request, f"Filed {count_text(len(filed), 'request')} for cover: {states}.")
    return reverse("substitution-list")


def _file(request: PageRequest, month: Month, resource: str, digest: str, **_: object) -> str:
    actor = request.actor
    unit = resource_named(actor, resource) if resource else None
    filed = services.file_plan(
        actor=actor, now=request.now, month=month, digest=digest, resource=unit
    )
    return _report(request, filed)


def cover_plan(request: PageRequest) -> HttpResponse:
    request.actor.require(Role.SC)
    form, query = PlanFilingForm(posted(request)), MonthForm(request.GET)
    if form.is_valid():
        with refusals_into(form):
            return redirect(form.file_once(request, lambda: _file(request, **form.cleaned_data)))
    query.is_valid()  # A mistyped month is shown as an error, and left out.
    month = query.cleaned_data.get("month") or Month.of(request.now)
    context = {"month": month, "before": month - 1, "next": month + 1, "tabs": tabs(request)}
    context["faults"] = [
        e for each in (form, query) for errors in each.errors.values() for e in errors
    ]
    try:
        context |= _shown(services.plan_for(request.actor, month, now=request.now))
    except RuleBroken as refusal:
        context["unpriced"] = str(refusal)
    return render(request, "cover/plan.html", context)


@panel_on("find-cover")
def _part_of_the_plan(request: PageRequest, outage: Outage) -> SafeString | None:
    if not ("whole" in request.GET or services.is_quick(request.actor, now=request.now)):
        return render_to_string("cover/part_to_come.html", request=request)
    start_at, parts = max(request.now, outage.start_at), []
    last = Month.of(last_date(planned_until(outage, start_at)))
    for month in Month.of(start_at).through(last):
        try:
            whole = services.plan_for(request.actor, month, now=request.now)
        except RuleBroken:  # The month is not priced.
            continue
        row = next((each for each in whole.rows if each.resource == outage.resource), None)
        part = _shown(whole.part(outage.resource_id), outage.resource)
        has_others = any(each.outage != outage for each in part["plan"].requests)
        parts.append(part | {"row": row, "whole": whole, "has_others": has_others})
    context = {"outage": outage, "parts": parts}
    return render_to_string("cover/part.html", context, request) if parts else None


@panel_on("forecast")
def _own_figures(request: PageRequest, month: Month) -> SafeString | None:
    if not request.actor.is_sc:
        return None
    try:
        outlook = services.outlook_for(request.actor, month)
    except RuleBroken:  # The month is not priced, so its run is all that there is.
        return None
    return render_to_string("cover/forecast.html", {"outlook": outlook}, request)


urlpatterns = [path("substitutions/plan/", cover_plan, name="cover-plan")]
