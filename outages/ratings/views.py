from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.views.decorators.http import require_POST

from outages.fleet.selectors import resource_named, resources_for
from outages.platform.accounts.models import Role
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import PAGE_ROWS, list_page
from outages.platform.web.middleware import PageRequest
from outages.ratings import pages, selectors, services
from outages.ratings.filters import RatingFilters
from outages.ratings.registers import REGISTERS, Register
from outages.tariff.months import Month

SAVED = "It is saved. Cover that is already approved stands."


def _tabs(current: Register | None) -> dict[str, Any]:
    tabs = [(each.title, reverse(f"{each.name}-list"), each is current) for each in REGISTERS]
    return {"tabs": [("In force", reverse("ratings"), current is None), *tabs], "register": current}


def ratings(request: PageRequest) -> HttpResponse:
    chosen = RatingFilters(request.GET, resources_for(request.actor))
    chosen.offer_scs(request.actor)
    page = Paginator(chosen.qs, PAGE_ROWS).get_page(request.GET.get("page"))
    month = chosen.form.cleaned_data.get("month") or Month.of(request.now)
    context = {
        "filters": chosen.form,
        "month": month,
        "page": page,
        "ratings": selectors.ratings_in(month, page),
    }
    return render(request, "ratings/in_force.html", context | _tabs(None))


def figure_list(request: PageRequest, register: Register) -> HttpResponse:
    return list_page(
        request,
        "ratings/list.html",
        register.rows_for(request.actor),
        pages.filters_of(register),
        pages.table_of(register),
        name=register.slug,
        new_url=request.actor.has(Role.ADMIN) and reverse(f"{register.name}-new"),
        **_tabs(register),
    )


def figure_new(request: PageRequest, register: Register) -> HttpResponse:
    actor = request.actor
    actor.require(Role.ADMIN)

    def save(data: dict[str, Any]) -> str:
        fields = dict(data)
        if "resource" in data:
            fields["resource"] = resource_named(actor, data["resource"])
        if "month_date" in data:
            fields["month_date"] = data["month_date"].first_date
        services.set_figure(actor=actor, now=request.now, register=register, **fields)
        return f"{register.name}-list"

    return form_page(
        request,
        pages.form_of(register.fields, posted(request), {"month_date": Month.of(request.now)}),
        save,
        template="fleet/picker_form.html",
        title=f"Add to {register.title}",
        lead=register.lead,
        resources=resources_for(actor),
        back=reverse(f"{register.name}-list"),
        done=SAVED,
    )


def figure_detail(request: PageRequest, register: Register, pk: int) -> HttpResponse:
    actor = request.actor
    figure = get_object_or_404(register.rows_for(actor), pk=pk)
    if request.method == "POST":
        actor.require(Role.ADMIN)
    key = {name: getattr(figure, name) for name in register.key}
    return form_page(
        request,
        pages.form_of(register.values, posted(request), model_to_dict(figure)),
        lambda data: services.set_figure(
            actor=actor, now=request.now, register=register, **key, **data
        ),
        template="ratings/detail.html",
        done=SAVED,
        figure=figure,
        register=register,
        list_url=reverse(f"{register.name}-list"),
        remove_url=actor.has(Role.ADMIN) and reverse(f"{register.name}-remove", args=[pk]),
    )


@require_POST
def figure_remove(request: PageRequest, register: Register, pk: int) -> HttpResponse:
    figure = get_object_or_404(register.rows_for(request.actor), pk=pk)
    services.remove_figure(actor=request.actor, now=request.now, figure=figure)
    messages.success(request, f"{figure} is removed.")
    return redirect(f"{register.name}-list")


urlpatterns = [
    path("ratings/", ratings, name="ratings"),
    *(
        path(
            f"ratings/{each.slug}/{rest}", partial(view, register=each), name=f"{each.name}-{name}"
        )
        for each in REGISTERS
        for rest, view, name in (
            ("", figure_list, "list"),
            ("new/", figure_new, "new"),
            ("<int:pk>/", figure_detail, "detail"),
            ("<int:pk>/remove/", figure_remove, "remove"),
        )
    ),
]
