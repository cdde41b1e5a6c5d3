from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path

from outages.flexibility import asking, charts, study, submissions
from outages.flexibility.forms import NeedForm, TotalsForm
from outages.flexibility.registers import KEEPERS, need_tabs
from outages.flexibility.services import adopt_need
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.middleware import PageRequest
from outages.registers.adoption_pages import adopt_as_seen

_COLUMNS = ("month", "need_mw", "demand_alone", "lse", "ramp_mw", "reserve_mw", "mw", "working")


def flexible_need(request: PageRequest) -> HttpResponse:
    actor, asked = request.actor, NeedForm(request.GET)
    asked.full_clean()
    year, readings_year = asking.need_years(asked.cleaned_data, request.now)
    if request.method == "POST":
        return adopt_as_seen(
            request, adopt_need, "requirement", year=year, readings_year=readings_year
        )
    needs, years = study.needs_for(actor, year, readings_year), {"year": year}
    if wants_export(request):
        rows = (
            (e.month, e.mw, e.is_demand_alone, s.lse, s.ramp_mw, s.reserve_mw, s.mw, s.working)
            for e in needs
            for s in e.shares
        )
        return export_response(request, f"flexible-need-{year}", [_COLUMNS, *rows])
    years |= {"readings_year": readings_year} if readings_year != year else {}
    context: dict[str, object] = {
        "filters": asked if asked.errors else NeedForm(years),
        "year": year,
        "readings_year": readings_year,
        "years": urlencode(years),
        "needs": needs,
        "changes": sum(len(each.changes) for each in needs),
        "digest": actor.has(*KEEPERS) and study.digest(needs),
        "tabs": need_tabs(request),
    }
    if needs:
        named = (each for each in needs if str(each.month) == request.GET.get("month"))
        need = next(named, max(needs, key=lambda each: each.mw))
        urls = [f"?{urlencode(years)}&month={each.month}#month" for each in needs]
        context |= {
            "need": need,
            "year_chart": charts.year_chart(needs, urls, need),
            "ramp_chart": charts.ramp_chart(need, request.now),
        }
    return render(request, "flexibility/need.html", context)


def totals(request: PageRequest) -> HttpResponse:
    closed = asking.last_closed_year(request.now)
    form = TotalsForm({"year": request.GET.get("year") or closed})
    year = form.cleaned_data["year"] if form.is_valid() else closed
    context = {"filters": form, "year": year, "is_open": year > closed, "tabs": need_tabs(request)}
    context["rows"] = submissions.totals_for(request.actor, year, closed=closed)
    return render(request, "flexibility/totals.html", context)


urlpatterns = [
    path("plans/flexible-need/", flexible_need, name="flexible-need"),
    path("plans/flexible-need/totals/", totals, name="flexible-totals"),
]
