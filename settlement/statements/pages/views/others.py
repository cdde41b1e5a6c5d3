from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from settlement.statements import selectors
from settlement.statements.explaining import other_lines
from settlement.statements.pages import filters, tables
from settlement.statements.pages.document import file_name
from settlement.statements.pages.navigation import notices, run_context
from settlement.statements.pages.views.runs import finished_run


def run_other(request: PageRequest, pk: int) -> HttpResponse:
    run = finished_run(request, pk)
    return list_page(
        request,
        "statements/others.html",
        selectors.other_lines_for(request.actor).filter(run=run).order_by("pk"),
        filters.OtherLineFilters,
        tables.OtherTable,
        name=f"{file_name(run)}-other-amounts",
        **run_context(request, run),
    )


def line_detail(request: PageRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(selectors.other_lines_for(request.actor), pk=pk)
    context = {
        "line": line,
        "steps": other_lines.explain(line),
        "days": other_lines.days_of(line),
        "panels": render_panels("line", request, line),
    }
    return render(request, "statements/other_line.html", context | notices(line.run))
