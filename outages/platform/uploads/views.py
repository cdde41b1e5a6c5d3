import re
from datetime import date
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django_htmx.http import HttpResponseClientRefresh

from outages.platform.files.examples import template_rows
from outages.platform.files.lines import Action
from outages.platform.files.loading import kinds_for
from outages.platform.units import usd_text
from outages.platform.uploads import selectors, services
from outages.platform.uploads.forms import MatchForm, UploadFilters, UploadForm
from outages.platform.uploads.models import Status
from outages.platform.web.exports import export_response
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import StatusColumn, Table, TimeColumn


class UploadTable(Table):
    id = tables.Column("No.", linkify=True)
    kind = tables.TemplateColumn("{{ value|words }}", linkify=True)
    status = StatusColumn()
    user = tables.Column("Sent by")
    created_at = TimeColumn("Sent")
    confirmed_at = TimeColumn("Confirmed")


def upload_list(request: PageRequest) -> HttpResponse:
    return list_page(
        request,
        "uploads/list.html",
        selectors.uploads_for(request.actor),
        UploadFilters,
        UploadTable,
        name="uploads",
        can_upload=bool(kinds_for(request.actor)),
    )


def upload_new(request: PageRequest) -> HttpResponse:
    kinds = selectors.offered_kinds(request.actor)
    form = UploadForm(
        posted(request), request.FILES or None, kinds=kinds, initial=request.GET.dict()
    )

    def save(data: dict[str, Any]) -> str:
        sent = {name: value for name, value in data.items() if name != "key"}
        sent |= {"actor": request.actor, "now": request.now}
        return form.file_once(request, lambda: services.start_upload(**sent).get_absolute_url())

    return form_page(request, form, save, done="", template="uploads/new.html", kinds=kinds)


def upload_template(request: PageRequest, kind: str) -> HttpResponse:
    if not (loader := selectors.offered_kinds(request.actor).get(kind)):
        raise Http404
    return export_response(request, kind, template_rows(loader.columns))


def upload_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    upload = get_object_or_404(selectors.uploads_for(actor), pk=pk)
    if request.method == "POST":
        confirms = request.POST.get("action") == "confirm"
        service = services.confirm_upload if confirms else services.discard_upload
        return redirect(service(actor=actor, now=request.now, upload=upload))
    if request.GET.get("poll") and not upload.is_pending:
        return HttpResponseClientRefresh()
    is_own = selectors.own_uploads(actor).filter(pk=pk).exists()
    is_open = upload.status == Status.PREVIEWED
    context: dict[str, Any] = {"upload": upload, "is_own": is_own, "is_open": is_open}
    context["can_match"] = selectors.can_match(actor, upload)
    context["days"] = _days_text(upload.outcome or {})
    return render(request, "uploads/detail.html", context | _table(upload.outcome or {}))


def upload_match(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    upload = get_object_or_404(selectors.uploads_for(actor), pk=pk)
    if request.method == "POST":
        services.require_sender(actor, upload)
    if not selectors.can_match(actor, upload):
        return redirect(upload)
    columns = selectors.loader_named(actor, upload.kind).columns
    return form_page(
        request,
        MatchForm(posted(request), upload=upload, columns=columns),
        lambda data: services.match_columns(
            actor=actor, now=request.now, upload=upload, columns=data
        ),
        done="",
        title="Match columns",
        lead="Say which of the file's headings holds each column. Your next file of this kind "
        "with those headings is read the same way.",
        submit="Preview",
        back=upload.get_absolute_url(),
    )


def _days_text(outcome: dict[str, Any]) -> str:
    """In words, so that a day that was taken for a month shows."""
    ends = dict.fromkeys(filter(None, map(outcome.get, ("first_day", "last_day"))))
    return " to ".join(f"{day:%A} {day.day} {day:%B %Y}" for day in map(date.fromisoformat, ends))


def _dollars(added_usd: str | None) -> str:
    return (
        "" if added_usd is None else "+" * (Decimal(added_usd) > 0) + usd_text(Decimal(added_usd))
    )


def _table(outcome: dict[str, Any]) -> dict[str, Any]:
    """A row's warnings are in its line, so they are not listed again."""
    lines = [
        each | {"label": Action(each["action"]).label, "cost": _dollars(each["cost_usd"])}
        for each in outcome.get("lines", ())
    ]
    idle = [each for each in lines if each["action"] == Action.NONE and not each["notes"]]
    warnings = outcome.get("warnings", ())
    return {
        "lines": [each for each in lines if each["action"] != Action.NONE or each["notes"]],
        "idle": idle,
        "cost": _dollars(outcome.get("cost_usd")),
        "has_overlaps": outcome.get("noun") == "Outages",
        "warnings": [each for each in warnings if not (lines and re.match(r"Row \d+: ", each))],
    }


urlpatterns = [
    path("uploads/", upload_list, name="upload-list"),
    path("uploads/new/", upload_new, name="upload-new"),
    path("uploads/templates/<slug:kind>/", upload_template, name="upload-template"),
    path("uploads/<int:pk>/", upload_detail, name="upload-detail"),
    path("uploads/<int:pk>/match/", upload_match, name="upload-match"),
]
