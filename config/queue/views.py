from collections.abc import Iterator

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render

from config.queue.decisions import Outcome, decide_many
from config.queue.forms import BulkForm, QueueFilters
from config.queue.items import Item, queue_items
from outages.platform.accounts.actors import STAFF
from outages.platform.accounts.models import Role
from outages.platform.clock import DAY
from outages.platform.units import count_text
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.filters import offer_scs
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.lists import PAGE_ROWS
from outages.platform.web.middleware import PageRequest
from outages.requests.filters import offer_areas


def queue(request: PageRequest) -> HttpResponse:
    actor, now, form = request.actor, request.now, BulkForm(posted(request))
    actor.require(*([Role.COORDINATOR] if form.is_bound else STAFF))
    refused: list[Outcome] = []
    if form.is_valid():
        with refusals_into(form):
            refused = _decide(request, form)
            if not refused:
                return redirect(request.get_full_path())
    filters = QueueFilters(request.GET)
    offer_scs(filters, actor)
    offer_areas(filters, actor)
    items = queue_items(actor, now=now, **filters.cleaned_data) if filters.is_valid() else []
    if wants_export(request):
        return export_response(request, "queue", _rows(items))
    context = {
        "filters": filters,
        "form": form,
        "refused": refused,
        "page": Paginator(items, PAGE_ROWS).get_page(request.GET.get("page")),
        "soon": now + DAY,
        "can_decide": actor.has(Role.COORDINATOR),
    }
    return render(request, "config/queue.html", context)


def _decide(request: PageRequest, form: BulkForm) -> list[Outcome]:
    """Returns those that were refused."""
    data = form.cleaned_data
    outcomes = decide_many(
        actor=request.actor,
        now=request.now,
        action=data["action"],
        choices=data["requests"],
        reason=data["reason"],
    )
    if done := [each.record for each in outcomes if each.record and not each.problems]:
        verb = "is" if len(done) == 1 else "are"
        messages.success(
            request, f"{count_text(len(done), 'request')} {verb} {done[0].status_text}."
        )
    return [each for each in outcomes if each.problems]


def _rows(items: list[Item]) -> Iterator[list[object]]:
    yield ["Type", "No.", "Resource", "SC", "Kind", "Status", "Received", "Decide by", "End", "MW"]
    for item in items:
        record, resource = item.record, item.resource
        cells = (
            *(item.type, record.pk, resource, resource.sc, item.kind, record.status),
            *(record.received_at, item.decide_by_at, record.end_at, item.mw),
        )
        yield list(cells)
