import django_tables2 as tables
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from outages.fleet.tenures import fleet_of
from outages.plans import files, selectors
from outages.plans.forms import PlanFilters, PlanForm
from outages.plans.models import Status
from outages.plans.periods import Period, timetable_of
from outages.plans.registers import plan_tabs
from outages.plans.services import filing as services
from outages.plans.validation import Filing, check_filing
from outages.platform.accounts.models import OrganisationKind, Role
from outages.platform.accounts.selectors import all_lses
from outages.platform.errors import RuleBroken
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.rows import MOST_ROWS
from outages.platform.web.tables import NumberColumn, StatusColumn, Table, TimeColumn
from outages.requests.actions import take_action
from outages.requests.forms import ActionForm

ACTIONS = {
    "accept": services.approve_plan,
    "refuse": services.deny_plan,
    "withdraw": services.withdraw_plan,
}


class PlanTable(Table):
    period = tables.Column("Period", "period__label", order_by="first_date", linkify=True)
    kind = tables.Column()
    party = tables.Column("Of", order_by="party__code")
    version = NumberColumn("Version")
    status = StatusColumn()
    received_at = TimeColumn("Filed")


def plan_list(request: PageRequest) -> HttpResponse:
    rows, tabs = selectors.plans_for(request.actor).order_by("-pk"), plan_tabs(request)
    return list_page(
        request, "plans/list.html", rows, PlanFilters, PlanTable, name="plans", tabs=tabs
    )


def plan_new(request: PageRequest, period: Period) -> HttpResponse:
    actor, now, dates = request.actor, request.now, timetable_of(period)
    actor.require(Role.SC)
    party = selectors.party_named(actor, request.GET.get("lse"))
    start, is_supply = selectors.starting_rows(party, period), party.kind == OrganisationKind.SC
    if wants_export(request):
        return export_response(request, f"plan-{period}", files.table_of(start))
    form = PlanForm(
        posted(request), request.FILES or None, is_supply=is_supply, is_late=now >= dates.closes_at
    )
    if fits := len(start) <= MOST_ROWS:
        form.initial["rows"] = [[files.cells_of(row)[n] for n in form.names] for row in start]

    def file() -> str:
        if not (fits or form.cleaned_data["file"]):
            raise RuleBroken.because("required", "A plan this long needs a file.", field="file")
        rows = files.rows_from(form.stated(), party, period)
        cause = form.cleaned_data.get("good_cause", "")
        filing = Filing(party=party, period=period, rows=rows, good_cause=cause)
        plan = services.file_plan(actor=actor, now=now, filing=filing)
        messages.success(request, f"{plan} is {plan.status}.")
        return plan.get_absolute_url()

    if form.is_valid():
        with refusals_into(form):
            return redirect(form.file_once(request, file))
    own = (each.code for each in fleet_of(actor.sc_id, *period.span))
    context = {
        "form": form,
        "party": party,
        "period": period,
        "dates": dates,
        "is_supply": is_supply,
        "fits": fits,
        "codes": sorted({*own, *(row.resource.code for row in start)}),
        "lses": all_lses(),
    }
    return render(request, "plans/new.html", context)


def plan_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, form = request.actor, ActionForm(posted(request))
    plan = get_object_or_404(selectors.plans_for(actor), pk=pk)
    if wants_export(request):
        return export_response(request, f"plan-{plan.pk}", files.table_of(selectors.rows_of(plan)))
    if done := take_action(request, form, ACTIONS, plan=plan):
        return done
    filing = services.filing_of(plan)
    context = {
        "plan": plan,
        "rows": filing.rows,
        "form": form,
        "checks": plan.status == Status.SUBMITTED and check_filing(filing, now=request.now),
        "can_decide": services.APPROVE.is_open(actor, plan),
        "can_withdraw": services.WITHDRAW.is_open(actor, plan),
        "versions": selectors.versions_of(plan.party, plan.period),
    }
    return render(request, "plans/detail.html", context)
