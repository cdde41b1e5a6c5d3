from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import path
from django.utils.safestring import SafeString
from django.views.decorators.http import require_POST

from outages.fleet import ledger
from outages.fleet.models import Source
from outages.platform.accounts.models import Role
from outages.platform.clock import time_text
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.requests import capacity, charts
from outages.requests.actions import take_action
from outages.requests.forms import ActionForm
from outages.requests.kinds import COVERED_KINDS
from outages.requests.models import WAITING, Outage
from outages.requests.models import Status as OutageStatus
from outages.requests.selectors import outages_for
from substitution import candidates, lifecycle, selectors, services
from substitution.filters import SubstitutionFilters
from substitution.forms import CoverForm
from substitution.models import Status
from substitution.rules import Cover
from substitution.tables import SubstitutionTable

ACTIONS = {
    "approve": services.approve_substitution,
    "deny": services.deny_substitution,
    "withdraw": services.withdraw_substitution,
}


def substitution_list(request: PageRequest) -> HttpResponse:
    return list_page(
        request,
        "substitution/list.html",
        selectors.substitutions_for(request.actor).order_by("-pk"),
        SubstitutionFilters,
        SubstitutionTable,
        name="substitutions",
    )


def _cover_form(request: PageRequest, pk: int) -> tuple[Outage, CoverForm]:
    outage = get_object_or_404(outages_for(request.actor), pk=pk)
    request.actor.require(Role.SC)
    form = CoverForm(posted(request), resources=candidates.siblings(outage))
    form.full_clean()
    return outage, form


def _draw(request: PageRequest, template: str, outage: Outage, form: CoverForm) -> HttpResponse:
    """The form, with the free MW and the checks for the period as it stands."""
    checks = []
    if form.cover:
        assessment = selectors.assess_filing(outage, form.cover, now=request.now)
        cover = assessment.cover
        checks = assessment.checks if cover.shares else []
    else:
        cover = candidates.first_cover(outage, now=request.now)
        form.initial = {"market": cover.market, "start": cover.start_at, "end": cover.end_at}
    options = candidates.options(outage, cover.start_at, cover.end_at)
    rows = [
        (each, form[f"mw_{each.resource.pk}"], min(each.usable_mw, options.need_mw))
        for each in options.candidates
    ]
    context = {"outage": outage, "form": form, "options": options, "checks": checks, "rows": rows}
    return render(request, template, context)


def substitution_new(request: PageRequest, pk: int) -> HttpResponse:
    outage, form = _cover_form(request, pk)

    def file(cover: Cover) -> str:
        filed = services.file_substitution(
            actor=request.actor, now=request.now, outage=outage, cover=cover
        )
        messages.success(request, "The substitution is filed, and waits for a coordinator.")
        if filed.start_at != filed.requested_start_at:
            moved = f"Its start moved to {time_text(filed.start_at)}, the first that is allowed."
            messages.warning(request, moved)
        return filed.get_absolute_url()

    if form.cover:
        with refusals_into(form):
            return redirect(form.file_once(request, partial(file, form.cover)))
    return _draw(request, "substitution/new.html", outage, form)


@require_POST
def substitution_preview(request: PageRequest, pk: int) -> HttpResponse:
    return _draw(request, "substitution/preview_update.html", *_cover_form(request, pk))


def substitution_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, now = request.actor, request.now
    substitution = get_object_or_404(selectors.substitutions_for(actor), pk=pk)
    form = ActionForm(posted(request))
    if done := take_action(request, form, ACTIONS, substitution=substitution):
        return done
    outage = substitution.outage
    axis = charts.axis_around(outage.start_at, outage.end_at, now=now)
    context = {
        "substitution": substitution,
        "form": form,
        "chart": charts.capacity_chart(
            capacity.position(outage.resource, axis.start_at, axis.end_at), axis
        ),
        "moves": ledger.moves_for(outage.pk).filter(source=Source.SUBSTITUTION, source_id=pk),
        "can_decide": lifecycle.APPROVE.is_open(actor, substitution),
        "can_withdraw": lifecycle.WITHDRAW.is_open(actor, substitution),
    }
    if substitution.status == Status.SUBMITTED:
        context["checks"] = selectors.assess_approval(substitution, now=now).checks
    return render(request, "substitution/detail.html", context)


@panel_on("outage")
def cover_panel(request: PageRequest, outage: Outage) -> SafeString | None:
    if outage.kind not in COVERED_KINDS or outage.status in (OutageStatus.DRAFT, *WAITING):
        return None
    exposures = selectors.exposures([outage], now=request.now)
    context = {
        "outage": outage,
        "substitutions": selectors.substitutions_for(request.actor).filter(outage=outage),
        "exposure": exposures[0] if exposures else None,
        "can_file": request.actor.is_sc,
    }
    return render_to_string("substitution/cover_panel.html", context)


urlpatterns = [
    path("substitutions/", substitution_list, name="substitution-list"),
    path("substitutions/<int:pk>/", substitution_detail, name="substitution-detail"),
    path("outages/<int:pk>/cover/", substitution_new, name="substitution-new"),
    path("outages/<int:pk>/cover/preview/", substitution_preview, name="substitution-preview"),
]
