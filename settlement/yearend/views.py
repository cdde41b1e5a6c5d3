from typing import Any

import django_tables2 as tables
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse

from outages.platform.clock import market_date
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import csv_response, list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import NumberColumn, Table
from settlement.statements.navigation import section_tabs
from settlement.yearend import report, services
from settlement.yearend.forms import FiguresForm, ShareFilters, ShareForm, YearForm

SAVED = "It is saved. A December that is already computed needs another run to take it in."


class ShareTable(Table):
    lse = tables.Column("LSE", linkify=lambda record: record.get_absolute_url())
    year = tables.Column()
    load_mwh = NumberColumn("Load (MWh)")
    flexible_obligation_mw = NumberColumn("Flexible obligation (MW)")


def share_list(request: PageRequest) -> HttpResponse:
    return list_page(
        request,
        "yearend/shares.html",
        services.shares_for(request.actor).order_by("-year", "lse__code"),
        ShareFilters,
        ShareTable,
        name="load-shares",
        can_keep=request.actor.has(*services.KEEPERS),
        tabs=section_tabs(request),
    )


def share_new(request: PageRequest) -> HttpResponse:
    request.actor.require(*services.KEEPERS)

    def save(data: dict[str, Any]) -> str:
        services.set_share(actor=request.actor, now=request.now, **data)
        return "loadshare-list"

    form = ShareForm(posted(request), initial={"year": market_date(request.now).year})
    title, back = "Enter an LSE's year", reverse("loadshare-list")
    return form_page(request, form, save, title=title, back=back, done=SAVED)


def share_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    share = get_object_or_404(services.shares_for(actor), pk=pk)
    if request.method == "POST":
        actor.require(*services.KEEPERS)
    return form_page(
        request,
        FiguresForm(posted(request), initial=model_to_dict(share)),
        lambda data: services.set_share(
            actor=actor, now=request.now, year=share.year, lse=share.lse, **data
        ),
        template="yearend/share.html",
        share=share,
        can_keep=actor.has(*services.KEEPERS),
        done=SAVED,
    )


def yearly_report(request: PageRequest) -> HttpResponse:
    usual = report.usual_year(request.actor, request.now)
    form = YearForm({"year": request.GET.get("year") or usual})
    year = form.cleaned_data["year"] if form.is_valid() else usual
    found = report.yearly_report(request.actor, year, now=request.now)
    if request.GET.get("export") == "csv":
        rows = ([getattr(row, name) for name in report.COLUMNS] for row in found.rows)
        return csv_response(f"availability-report-{year}", [report.COLUMNS, *rows])
    context = {"report": found, "filters": form, "tabs": section_tabs(request)}
    return render(request, "yearend/report.html", context)


urlpatterns = [
    path("settlement/report/", yearly_report, name="yearly-report"),
    path("settlement/load-shares/", share_list, name="loadshare-list"),
    path("settlement/load-shares/new/", share_new, name="loadshare-new"),
    path("settlement/load-shares/<int:pk>/", share_detail, name="loadshare-detail"),
]
