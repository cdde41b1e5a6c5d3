from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.views.decorators.http import require_POST

from outages.fleet.selectors import resource_named
from outages.fleet.tenures import fleet_of
from outages.platform.accounts.models import Role
from outages.platform.clock import OPEN_END, next_whole_hour
from outages.platform.web.exports import wants_export
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from substitution.offers import selectors, services
from substitution.offers.filters import OfferFilters
from substitution.offers.forms import OfferForm
from substitution.offers.models import Offer
from substitution.offers.tables import BuyerTable, OfferTable
from substitution.offers.uses import MOST_USES, uses_of
from substitution.pages.navigation import tabs

OUTAGES_SHOWN = MOST_USES


def offer_list(request: PageRequest) -> HttpResponse:
    offers = selectors.board(request.now).prefetch_related("resource__earlier")
    rows = selectors.with_area(offers).order_by("price_usd", "pk")
    return list_page(
        request,
        "offers/list.html",
        rows,
        OfferFilters,
        BuyerTable if request.actor.is_sc and not wants_export(request) else OfferTable,
        name="board",
        tabs=tabs(request),
    )


def offer_new(request: PageRequest) -> HttpResponse:
    actor = request.actor
    actor.require(Role.SC)

    def save(data: dict[str, Any]) -> Offer:
        return services.post_offer(
            actor=actor,
            now=request.now,
            resource=resource_named(actor, data["resource"]),
            start_at=data["start"],
            end_at=data["end"],
            **{name: data[name] for name in ("product", "mw", "price_usd")},
        )

    return form_page(
        request,
        OfferForm(posted(request), initial={"start": next_whole_hour(request.now)}),
        save,
        template="fleet/picker_form.html",
        title="Post spare MW",
        lead="Every SC will see the unit's ID and area, and this offer. You confirm each use.",
        resources=fleet_of(actor.sc_id, request.now, OPEN_END),
        submit="Post offer",
        back=reverse("offer-list"),
        done="The offer is on the board.",
    )


def offer_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    offer = get_object_or_404(selectors.offers_for(actor, request.now), pk=pk)
    is_insider = selectors.own_offers(actor).filter(pk=pk).exists()
    context = {
        "offer": offer,
        "left": selectors.remaining([offer])[pk],
        "is_insider": is_insider,
        "is_over": not any(end_at > request.now for _, end_at in offer.own_periods),
        "can_withdraw": is_insider and actor.is_sc and offer.status == "open",
    }
    if not is_insider:
        context["found"] = uses_of(actor, offer, now=request.now)
    return render(request, "offers/detail.html", context)


@require_POST
def offer_withdraw(request: PageRequest, pk: int) -> HttpResponse:
    offer = get_object_or_404(selectors.offers_for(request.actor, request.now), pk=pk)
    services.withdraw_offer(actor=request.actor, now=request.now, offer=offer)
    messages.success(request, "The offer is off the board.")
    return redirect("offer-list")


urlpatterns = [
    path("substitutions/board/", offer_list, name="offer-list"),
    path("substitutions/board/new/", offer_new, name="offer-new"),
    path("substitutions/board/<int:pk>/", offer_detail, name="offer-detail"),
    path("substitutions/board/<int:pk>/withdraw/", offer_withdraw, name="offer-withdraw"),
]
