"""A list page: filters in the URL, a sortable table, and the same rows as CSV."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django_tables2 import RequestConfig

from outages.platform.web.filters import Filters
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
    **context: object,
) -> HttpResponse:
    chosen = filters(request.GET, rows)
    chosen.offer_scs(request.actor)
    shown = chosen.qs if chosen.is_valid() else rows.none()
    table = table_class(shown, exclude=["sc"] if request.actor.is_sc else [])
    exporting = request.GET.get("export") == "csv"
    RequestConfig(request, paginate=not exporting and {"per_page": PAGE_ROWS}).configure(table)
    if exporting:
        return csv_response(name, export(shown) if export else table.export_rows())
    filtered = chosen.form.has_changed()
    return render(
        request, template, {"filters": chosen.form, "filtered": filtered, "table": table, **context}
    )


def csv_response(name: str, rows: Iterable[Sequence[object]]) -> HttpResponse:
    response = HttpResponse(content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = f'attachment; filename="{name}.csv"'
    csv.writer(response).writerows(map(_as_text, row) for row in rows)
    return response


def _as_text(cell: object) -> object:
    """Keep a spreadsheet from running what someone typed as a formula."""
    risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky and not re.fullmatch(r"-\d+(\.\d+)?", str(cell)) else cell
