from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from outages.platform.accounts.actors import OVERSEERS
from outages.platform.audit import selectors
from outages.platform.audit.filters import EntryFilters
from outages.platform.audit.tables import EntryTable
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest


def entry_list(request: PageRequest) -> HttpResponse:
    entries = selectors.entries_for(request.actor)
    return list_page(request, "audit/list.html", entries, EntryFilters, EntryTable, name="audit")


def entry_detail(request: PageRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(selectors.entries_for(request.actor), pk=pk)
    return render(request, "audit/detail.html", {"entry": entry})


def verify(request: PageRequest) -> HttpResponse:
    request.actor.require(*OVERSEERS)
    last = selectors.verify_chain()
    messages.success(request, f"The trail is intact: all {last.id if last else 0:,} entries match.")
    return redirect("entry-list")


urlpatterns = [
    path("audit/", entry_list, name="entry-list"),
    path("audit/verify/", verify, name="audit-verify"),
    path("audit/<int:pk>/", entry_detail, name="entry-detail"),
]
