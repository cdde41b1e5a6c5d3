from collections.abc import Iterator

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render

from config.desk.queue.decisions import Outcome, decide_in_turn, rehearse_many
from config.desk.queue.forms import BulkForm, QueueFilters
from config.desk.queue.items import Item, queue_items
from config.desk.queue.verdicts import verdict_on
from outages.platform.accounts.actors import STAFF
from outages.platform.accounts.models import Role
from outages.platform.clock import DAY
from outages.platform.units import count_text
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.filters import offer_scs
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.lists import PAGE_ROWS
from outages.platform.web.middleware import PageRequest
from outages.requests.pages.filters import offer_areas


def queue(request: PageRequest) -> HttpResponse:
    actor, now, form = request.actor, request.now, BulkForm(posted(request))
    actor.require(*([Role.COORDINATOR] if form.is_bound else STAFF))
    refused: list[Outcome] = []
    if form.is_valid():
        with refusals_into(form):
            data = form.cleaned_data
            asked = {name: data[name] for name in ("action", "reason")}
            asked |= {"actor": actor, "now": now, "choices": data["requests"]}
            confirmed = (data["confirmed"] or ()) if data["reason"] else ()
            if (outcomes := decide_in_turn(confirmed=confirmed, **asked)) is None:
                return _confirmation(request, form, rehearse_many(**asked))
            if not (refused := _report(request, outcomes)):
                return redirect(request.get_full_path())
    filters = QueueFilters(request.GET)
    offer_scs(filters, actor)
    offer_areas(filters, actor)
    items = queue_items(actor, now=now, **filters.cleaned_data) if filters.is_valid() else []
    if wants_export(request):
        return export_response(request, "queue", _rows(items))
    page = Paginator(items, PAGE_ROWS).get_page(request.GET.get("page"))
    is_checked = "checked" in request.GET  # Checks take longer than the rest, so they follow it.
    context = {
        "filters": filters,
        "form": form,
        "refused": refused,
        "page": page,
        "rows": [(each, is_checked and verdict_on(each, now=now)) for each in page],
        "is_checked": is_checked,
        "soon": now + DAY,
        "can_decide": actor.has(Role.COORDINATOR),
    }
    only_cells = is_checked and request.headers.get("HX-Trigger") == "checker"
    return render(request, f"config/{'queue_verdicts' if only_cells else 'queue'}.html", context)


def _confirmation(request: PageRequest, form: BulkForm, outcomes: list[Outcome]) -> HttpResponse:
    if form.cleaned_data["confirmed"] and not form.cleaned_data["reason"]:
        form.add_error("reason", "Say why they go first.")
    context = {"form": form, "outcomes": outcomes, "count": sum(bool(e.passed) for e in outcomes)}
    return render(request, "config/queue_confirm.html", context)


def _report(request: PageRequest, outcomes: list[Outcome]) -> list[Outcome]:
    """Tells what was done, and returns those that were refused."""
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
