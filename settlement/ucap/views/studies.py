from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import ExpressionWrapper, F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import SafeString
from django_htmx.http import HttpResponseClientRefresh

from outages.fleet.models import Resource
from outages.platform.clock import market_date
from outages.platform.fields import MegawattField
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.platform.web.tables import NumberColumn, StatusColumn, Table, TimeColumn
from settlement.ucap import selectors, services
from settlement.ucap.forms import RatingFilters, StudyFilters, StudyForm
from settlement.ucap.registers import ANALYSTS, ucap_tabs


class StudyTable(Table):
    year = tables.Column("RA year", linkify=True)
    id = tables.Column("Study")
    method = tables.Column()
    hours = tables.Column("Assessed hours")
    status = StatusColumn(orderable=False)
    requested_at = TimeColumn("Started")


class RatingTable(Table):
    resource = tables.Column(linkify=lambda record: record.get_absolute_url())
    sc = tables.Column("SC")
    season = tables.Column()
    basis = tables.Column("Rests on")
    factor_pct = NumberColumn("Factor (%)", places=2)
    nqc_mw = NumberColumn("NQC (MW)", places=2)
    ucap_mw = NumberColumn("UCAP (MW)", places=2)
    lost_mw = NumberColumn("Less by (MW)", places=2)


def study_list(request: PageRequest) -> HttpResponse:
    return list_page(
        request,
        "ucap/studies.html",
        selectors.studies_for(request.actor).order_by("-pk"),
        StudyFilters,
        StudyTable,
        name="ucap-studies",
        can_start=request.actor.has(*ANALYSTS),
        tabs=ucap_tabs(request),
    )


def study_new(request: PageRequest) -> HttpResponse:
    request.actor.require(*ANALYSTS)
    form = StudyForm(posted(request), initial={"year": market_date(request.now).year + 1})

    def save(data: dict[str, Any]) -> str:
        asked = {name: value for name, value in data.items() if name != "key"}
        asked |= {"actor": request.actor, "now": request.now}
        return form.file_once(request, lambda: services.start_study(**asked).get_absolute_url())

    return form_page(
        request,
        form,
        save,
        title="Start a UCAP study",
        lead="UCAP is a proposal. A study changes nothing until it is adopted.",
        submit="Start",
        back=reverse("study-list"),
        done="The study has started.",
    )


def study_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    study = get_object_or_404(selectors.studies_for(actor), pk=pk)
    if request.method == "POST":
        services.adopt_study(actor=actor, now=request.now, study=study)
        messages.success(request, f"Its figures are the UCAP in force for {study.year}.")
        return redirect(study)
    if request.GET.get("poll") and not study.is_pending:
        return HttpResponseClientRefresh()
    if not study.finished_at:
        return render(request, "ucap/unfinished.html", {"study": study})
    lost = ExpressionWrapper(F("nqc_mw") - F("ucap_mw"), MegawattField())
    rows = selectors.ratings_for(actor).filter(study=study).annotate(lost_mw=lost)
    return list_page(
        request,
        "ucap/study.html",
        rows.order_by("-lost_mw", "pk"),
        RatingFilters,
        RatingTable,
        name=f"ucap-{study.year}-study-{study.pk}",
        study=study,
        can_adopt=actor.has(*ANALYSTS) and not study.adopted_at,
    )


def rating_detail(request: PageRequest, pk: int) -> HttpResponse:
    rating = get_object_or_404(selectors.ratings_for(request.actor), pk=pk)
    return render(request, "ucap/rating.html", {"rating": rating, "study": rating.study})


def inputs(request: PageRequest) -> HttpResponse:
    context = {"extents": selectors.inputs_for(request.actor), "tabs": ucap_tabs(request)}
    return render(request, "ucap/inputs.html", context)


@panel_on("resource")
def resource_panel(request: PageRequest, resource: Resource) -> SafeString | None:
    rows = selectors.ratings_for(request.actor).filter(resource=resource).select_related("study")
    latest = list(rows.filter(study__in=rows.order_by("-study").values("study")[:1]).order_by("pk"))
    return render_to_string("ucap/resource_panel.html", {"ratings": latest}) if latest else None
