from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path

from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.forms import refusals_into
from outages.platform.web.middleware import PageRequest
from settlement.comparison import gaps, selectors
from settlement.comparison.forms import WhatIfForm
from settlement.statements.models import Run
from settlement.statements.pages.document import file_name
from settlement.statements.pages.navigation import run_context
from settlement.statements.pages.views.runs import finished_run


def _page(
    request: PageRequest, run: Run, name: str, found: gaps.Comparison | None, **context: object
) -> HttpResponse:
    if found and wants_export(request):
        rows = ([getattr(gap, column) for column in gaps.COLUMNS] for gap in found.gaps)
        return export_response(request, f"{file_name(run)}-{name}", [gaps.COLUMNS, *rows])
    context |= {"found": found, **run_context(request, run)}
    return render(request, f"comparison/{name}.html", context)


def what_if(request: PageRequest, pk: int) -> HttpResponse:
    run, form, found = finished_run(request, pk), WhatIfForm(request.GET or None), None
    if form.is_valid():
        with refusals_into(form):
            found = selectors.what_if(request.actor, run, **form.cleaned_data)
    return _page(request, run, "what_if", found, form=form)


def operator(request: PageRequest, pk: int) -> HttpResponse:
    run = finished_run(request, pk)
    return _page(request, run, "operator", selectors.against_operator(request.actor, run))


urlpatterns = [
    path("settlement/<int:pk>/what-if/", what_if, name="run-compare"),
    path("settlement/<int:pk>/operator/", operator, name="run-operator"),
]
