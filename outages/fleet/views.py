from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.forms import model_to_dict
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.views.decorators.http import require_POST

from outages.fleet import selectors, services, tenures
from outages.fleet.exemptions import standing_exemption
from outages.fleet.filters import ResourceFilters
from outages.fleet.forms import ChangeResourceForm, ExemptionForm, NewResourceForm
from outages.fleet.models import Exemption, Resource
from outages.fleet.selectors import resources_for
from outages.fleet.tables import ResourceTable, version_rows
from outages.platform.accounts.models import Role
from outages.platform.clock import date_text, market_date
from outages.platform.errors import RuleBroken
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.platform.web.tags import HISTORY_SHOWN
from outages.tariff.parameters import values_on

PLANS_SHOWN = 24
_NOTHING_CHANGED = (
    "No value is changed, so there is nothing to date. To make this version start sooner, edit "
    "the one before it, and give the new values and that date."
)


def resource_list(request: PageRequest) -> HttpResponse:
    rows = selectors.as_shown(request.actor, resources_for(request.actor), request.now)
    return list_page(
        request, "fleet/list.html", rows, ResourceFilters, ResourceTable, name="resources"
    )


def resource_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    latest = get_object_or_404(resources_for(actor), pk=pk)
    resource = tenures.version_shown(actor, latest, request.now)
    entries = list(selectors.entries_of(actor, latest)[: HISTORY_SHOWN + 1])
    versions = tenures.versions_seen(actor, latest)
    plans = selectors.plans_of(actor, resource).order_by("-start_date", "pk")
    context = {
        "resource": resource,
        "versions": version_rows(versions) if latest.has_earlier else [],
        "today": latest.at(request.now),
        "exempt_because": standing_exemption(resource, values_on(market_date(request.now))),
        "exemptions": selectors.exemptions_for(actor).filter(resource=resource),
        "plans": Paginator(plans, PLANS_SHOWN).get_page(request.GET.get("plans")),
        "panels": render_panels("resource", request, resource),
        "entries": entries[:HISTORY_SHOWN],
        "more": len(entries) > HISTORY_SHOWN,
    }
    return render(request, "fleet/detail.html", context)


def resource_new(request: PageRequest) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    return form_page(
        request,
        NewResourceForm(posted(request), initial=request.GET.dict()),
        lambda data: services.create_resource(actor=request.actor, now=request.now, **data),
        title="Add a resource",
        back=reverse("resource-list"),
        done="The resource is added.",
    )


def _version_named(request: PageRequest, resource: Resource) -> tuple[Resource, date]:
    """By its place among the versions, from 0, with a day on which it holds. Usually today's."""
    number, today = request.GET.get("version"), market_date(request.now)
    if number is None:
        return resource.on(today), today
    for position, each in enumerate(resource.versions):
        if number == str(position):
            return each, each.effective_date or date.min
    raise Http404


def resource_edit(request: PageRequest, pk: int) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    resource = get_object_or_404(Resource, pk=pk)
    version, day = _version_named(request, resource)
    initial = model_to_dict(version, services.EDITABLE)
    form = ChangeResourceForm(posted(request), initial=initial)

    def save(data: dict[str, Any]) -> Resource:
        """Only what was typed anew, since another version may hold on the date."""
        changes = {name: data[name] for name in form.changed_data if name in services.EDITABLE}
        if data["effective_date"] and not changes:
            raise RuleBroken.because("invalid", _NOTHING_CHANGED)
        when = {
            "effective_date" if data["effective_date"] else "corrects_date": data["effective_date"]
            or day
        }
        return services.update_resource(
            actor=request.actor, now=request.now, resource=resource, changes=changes, **when
        )

    since = version.effective_date and f" from {date_text(version.effective_date)}"
    return form_page(
        request,
        form,
        save,
        effects=lambda data: render_panels(
            "resource-change", request, (resource, lambda: save(data))
        ),
        title=f"Edit {resource}",
        lead=f"This is its version{since or ' from the start'}. If any month's dollars would move, "
        "you see them before it is saved.",
        back=resource.get_absolute_url(),
        done="The resource is saved.",
    )


def version_remove(request: PageRequest, pk: int) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    resource = get_object_or_404(Resource, pk=pk)
    _, day = _version_named(request, resource)
    remove = partial(
        services.remove_version,
        actor=request.actor,
        now=request.now,
        resource=resource,
        effective_date=day,
    )
    return form_page(
        request,
        forms.Form(posted(request)),
        lambda data: remove(),
        effects=lambda data: render_panels("resource-change", request, (resource, remove)),
        title=f"Remove a version of {resource}",
        lead=f"For one that was dated {date_text(day)} in error. The one before it then holds on.",
        submit="Remove",
        back=resource.get_absolute_url(),
        done="The version is removed.",
    )


def exemption_new(request: PageRequest, pk: int) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    resource = get_object_or_404(Resource, pk=pk)

    def save(data: dict[str, Any]) -> Resource:
        services.grant_exemption(actor=request.actor, now=request.now, resource=resource, **data)
        return resource

    return form_page(
        request,
        ExemptionForm(posted(request)),
        save,
        title=f"Record an exemption for {resource}",
        lead="On these days the exempt capacity neither pays nor is paid (tariff 40.9.2).",
        back=resource.get_absolute_url(),
        done="The exemption is recorded.",
    )


@require_POST
def exemption_remove(request: PageRequest, pk: int) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    exemption = get_object_or_404(Exemption, pk=pk)
    services.remove_exemption(actor=request.actor, now=request.now, exemption=exemption)
    messages.success(request, "The exemption is removed.")
    return redirect(exemption.resource)


urlpatterns = [
    path("resources/", resource_list, name="resource-list"),
    path("resources/new/", resource_new, name="resource-new"),
    path("resources/<int:pk>/", resource_detail, name="resource-detail"),
    path("resources/<int:pk>/edit/", resource_edit, name="resource-edit"),
    path("resources/<int:pk>/remove-version/", version_remove, name="version-remove"),
    path("resources/<int:pk>/exempt/", exemption_new, name="exemption-new"),
    path("exemptions/<int:pk>/remove/", exemption_remove, name="exemption-remove"),
]
