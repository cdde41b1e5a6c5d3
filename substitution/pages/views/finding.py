"""The pages that search on the SC's behalf: for cover, and for the best time to do a job."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render

from outages.fleet import selectors as fleet
from outages.fleet.selectors import resource_named, resources_for
from outages.platform.accounts.models import Role
from outages.platform.clock import DAY, market_date
from outages.platform.errors import RuleBroken
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.requests.models import Kind, Outage
from substitution import services
from substitution.api.serializers import TermsSerializer, cover_from
from substitution.finding.best_window import best_windows
from substitution.finding.cheapest_cover import MOST_REQUESTS, find_cover
from substitution.finding.openings import needs_substitutes
from substitution.judging import prices
from substitution.models import CoveredProduct, Status
from substitution.pages.forms import FinderForm, ProposalForm, WindowForm
from substitution.pages.views.filing import own_outage, product_tabs, report_filed

SLOTS_SHOWN = 15


def _file(request: PageRequest, outage: Outage, sent: Any) -> str:
    terms = TermsSerializer(data=sent, many=True, max_length=MOST_REQUESTS)  # type: ignore[call-arg]
    if not terms.is_valid():
        raise RuleBroken.because("invalid", "The proposal cannot be read. Here is a new one.")
    covers = [cover_from(each) for each in terms.validated_data]
    filed = services.file_substitutions(
        actor=request.actor, now=request.now, outage=outage, covers=covers
    )
    for each in filed:
        report_filed(request, each)
    return (filed[0] if len(filed) == 1 else outage).get_absolute_url()


def cover_find(request: PageRequest, pk: int) -> HttpResponse:
    outage, form = own_outage(request, pk), ProposalForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            sent = form.cleaned_data["requests"]
            return redirect(form.file_once(request, lambda: _file(request, outage, sent)))
    query = FinderForm(request.GET)
    query.is_valid()  # A mistyped field is shown as an error, and left out.
    product = query.cleaned_data.get("product", CoveredProduct.GENERIC)
    found = find_cover(
        outage, now=request.now, product=product, end_at=query.cleaned_data.get("end")
    )
    quote = prices.quote_covers(outage, found.covers, now=request.now)
    context = {
        "outage": outage,
        "form": form,
        "query": query,
        "product": product,
        "found": found,
        "proposal": ProposalForm(
            initial={"requests": TermsSerializer(found.covers, many=True).data}
        ),
        "covers": [
            (each, zip(each.shares, prices.share_costs(each), strict=True)) for each in found.covers
        ],
        "eligible": [each for each in found.candidates if not each.obstacle],
        "ineligible": [each for each in found.candidates if each.obstacle],
        "waiting": outage.substitutions.filter(status=Status.SUBMITTED, product=product),
        "price": found.covers and render_panels("price", request, quote),
        "plans": [] if needs_substitutes(outage) else render_panels("find-cover", request, outage),
        "tabs": product_tabs(request, outage, product),
    }
    return render(request, "substitution/find.html", context)


def best_window(request: PageRequest) -> HttpResponse:
    actor, today = request.actor, market_date(request.now)
    actor.require(Role.SC)
    initial = {
        "resource": request.GET.get("resource"),
        "first_day": today,
        "last_day": today + 60 * DAY,
    }
    form = WindowForm(request.GET if "hours" in request.GET else None, initial=initial)
    context: dict[str, Any] = {
        "form": form,
        "resources": fleet.shown(actor, resources_for(actor), request.now),
    }
    if form.is_valid():
        with refusals_into(form):
            job = form.job(resource_named(actor, form.cleaned_data["resource"]))
            slots = best_windows(job, now=request.now)
            shown = slots if "all" in request.GET else slots[:SLOTS_SHOWN]
            context |= {
                "job": job,
                "slots": [(each, [Kind(kind).label for kind in each.kinds]) for each in shown],
                "count": len(slots),
            }
    return render(request, "substitution/best_window.html", context)
