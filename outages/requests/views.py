from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import path
from django.utils.safestring import SafeString
from django.views.decorators.http import require_POST

from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named, resources_for
from outages.platform.accounts.models import Role
from outages.platform.clock import DAY, market_date, wall_clock
from outages.platform.errors import NotFound
from outages.platform.web.charts import Axis
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on, render_panels
from outages.requests import capacity, charts, lifecycle, selectors, services, treatment
from outages.requests.actions import take_action
from outages.requests.filters import OutageFilters
from outages.requests.forms import ActionForm, OutageForm
from outages.requests.models import IN_EFFECT, Status
from outages.requests.previews import preview_filing
from outages.requests.tables import OutageTable
from outages.tariff.parameters import values_on

ACTIONS = {
    "approve": services.approve_outage,
    "deny": services.deny_outage,
    "cancel": services.cancel_outage,
}
FILED = {
    True: "The request is filed, and waits for a coordinator.",
    False: "The forced outage is on record. It needs no approval.",
}


def outage_list(request: PageRequest) -> HttpResponse:
    rows = selectors.outages_for(request.actor).order_by("-start_at", "-pk")
    return list_page(
        request, "requests/list.html", rows, OutageFilters, OutageTable, name="outages"
    )


def _outage_form(request: PageRequest) -> OutageForm:
    request.actor.require(Role.SC)
    initial = {"start": request.now, "resource": request.GET.get("resource")}
    return OutageForm(posted(request), initial=initial, values=values_on(market_date(request.now)))


def outage_new(request: PageRequest) -> HttpResponse:
    form = _outage_form(request)

    def file() -> str:
        resource = resource_named(request.actor, form.cleaned_data["resource"])
        outage = services.file_outage(
            actor=request.actor, now=request.now, resource=resource, filing=form.filing()
        )
        messages.success(request, FILED[outage.status == Status.SUBMITTED])
        return outage.get_absolute_url()

    if form.is_valid():
        with refusals_into(form):
            return redirect(form.file_once(request, file))
    context = {"form": form, "resources": resources_for(request.actor)}
    return render(request, "requests/new.html", context)


@require_POST
def outage_preview(request: PageRequest) -> HttpResponse:
    form = _outage_form(request)
    form.fields["description"].required = False
    context: dict[str, Any] = {}
    valid = form.is_valid()
    try:
        if code := form.cleaned_data.get("resource"):
            context["resource"] = resource = resource_named(request.actor, code)
            if valid:
                context["preview"] = preview_filing(resource, form.filing(), now=request.now)
    except NotFound as refusal:
        context["fault"] = str(refusal)
    return render(request, "requests/preview_update.html", context)


def outage_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, now = request.actor, request.now
    outage = get_object_or_404(selectors.outages_for(actor), pk=pk)
    form = ActionForm(posted(request))
    if done := take_action(request, form, ACTIONS, outage=outage):
        return done
    axis = charts.axis_around(outage.start_at, outage.end_at, now=now)
    period = axis.start_at, axis.end_at
    held, lost = capacity.position(outage.resource, *period), capacity.curtailment(outage, *period)
    taken = capacity.ra_taken(held, lost, in_effect=outage.status in IN_EFFECT)
    waiting = outage.status == Status.SUBMITTED
    values = values_on(market_date(outage.start_at))
    cancellable = lifecycle.CANCEL.is_open(actor, outage)
    obstacle = services.why_not_cancel(actor, outage, now=now)
    context = {
        "outage": outage,
        "form": form,
        "ra_lost_mw": taken.highest_mw,
        "treatment": treatment.explain(outage.resource, outage, values),
        "chart": charts.capacity_chart(held, axis, lost if waiting else None),
        "segments": outage.segments.order_by("start_at"),
        "panels": render_panels("outage", request, outage),
        "can_decide": lifecycle.APPROVE.is_open(actor, outage),
        "can_cancel": cancellable and not obstacle,
        "obstacle": cancellable and obstacle,
    }
    if waiting:
        context["checks"] = selectors.approval_checks(outage, now=now)
        context["ahead"] = actor.restrict(
            selectors.requests_ahead_of(outage, now=now), "resource__sc"
        )
    return render(request, "requests/detail.html", context)


@panel_on("resource")
def resource_panel(request: PageRequest, resource: Resource) -> SafeString:
    today = market_date(request.now)
    axis = Axis(wall_clock(today - 14 * DAY), wall_clock(today + 21 * DAY), request.now)
    outages = selectors.outages_for(request.actor).filter(resource=resource)
    context = {
        "resource": resource,
        "chart": charts.capacity_chart(
            capacity.position(resource, axis.start_at, axis.end_at), axis
        ),
        "outages": outages.order_by("-start_at")[:6],
    }
    return render_to_string("requests/resource_panel.html", context)


urlpatterns = [
    path("outages/", outage_list, name="outage-list"),
    path("outages/new/", outage_new, name="outage-new"),
    path("outages/preview/", outage_preview, name="outage-preview"),
    path("outages/<int:pk>/", outage_detail, name="outage-detail"),
]
