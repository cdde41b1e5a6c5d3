from collections import Counter

import django_tables2 as tables
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from outages.plans import selectors
from outages.plans.advice.cures import Advice, cures_for
from outages.plans.forms import DeficiencyFilters
from outages.plans.models import Shortfall, Showing, Status
from outages.plans.periods import Period, coming_periods, timetable_of
from outages.plans.registers import plan_tabs
from outages.plans.services import review
from outages.plans.standings import areas_for, results_for
from outages.platform.accounts.models import Organisation, Role
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.platform.web.tables import NumberColumn, StatusColumn, Table
from outages.requests.pages.forms import ActionForm
from outages.tariff.months import Month

PAST_SHOWN, DEFICIENCIES_SHOWN = 12, 30


class DeficiencyTable(Table):
    month = tables.Column("Month", "month__label", order_by="month_date", linkify=True)
    lse = tables.Column("LSE", order_by="lse__code")
    kind = tables.Column()
    tac_area = tables.Column("TAC area")
    resource = tables.Column(order_by="resource__code")
    mw = NumberColumn("MW", places=2)
    status = StatusColumn()


def showing_list(request: PageRequest) -> HttpResponse:
    begun = [each.period for each in Showing.objects.order_by("-first_date")[:PAST_SHOWN]]
    loaded = selectors.months_with_supply(
        request.actor, before=Month.of(request.now), most=PAST_SHOWN
    )
    begun += [Period(each.first_date) for each in loaded]
    periods = sorted({*coming_periods(request.now), *begun}, key=lambda each: each.last_date)
    unresolved = selectors.deficiencies_for(request.actor).filter(status__in=review.UNRESOLVED)
    counts = Counter(each.showing.period for each in unresolved)
    rows = [(each, timetable_of(each), counts[each]) for each in reversed(periods)]
    if wants_export(request):
        titles = ("Period", "Plans due", "Notices due", "Corrections through", "Unresolved")
        cells = [(e, d.due_date, d.notice_date, d.correction_date, n) for e, d, n in rows]
        return export_response(request, "showings", [titles, *cells])
    return render(request, "plans/showings.html", {"rows": rows, "tabs": plan_tabs(request)})


def showing(request: PageRequest, period: Period) -> HttpResponse:
    actor, now, dates = request.actor, request.now, timetable_of(period)
    if request.method == "POST":
        review.evaluate_showing(actor=actor, now=now, period=period)
        messages.success(request, "The plans are evaluated, and SCs are told of any change.")
        return redirect(request.path)
    live = selectors.plans_for(actor).filter(status__in=(Status.ACCEPTED, Status.SUBMITTED))
    plans = {each.party: each for each in live.filter(**period.fields).order_by("version")}
    tested = selectors.scs_by_lse()
    parties = [e for e in selectors.parties_for(actor) if e.kind == "sc" or e.pk in tested]
    stored = selectors.showing_of(period)
    rows = selectors.deficiencies_for(actor).filter(showing=stored)
    context = {
        "period": period,
        "dates": dates,
        "showing": stored,
        "plans": [(party, plans.get(party)) for party in parties],
        "loaded": [e for e in parties if e not in plans and selectors.has_loaded_supply(e, period)],
        "results": results_for(actor, period, now=now),
        "deficiencies": rows.order_by("-status", "-mw", "pk")[:DEFICIENCIES_SHOWN],
        "is_settled": now >= dates.closes_at,
        "can_file": actor.is_sc and now < period.span[1],
        "can_evaluate": actor.has(Role.COORDINATOR) and now >= dates.due_at,
        "panels": [] if actor.regulator_id else render_panels("showing", request, period),
        "areas": areas_for(actor, period),
    }
    return render(request, "plans/showing.html", context)


def deficiency_list(request: PageRequest) -> HttpResponse:
    return list_page(
        request,
        "plans/deficiencies.html",
        selectors.deficiencies_for(request.actor).order_by("-month_date", "pk"),
        DeficiencyFilters,
        DeficiencyTable,
        name="deficiencies",
        tabs=plan_tabs(request),
    )


def _revisable(request: PageRequest, advice: Advice) -> list[Organisation]:
    """Those that the reader files for, a seller first: its plan has to back the LSE's."""
    named = {party for each in advice.remedies for party in each.parties}
    own = selectors.parties_for(request.actor) if request.actor.is_sc else ()
    return [each for each in own if each in named]


def deficiency_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, form = request.actor, ActionForm(posted(request))
    row = get_object_or_404(selectors.deficiencies_for(actor), pk=pk)
    if form.is_valid():
        with refusals_into(form):
            reason = form.cleaned_data["reason"]
            review.excuse_deficiency(actor=actor, now=request.now, deficiency=row, reason=reason)
            return redirect(row)
    form.fields["reason"].required = True
    is_excusable = row.status in review.UNRESOLVED and row.kind != Shortfall.MISMATCH
    context = {
        "row": row,
        "form": form,
        "dates": timetable_of(row.showing.period),
        "can_excuse": is_excusable and actor.has(Role.COORDINATOR),
        "advice": (advice := cures_for(actor, row, now=request.now)),
        "revisable": _revisable(request, advice) if advice else (),
    }
    return render(request, "plans/deficiency.html", context)
