from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path

from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.middleware import PageRequest
from settlement.backstop.registers import backstop_tabs
from settlement.board import summary
from settlement.board.forms import MonthsForm


def board_report(request: PageRequest) -> HttpResponse:
    form = MonthsForm(request.GET)
    form.full_clean()
    first, last = form.months(request.now)
    rows = summary.board_summary(request.actor, first, last)
    if wants_export(request):
        cells = ([getattr(row, name) for name in summary.COLUMNS] for row in rows)
        return export_response(request, f"board-report-{first}-{last}", [summary.COLUMNS, *cells])
    context = {"filters": form, "rows": rows, "first": first, "last": last}
    context |= {"total_usd": summary.total_usd(rows), "tabs": backstop_tabs(request)}
    return render(request, "board/report.html", context)


urlpatterns = [path("backstop/board/", board_report, name="board-report")]
