from typing import Any

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.views.decorators.http import require_POST

from outages.fleet import services
from outages.fleet.exemptions import standing_exemption
from outages.fleet.filters import ResourceFilters
from outages.fleet.forms import EditResourceForm, ExemptionForm, NewResourceForm
from outages.fleet.models import Exemption, Resource
from outages.fleet.selectors import resources_for
from outages.fleet.tables import ResourceTable
from outages.platform.accounts.models import Role
from outages.platform.clock import market_date
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.tariff.parameters import values_on

PLANS_SHOWN = 24


def resource_list(request: PageRequest) -> HttpResponse:
    rows = resources_for(request.actor)
    return list_page(
        request, "fleet/list.html", rows, ResourceFilters, ResourceTable, name="resources"
    )


def resource_detail(request: PageRequest, pk: int) -> HttpResponse:
    resource = get_object_or_404(resources_for(request.actor), pk=pk)
    context = {
        "resource": resource,
        "exempt_because": standing_exemption(resource, values_on(market_date(request.now))),
        "plans": resource.supply_plans.select_related("lse").order_by("-start_date")[:PLANS_SHOWN],
        "panels": render_panels("resource", request, resource),
    }
    return render(request, "fleet/detail.html", context)


def resource_new(request: PageRequest) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    return form_page(
        request,
        NewResourceForm(posted(request)),
        lambda data: services.create_resource(actor=request.actor, now=request.now, **data),
        title="Add a resource",
        back=reverse("resource-list"),
        done="The resource is added.",
    )


def resource_edit(request: PageRequest, pk: int) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    resource = get_object_or_404(Resource, pk=pk)
    return form_page(
        request,
        EditResourceForm(posted(request), initial=model_to_dict(resource)),
        lambda data: services.update_resource(
            actor=request.actor, now=request.now, resource=resource, changes=data
        ),
        title=f"Edit {resource}",
        lead="Later runs use these values for every month. A new SC takes over its outages too.",
        back=resource.get_absolute_url(),
        done="The resource is saved.",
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
    path("resources/<int:pk>/exempt/", exemption_new, name="exemption-new"),
    path("exemptions/<int:pk>/remove/", exemption_remove, name="exemption-remove"),
]
