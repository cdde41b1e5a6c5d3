"""A list page: filters in the URL, a sortable table, and the same rows as CSV or Excel."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django_tables2 import RequestConfig

from outages.platform.units import number_text
from outages.platform.web.exports import Rows, export_response, wants_export
from outages.platform.web.filters import Filters
from outages.platform.web.long_lists import CountingLater
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import Table

PAGE_ROWS = 50


def list_page(
    request: PageRequest,
    template: str,
    rows: QuerySet[Any],
    filters: type[Filters],
    table_class: type[Table],
    *,
    name: str,
    export: Callable[[QuerySet[Any]], Iterable[Sequence[object]]] | None = None,
    widen: Callable[[QuerySet[Any], Rows], Rows] | None = None,
    counts_later: bool = False,
    **context: object,
) -> HttpResponse:
    """`export` gives an export's rows in place of the table's, and `widen` adds columns to them.

    With `counts_later`, a long list's count follows its page.
    """
    chosen = filters(request.GET, rows)
    chosen.offer_scs(request.actor)
    shown = chosen.qs if chosen.is_valid() else rows.none()
    if counts_later and "count" in request.GET:
        return HttpResponse(number_text(shown.count()))
    table = table_class(shown, exclude=["sc"] if request.actor.is_sc else [])
    exporting = wants_export(request)
    paging = {"per_page": PAGE_ROWS, **({"paginator_class": CountingLater} if counts_later else {})}
    RequestConfig(request, paginate=not exporting and paging).configure(table)
    if exporting:
        own = table.typed_rows if request.GET["export"] == "xlsx" else table.export_rows
        cells = export(shown) if export else own()
        return export_response(request, name, widen(shown, cells) if widen else cells)
    filtered = chosen.form.has_changed()
    return render(
        request, template, {"filters": chosen.form, "filtered": filtered, "table": table, **context}
    )
