from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on, render_panels
from settlement.backstop.models import Designation
from settlement.statements import selectors
from settlement.statements.explaining import backstop_lines
from settlement.statements.pages import filters, tables
from settlement.statements.pages.document import file_name
from settlement.statements.pages.navigation import notices, run_context
from settlement.statements.pages.views.runs import finished_run


def run_backstop(request: PageRequest, pk: int) -> HttpResponse:
    run = finished_run(request, pk)
    return list_page(
        request,
        "statements/backstop.html",
        selectors.backstop_lines_for(request.actor).filter(run=run).order_by("pk"),
        filters.PartFilters,
        tables.BackstopTable,
        name=f"{file_name(run)}-backstop",
        **run_context(request, run),
    )


def line_detail(request: PageRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(selectors.backstop_lines_for(request.actor), pk=pk)
    context = {
        "line": line,
        "steps": backstop_lines.explain(line),
        "difference": line.run.differences.filter(backstop_after=line).first(),
        "panels": render_panels("line", request, line),
    }
    return render(request, "statements/backstop_line.html", context | notices(line.run))


@panel_on("designation")
def designation_panel(request: PageRequest, designation: Designation) -> SafeString | None:
    rows = selectors.backstop_lines_for(request.actor).filter(designation=designation, lse=None)
    lines = rows.filter(run__in=selectors.standing_runs()).order_by("run__month_date")
    return (
        render_to_string("statements/designation_panel.html", {"lines": lines}) if lines else None
    )
