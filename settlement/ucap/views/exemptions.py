import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from outages.platform.accounts.models import Role
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.platform.web.tables import StatusColumn, Table, TimeColumn
from outages.requests.models import Outage
from outages.requests.pages.action_buttons import take_action
from outages.requests.pages.forms import ActionForm
from outages.requests.selectors import outages_for
from settlement.ucap import exemptions, selectors
from settlement.ucap.forms import ExemptionFilters, ExemptionForm
from settlement.ucap.models import Status
from settlement.ucap.registers import ucap_tabs

ACTIONS = {"grant": exemptions.approve, "refuse": exemptions.deny, "withdraw": exemptions.withdraw}


class ExemptionTable(Table):
    outage = tables.Column(linkify=lambda record: record.get_absolute_url(), order_by="outage_id")
    sc = tables.Column("SC", accessor="outage__sc", order_by="outage__resource__sc")
    cause = tables.Column()
    status = StatusColumn()
    received_at = TimeColumn("Filed")


def exemption_list(request: PageRequest) -> HttpResponse:
    return list_page(
        request,
        "ucap/exemptions.html",
        selectors.exemptions_for(request.actor).order_by("-pk"),
        ExemptionFilters,
        ExemptionTable,
        name="ucap-exemptions",
        tabs=ucap_tabs(request),
    )


def exemption_new(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    outage = get_object_or_404(outages_for(actor), pk=pk)
    actor.require(Role.SC)
    return form_page(
        request,
        ExemptionForm(posted(request)),
        lambda data: exemptions.request_exemption(
            actor=actor, now=request.now, outage=outage, **data
        ),
        title=f"Ask to leave {outage} out of UCAP",
        lead="UCAP is a proposal. This changes no RAAIM charge.",
        submit="Ask",
        back=outage.get_absolute_url(),
        done="The request is filed.",
    )


def exemption_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, form = request.actor, ActionForm(posted(request))
    row = get_object_or_404(selectors.exemptions_for(actor), pk=pk)
    if done := take_action(request, form, ACTIONS, exemption=row):
        return done
    context = {
        "row": row,
        "form": form,
        "checks": exemptions.checks_of(row),
        "can_decide": exemptions.APPROVE.is_open(actor, row),
        "can_withdraw": exemptions.WITHDRAW.is_open(actor, row),
    }
    return render(request, "ucap/exemption.html", context)


@panel_on("outage-end")
def outage_panel(request: PageRequest, outage: Outage) -> SafeString | None:
    rows = selectors.exemptions_for(request.actor).filter(outage=outage).select_related(None)
    is_shown = (row := rows.exclude(status=Status.WITHDRAWN).first()) or (
        request.actor.is_sc
        and all(each.passed for each in exemptions.outage_checks(outage, received_at=request.now))
    )
    return (
        render_to_string("ucap/outage_panel.html", {"row": row, "outage": outage})
        if is_shown
        else None
    )
