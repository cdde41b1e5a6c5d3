"""The form on which an SC chooses its own cover."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from outages.fleet import ledger
from outages.fleet.models import Product
from outages.platform.accounts.models import Role
from outages.platform.clock import time_text
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.requests.models import Outage
from outages.requests.rules.editions import terms_of
from outages.requests.selectors import outages_for
from substitution import services
from substitution.finding import candidates
from substitution.finding.known_supply import rival_offers, siblings
from substitution.judging import prices
from substitution.judging.assessment import assess_filing
from substitution.models import CoveredProduct, Status, Substitution
from substitution.offers.uses import request_for
from substitution.pages.forms import CoverForm
from substitution.rules.cover_rules import Cover
from substitution.rules.periods import edition_for, markets_for, widening_text


def own_outage(request: PageRequest, pk: int) -> Outage:
    outage = get_object_or_404(outages_for(request.actor), pk=pk)
    request.actor.require(Role.SC)
    return outage


def product_tabs(request: PageRequest, outage: Outage, chosen: str) -> list[tuple[str, str, bool]]:
    """Only for a resource that owes flexible capacity during the outage."""
    if terms_of(outage).has_duty:  # Its flexible RA is excused.
        return []
    owed = ledger.commitments_during(outage.start_at, outage.end_at).filter(
        resource=outage.resource
    )
    if chosen == CoveredProduct.GENERIC and not owed.filter(product=Product.FLEXIBLE).exists():
        return []
    return [
        (f"{each.label} RA", f"{request.path}?product={each}", each == chosen)
        for each in CoveredProduct
    ]


def report_filed(request: PageRequest, filed: Substitution) -> None:
    if filed.status == Status.APPROVED:
        messages.success(request, f"{filed} passed every check, and is approved.")
    elif filed.unconfirmed:
        messages.success(request, f"{filed} is filed, and waits for the other SC to confirm.")
    else:
        messages.success(request, f"{filed} is filed, and waits for a coordinator.")
    if filed.is_widened:
        messages.warning(request, widening_text(filed.market, filed.start_at, filed.end_at))
    if filed.start_at > filed.requested_start_at:
        moved = f"Its start moved to {time_text(filed.start_at)}, the first that is allowed."
        messages.warning(request, moved)


def _cover_form(request: PageRequest, pk: int) -> tuple[Outage, CoverForm]:
    outage = own_outage(request, pk)
    is_flexible = request.GET.get("product") == CoveredProduct.FLEXIBLE
    product = CoveredProduct.FLEXIBLE if is_flexible else CoveredProduct.GENERIC
    offers = rival_offers(outage, product)
    form = CoverForm(posted(request), resources=siblings(outage), offers=offers, product=product)
    form.fields["market"].choices = [(each, each.label) for each in markets_for(outage)]  # type: ignore[attr-defined]
    form.full_clean()
    return outage, form


def _taken(request: PageRequest, outage: Outage, form: CoverForm) -> Cover | None:
    """Fills a new form in with the `offer` that its address names."""
    if form.is_bound or "offer" not in request.GET:
        return None
    offer = form.offers.get(name := f"offer_{request.GET['offer']}")
    cover = offer and request_for(request.actor, offer, outage, now=request.now)
    if not cover:
        why = "can cover none of this outage" if offer else "is not on the board for this outage"
        messages.warning(request, f"That offer {why}, so it is not filled in.")
        return None
    period = {"start": cover.start_at, "end": cover.end_at}
    form.initial = {**form.initial, "market": cover.market, **period, name: cover.total_mw}
    return cover


def _draw(request: PageRequest, template: str, outage: Outage, form: CoverForm) -> HttpResponse:
    """The form, with the free MW, the checks and the price for the period as it stands."""
    context: dict[str, Any] = {"outage": outage, "form": form}
    if asked := form.cover or _taken(request, outage, form):
        assessment = assess_filing(outage, asked, now=request.now, is_preview=True)
        cover = assessment.cover
        context["checks"] = assessment.checks if cover.shares else []
        if not any(check.blocks for check in assessment.checks):
            context["price"] = render_panels(
                "price", request, prices.quote_cover(outage, [assessment])
            )
    else:
        cover = candidates.first_cover(outage, now=request.now, product=form.product)
        form.initial = {"market": cover.market, "start": cover.start_at, "end": cover.end_at}
    options = candidates.options(
        outage,
        cover.start_at,
        cover.end_at,
        product=form.product,
        market=cover.market,
        by=edition_for(outage, request.now).cover,
    )
    rows = [
        (each, form[each.field_name], min(each.usable_mw, options.need_mw))
        for each in options.candidates
        if each.field_name in form.fields  # An offer may have been posted a moment ago.
    ]
    rows.sort(key=lambda row: not row[1].value())
    tabs = product_tabs(request, outage, form.product)
    context |= {
        "options": options,
        "rows": rows,
        "start_at": cover.start_at,
        "end_at": cover.end_at,
        "tabs": tabs,
    }
    return render(request, template, context)


def substitution_new(request: PageRequest, pk: int) -> HttpResponse:
    outage, form = _cover_form(request, pk)

    def file(cover: Cover) -> str:
        filed = services.file_substitution(
            actor=request.actor, now=request.now, outage=outage, cover=cover
        )
        report_filed(request, filed)
        return filed.get_absolute_url()

    if form.cover:
        with refusals_into(form):
            return redirect(form.file_once(request, partial(file, form.cover)))
    return _draw(request, "substitution/new.html", outage, form)


@require_POST
def substitution_preview(request: PageRequest, pk: int) -> HttpResponse:
    return _draw(request, "substitution/preview_update.html", *_cover_form(request, pk))
