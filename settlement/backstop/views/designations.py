import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from outages.platform.clock import SECOND
from outages.platform.web.forms import posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.platform.web.tables import DayColumn, NumberColumn, StatusColumn, Table
from outages.requests.pages.action_buttons import take_action
from outages.requests.pages.forms import ActionForm
from settlement.backstop import contents, selectors
from settlement.backstop.forms import DesignationFilters
from settlement.backstop.registers import backstop_tabs
from settlement.backstop.services import designations as services

ACTIONS = {
    "accept": services.accept_designation,
    "decline": services.decline_designation,
    "withdraw": services.withdraw_designation,
}


class DesignationTable(Table):
    resource = tables.Column(linkify=lambda record: record.get_absolute_url())
    sc = tables.Column("SC", order_by="resource__sc")
    kind = tables.Column("For", accessor="case__kind")
    start_date = DayColumn("First day")
    end_date = DayColumn("Last day")
    mw = NumberColumn("MW", places=2)
    status = StatusColumn()


def designation_list(request: PageRequest) -> HttpResponse:
    return list_page(
        request,
        "backstop/designations.html",
        selectors.designations_for(request.actor).order_by("-pk"),
        DesignationFilters,
        DesignationTable,
        name="designations",
        tabs=backstop_tabs(request),
    )


def designation_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, form = request.actor, ActionForm(posted(request))
    offer = get_object_or_404(selectors.designations_for(actor), pk=pk)
    if done := take_action(request, form, ACTIONS, designation=offer):
        return done
    context = {
        "offer": offer,
        "form": form,
        "sc": actor.user.organisation if actor.user and actor.is_sc else offer.sc,
        "owed": selectors.owed_by(offer),
        "price": contents.price_text(offer),
        "last_moment": offer.answer_due_at - SECOND,
        "can_answer": services.ACCEPT.is_open(actor, offer) and services.is_theirs(actor, offer),
        "can_withdraw": services.WITHDRAW.is_open(actor, offer),
        "reports": selectors.reports_for(actor).filter(designation=offer).order_by("pk"),
        "panels": render_panels("designation", request, offer),
    }
    return render(request, "backstop/designation.html", context)
