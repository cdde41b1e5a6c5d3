from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import path
from django.utils.safestring import SafeString

from outages.fleet.models import Resource
from outages.fleet.selectors import resources_for
from outages.fleet.tenures import held_by
from outages.platform.accounts.models import Organisation, Role
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.lists import PAGE_ROWS
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.ratings import selectors
from outages.ratings.filters import RatingFilters
from outages.ratings.registers import rating_tabs
from outages.registers.dated import holding_at
from outages.tariff.months import Month


def ratings(request: PageRequest) -> HttpResponse:
    chosen = RatingFilters(request.GET, resources_for(request.actor))
    chosen.offer_scs(request.actor)
    matching = chosen.qs
    month = chosen.form.cleaned_data.get("month") or Month.of(request.now)
    resources = selectors.held_in(request.actor, month, matching)
    page = Paginator(resources, PAGE_ROWS).get_page(request.GET.get("page"))
    if wants_export(request):
        rows = (
            (each.resource, each.resource.pmax_mw, each.nqc_mw, each.efc.mw, each.efc.basis)
            for each in selectors.ratings_in(month, resources)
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


@panel_on("organisation-facts")
def _fleet_size(request: PageRequest, organisation: Organisation) -> SafeString:
    held = Resource.objects.filter(held_by(organisation.pk, "", holding_at(request.now)))
    context = {
        "organisation": organisation,
        "count": held.count(),
        "can_add": request.actor.has(Role.ADMIN),
    }
    return render_to_string("ratings/fleet_size.html", context)


urlpatterns = [path("ratings/", ratings, name="ratings")]
