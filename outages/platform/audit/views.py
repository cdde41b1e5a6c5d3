from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path

from outages.platform.accounts.actors import OVERSEERS
from outages.platform.audit import selectors
from outages.platform.audit.dossier import dossier_response
from outages.platform.audit.filters import EntryFilters
from outages.platform.audit.past import as_it_stood
from outages.platform.audit.tables import EntryTable
from outages.platform.clock import market_date
from outages.platform.errors import Refusal
from outages.platform.web.downloads import as_download
from outages.platform.web.forms import InstantField
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest


def entry_list(request: PageRequest) -> HttpResponse:
    entries = selectors.entries_for(request.actor)
    return list_page(request, "audit/list.html", entries, EntryFilters, EntryTable, name="audit")


def entry_detail(request: PageRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(selectors.entries_for(request.actor), pk=pk)
    return render(request, "audit/detail.html", {"entry": entry})


class HeadForm(forms.Form):
    head = forms.CharField(max_length=100, required=False)


class WhenForm(forms.Form):
    at = InstantField("Time", required=False)
    entry = forms.IntegerField(required=False, widget=forms.HiddenInput)


def verify(request: PageRequest) -> HttpResponse:
    request.actor.require(*OVERSEERS)
    form, last, fault = HeadForm(request.GET), None, ""
    try:
        last = selectors.verify_chain(form.cleaned_data["head"] if form.is_valid() else "")
    except Refusal as refusal:
        fault = str(refusal)
    if last and request.GET.get("export"):
        name = f"audit-head-{market_date(request.now)}.txt"
        return as_download(f"{last.head}\n", name, "text/plain")
    return render(request, "audit/verify.html", {"form": form, "last": last, "fault": fault})


def record_past(request: PageRequest, record_type: str, record_id: int) -> HttpResponse:
    entries, form = selectors.entries_for(request.actor), WhenForm(request.GET)
    asked = form.cleaned_data if form.is_valid() else {}
    entry = entries.filter(pk=asked.get("entry") or 0).first()
    at = entry.at if entry else asked.get("at") or request.now
    past = as_it_stood(request.actor, record_type, record_id, at, through=entry)
    values = [pair for pair in sorted(past.state.items()) if pair[1] not in (None, "", [])]
    context: dict[str, object] = {"past": past, "values": values}
    context["form"] = form if form.errors else WhenForm(initial={"at": at})
    context |= {"record_type": record_type, "record_id": record_id}
    return render(request, "audit/past.html", context)


def record_file(request: PageRequest, record_type: str, record_id: int) -> HttpResponse:
    return dossier_response(request.actor, record_type, record_id, request.now)


urlpatterns = [
    path("audit/", entry_list, name="entry-list"),
    path("audit/verify/", verify, name="audit-verify"),
    path("audit/<slug:record_type>/<int:record_id>/", record_past, name="audit-past"),
    path("audit/<slug:record_type>/<int:record_id>/file/", record_file, name="audit-file"),
    path("audit/<int:pk>/", entry_detail, name="entry-detail"),
]
