from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path

from outages.fleet.selectors import resources_for
from outages.platform.accounts.models import Role
from outages.platform.clock import market_date
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.lists import PAGE_ROWS
from outages.platform.web.middleware import PageRequest
from outages.ratings.filters import RatingFilters
from outages.registers.adoption_pages import adopt_as_seen
from outages.tariff.months import Month
from settlement.qualifying import figures
from settlement.qualifying.registers import qualifying_tabs
from settlement.qualifying.services import adopt_year


def qualifying(request: PageRequest) -> HttpResponse:
    actor, usual = request.actor, Month(market_date(request.now).year + 1, 1)
    asked = request.GET.dict() | {"month": request.GET.get("month") or str(usual)}
    chosen = RatingFilters(asked, resources_for(actor))
    chosen.offer_scs(actor)
    ids = set(chosen.qs.values_list("pk", flat=True))
    month = chosen.form.cleaned_data.get("month") or usual
    if request.method == "POST":
        return adopt_as_seen(request, adopt_year, "rating", year=month.year)
    whole = figures.qualify(actor, month.year)
    found = [each for each in whole if each.resource.pk in ids]
    if wants_export(request):
        rows = (each.cells(explained=True) for each in found)
        titles = (*figures.COLUMNS, *figures.WORKING_COLUMNS)
        return export_response(request, f"qualifying-capacity-{month.year}", [titles, *rows])
    page = Paginator([each for each in found if each.month == month], PAGE_ROWS)
    context = {
        "filters": chosen.form,
        "month": month,
        "page": page.get_page(request.GET.get("page")),
        "changes": sum(len(each.changes) for each in whole),
        "oversold": sorted({e.resource.code for e in whole if e.changes and e.is_oversold}),
        "digest": actor.has(Role.ADMIN) and figures.digest(whole),
        "tabs": qualifying_tabs(request),
    }
    return render(request, "qualifying/year.html", context)


urlpatterns = [path("ratings/qualifying/", qualifying, name="qualifying")]
