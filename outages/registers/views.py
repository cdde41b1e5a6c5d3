from collections.abc import Iterable
from functools import partial
from typing import Any, cast

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.views.decorators.http import require_POST

from outages.fleet.selectors import resource_named, resources_for, shown
from outages.platform.web.filters import Filters, search_filter
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import Table
from outages.registers import services
from outages.registers.register import Register, registers
from outages.registers.shapes import shape_of
from outages.tariff.months import Month


def filters_of(register: Register) -> type[Filters]:
    class RowFilters(Filters):
        q = search_filter("ID or date")
        search_fields = register.search_fields

    return RowFilters


def _table_of(register: Register) -> type[Table]:
    linked = next(name for name in register.key if name != "sc")  # An SC's table omits that.
    columns = {
        name: shape_of(field).column(linkify=name == linked and _address)
        for name, field in register.fields.items()
    }
    for name, label in register.derived.items():
        columns[name] = tables.Column(label, orderable=False, attrs={"td": {"class": "wrap"}})
    return type("RowTable", (Table,), columns)


def _address(record: Any) -> str:
    return str(record.get_absolute_url())


def _form(request: PageRequest, register: Register, names: Iterable[str], **options: Any) -> Any:
    form = forms.Form(posted(request), **options)
    form.fields.update({name: shape_of(register.fields[name]).input() for name in names})
    name, _, to_sc = (register.sc_path or "").partition("__")
    if to_sc and isinstance(field := form.fields.get(name), forms.ModelChoiceField):
        field.queryset = request.actor.restrict(cast(QuerySet[Any], field.queryset), to_sc)
    return form


def _save(request: PageRequest, register: Register, data: dict[str, Any]) -> Any:
    fields = {
        name: register.fields[name].get_default() if value is None else value
        for name, value in data.items()
    }
    if isinstance(code := fields.get("resource"), str):
        fields["resource"] = resource_named(request.actor, code)
    return services.set_row(actor=request.actor, now=request.now, register=register, **fields)


def row_list(request: PageRequest, register: Register) -> HttpResponse:
    return list_page(
        request,
        "registers/list.html",
        register.rows_for(request.actor),
        filters_of(register),
        _table_of(register),
        name=register.slug,
        new_url=request.actor.has(*register.writers) and reverse(f"{register.name}-new"),
        register=register,
        tabs=register.section.tabs(request),
    )


def row_new(request: PageRequest, register: Register) -> HttpResponse:
    request.actor.require(*register.writers)
    initial: dict[str, object] = {
        "month_date": Month.of(request.now),
        "year": register.usual_year(request.now),
    }
    back = reverse(f"{register.name}-list")
    choices = resources_for(request.actor) if "resource" in register.key else ()
    initial |= {name: text for name, text in request.GET.items() if name in register.key}
    return form_page(
        request,
        _form(request, register, register.fields, initial=initial),
        lambda data: _save(request, register, data) and back,
        template="fleet/picker_form.html",
        title=f"Add to {register.title}",
        lead=register.lead,
        resources=shown(request.actor, choices, request.now),
        back=back,
        done=register.saved,
    )


def row_detail(request: PageRequest, register: Register, pk: int) -> HttpResponse:
    actor = request.actor
    row = get_object_or_404(register.rows_for(actor), pk=pk)
    if request.method == "POST":
        actor.require(*register.writers)
    key = {name: getattr(row, name) for name in register.key}
    return form_page(
        request,
        _form(request, register, register.values, initial=model_to_dict(row)),
        lambda data: _save(request, register, key | data),
        template="registers/detail.html",
        done=register.saved,
        row=row,
        cells=_table_of(register)([row]).rows[0].items(),
        register=register,
        list_url=reverse(f"{register.name}-list"),
        remove_url=actor.has(*register.writers) and reverse(f"{register.name}-remove", args=[pk]),
    )


@require_POST
def row_remove(request: PageRequest, register: Register, pk: int) -> HttpResponse:
    row = get_object_or_404(register.rows_for(request.actor), pk=pk)
    services.remove_row(actor=request.actor, now=request.now, register=register, row=row)
    messages.success(request, f"{row} is removed.")
    return redirect(f"{register.name}-list")


urlpatterns = [
    path(
        f"{each.section.path}/{each.slug}/{rest}",
        partial(view, register=each),
        name=f"{each.name}-{name}",
    )
    for each in registers()
    for rest, view, name in (
        ("", row_list, "list"),
        ("new/", row_new, "new"),
        ("<int:pk>/", row_detail, "detail"),
        ("<int:pk>/remove/", row_remove, "remove"),
    )
]
