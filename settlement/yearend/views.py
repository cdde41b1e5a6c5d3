from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path

from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.middleware import PageRequest
from settlement.sections import section_tabs
from settlement.yearend import report
from settlement.yearend.forms import YearForm


def yearly_report(request: PageRequest) -> HttpResponse:
    usual = report.latest_year(request.actor, request.now)
    form = YearForm({"year": request.GET.get("year") or usual})
    year = form.cleaned_data["year"] if form.is_valid() else usual
    found = report.yearly_report(request.actor, year, now=request.now)
    if wants_export(request):
        rows = ([getattr(row, name) for name in report.COLUMNS] for row in found.rows)
        return export_response(request, f"availability-report-{year}", [report.COLUMNS, *rows])
    context = {"report": found, "filters": form, "tabs": section_tabs(request)}
    return render(request, "yearend/report.html", context)


urlpatterns = [path("settlement/report/", yearly_report, name="yearly-report")]
