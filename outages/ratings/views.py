from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path

from outages.fleet.selectors import resources_for
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.lists import PAGE_ROWS
from outages.platform.web.middleware import PageRequest
from outages.ratings import selectors
from outages.ratings.filters import RatingFilters
from outages.ratings.registers import rating_tabs
from outages.tariff.months import Month


def ratings(request: PageRequest) -> HttpResponse:
    chosen = RatingFilters(request.GET, resources_for(request.actor))
    chosen.offer_scs(request.actor)
    page = Paginator(chosen.qs, PAGE_ROWS).get_page(request.GET.get("page"))
    month = chosen.form.cleaned_data.get("month") or Month.of(request.now)
    if wants_export(request):
        rows = (
            (each.resource, each.resource.pmax_mw, each.nqc_mw, each.efc.mw, each.efc.basis)
            for each in selectors.ratings_in(month, list(chosen.qs))
        )
        titles = ("resource_id", "pmax_mw", "nqc_mw", "efc_mw", "efc_basis")
        return export_response(request, f"ratings-{month}", [titles, *rows])
    context = {
        "filters": chosen.form,
        "month": month,
        "page": page,
        "ratings": selectors.ratings_in(month, page),
    }
    return render(request, "ratings/in_force.html", context | {"tabs": rating_tabs(request)})


urlpatterns = [path("ratings/", ratings, name="ratings")]
