from django.db.models import Q, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.tariff.months import Month
from settlement.sections import section_tabs
from settlement.statements import selectors
from settlement.statements.explaining import drill
from settlement.statements.issuing.forecast import is_behind
from settlement.statements.pages import filters, tables
from settlement.statements.pages.document import CAVEAT, document_for, file_name, workbook_response
from settlement.statements.pages.navigation import run_context
from settlement.statements.pages.views.runs import finished_run


def forecast(request: PageRequest) -> HttpResponse:
    month = Month.of(request.now)
    run = selectors.forecast_of(month)
    lines = selectors.lines_for(request.actor).filter(run=run).order_by("margin_mwh", "pk")
    return list_page(
        request,
        "statements/forecast.html",
        lines,
        filters.LineFilters,
        tables.ForecastTable,
        name=f"forecast-{month}",
        month=month,
        run=run,
        total=lines.aggregate(charges_usd=Sum("charge_usd"), payments_usd=Sum("payment_usd")),
        charged=lines.filter(charge_usd__gt=0).values("resource").distinct().count(),
        tabs=section_tabs(request),
        own_figures=render_panels("forecast", request, month),
        is_behind=run and is_behind(run),
    )


def statement(request: PageRequest, pk: int) -> HttpResponse:
    document = document_for(request.actor, finished_run(request, pk), request.GET.get("sc", ""))
    if request.GET.get("export") == "xlsx":
        return workbook_response(document)
    context = {"document": document, "caveat": CAVEAT} | run_context(request, document.run)
    return render(request, "statements/statement.html", context)


def differences(request: PageRequest, pk: int) -> HttpResponse:
    run = finished_run(request, pk)
    rows = selectors.differences_for(request.actor).filter(run=run)
    return list_page(
        request,
        "statements/differences.html",
        rows.order_by("is_indirect", "change_usd", "pk"),
        filters.PartFilters,
        tables.DifferenceTable,
        name=f"{file_name(run)}-differences",
        own_usd=rows.filter(is_indirect=False).aggregate(total=Sum("change_usd"))["total"] or 0,
        indirect_usd=rows.filter(is_indirect=True).aggregate(total=Sum("change_usd"))["total"] or 0,
        changed_others=selectors.other_lines_for(request.actor).filter(~Q(change_usd=0), run=run),
        **run_context(request, run),
    )


def missed_offers(request: PageRequest, pk: int) -> HttpResponse:
    run = finished_run(request, pk)
    return list_page(
        request,
        "statements/missed.html",
        selectors.missed_offers_for(request.actor).filter(run=run).order_by("-hours", "pk"),
        filters.PartFilters,
        tables.MissedOfferTable,
        name=f"{file_name(run)}-missed-offers",
        **run_context(request, run),
    )


def missed_hours(request: PageRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(selectors.missed_offers_for(request.actor), pk=pk)
    context = {"row": row, "hours": drill.missed_hours(row)}
    return render(request, "statements/missed_hours.html", context)
