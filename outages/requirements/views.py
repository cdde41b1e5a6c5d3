from typing import Any

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.views.decorators.http import require_POST

from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.requirements import selectors, services
from outages.requirements.filters import RequirementFilters
from outages.requirements.forms import FiguresForm, RequirementForm
from outages.requirements.tables import RequirementTable
from outages.tariff.months import Month

SAVED = "The requirement is saved. Decisions already made stand."


def requirement_list(request: PageRequest) -> HttpResponse:
    return list_page(
        request,
        "requirements/list.html",
        selectors.requirements_for(request.actor),
        RequirementFilters,
        RequirementTable,
        name="requirements",
        can_keep=request.actor.has(*services.KEEPERS),
    )


def requirement_new(request: PageRequest) -> HttpResponse:
    request.actor.require(*services.KEEPERS)

    def save(data: dict[str, Any]) -> str:
        services.set_requirement(actor=request.actor, now=request.now, **data)
        return "requirement-list"

    month = request.GET.get("month", Month.of(request.now) + 1)
    return form_page(
        request,
        RequirementForm(posted(request), initial={"month": month}),
        save,
        title="Enter a requirement",
        back=reverse("requirement-list"),
        done=SAVED,
    )


def requirement_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    row = get_object_or_404(selectors.requirements_for(actor), pk=pk)
    if request.method == "POST":
        actor.require(*services.KEEPERS)
    default_pct = selectors.default_margin_pct(row.month)
    return form_page(
        request,
        FiguresForm(posted(request), initial=model_to_dict(row)),
        lambda data: services.set_requirement(
            actor=actor, now=request.now, month=row.month, lse=row.lse, **data
        ),
        done=SAVED,
        template="requirements/detail.html",
        requirement=row,
        default_pct=default_pct,
        required_mw=row.required_mw(default_pct),
        total_mw=selectors.required_by_month(row.month_date, row.month_date)[row.month],
        can_keep=actor.has(*services.KEEPERS),
    )


@require_POST
def requirement_remove(request: PageRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(selectors.requirements_for(request.actor), pk=pk)
    services.remove_requirement(actor=request.actor, now=request.now, requirement=row)
    messages.success(request, "The requirement is removed.")
    return redirect("requirement-list")


urlpatterns = [
    path("requirements/", requirement_list, name="requirement-list"),
    path("requirements/new/", requirement_new, name="requirement-new"),
    path("requirements/<int:pk>/", requirement_detail, name="requirement-detail"),
    path("requirements/<int:pk>/remove/", requirement_remove, name="requirement-remove"),
]
