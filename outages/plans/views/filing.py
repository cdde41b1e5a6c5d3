import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from outages.plans import files, selectors
from outages.plans.forms import PlanFilters
from outages.plans.models import Status
from outages.plans.registers import plan_tabs
from outages.plans.services import filing as services
from outages.plans.validation import check_filing
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.forms import posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import NumberColumn, StatusColumn, Table, TimeColumn
from outages.requests.pages.action_buttons import take_action
from outages.requests.pages.forms import ActionForm
from outages.tariff.months import Month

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
    loaded = selectors.months_with_supply(request.actor, before=Month.of(request.now) + 1, most=1)
    return list_page(
        request,
        "plans/list.html",
        rows,
        PlanFilters,
        PlanTable,
        name="plans",
        tabs=tabs,
        latest_month=next(iter(loaded), None),
    )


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
