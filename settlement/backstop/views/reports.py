import django_tables2 as tables
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from outages.platform.accounts.models import Role
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import DayColumn, StatusColumn, Table
from outages.requests.pages.forms import ActionForm
from settlement.backstop import contents, selectors
from settlement.backstop.forms import ReportFilters
from settlement.backstop.registers import backstop_tabs
from settlement.backstop.services.reports import publish_report


class ReportTable(Table):
    title = tables.Column("Report", order_by=("kind", "pk"), linkify=True)
    due_date = DayColumn("Due")
    status = StatusColumn(order_by="published_at")


def report_list(request: PageRequest) -> HttpResponse:
    rows, tabs = selectors.reports_for(request.actor).order_by("-pk"), backstop_tabs(request)
    return list_page(
        request,
        "backstop/reports.html",
        rows,
        ReportFilters,
        ReportTable,
        name="reports",
        tabs=tabs,
    )


def report_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, form = request.actor, ActionForm(posted(request))
    report = get_object_or_404(selectors.reports_for(actor), pk=pk)
    form.fields["reason"].label = "Remarks"
    if form.is_valid():
        with refusals_into(form):
            remarks = form.cleaned_data["reason"]
            publish_report(actor=actor, now=request.now, report=report, reason=remarks)
            messages.success(request, "It is published, and every SC is told.")
            return redirect(report)
    context = {
        "report": report,
        "form": form,
        "content": report.content or contents.content_of(report),
        "is_repeated": not report.published_at and contents.is_repeated(report),
        "can_publish": actor.has(Role.COORDINATOR) and not report.published_at,
    }
    return render(request, "backstop/report.html", context)
