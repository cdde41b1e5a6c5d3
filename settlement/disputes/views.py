from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.urls import path
from django.utils.safestring import SafeString

from outages.discussion.services import MAX_MEGABYTES
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.web.forms import form_page, posted, text_field
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.platform.web.tables import DollarColumn, StatusColumn, Table, TimeColumn
from outages.requests.pages.action_buttons import take_action
from outages.requests.pages.forms import ActionForm
from settlement.disputes import evidence_views, selectors, services
from settlement.disputes.filters import DisputeFilters
from settlement.disputes.models import MAX_CLAIM_USD, AnyLine
from settlement.sections import section_tabs
from settlement.statements.models import Run
from settlement.statements.selectors import backstop_lines_for, lines_for, other_lines_for

ACTIONS = {
    "accept": services.accept_dispute,
    "reject": services.reject_dispute,
    "withdraw": services.withdraw_dispute,
}


class DisputeTable(Table):
    subject = tables.Column(
        "Line", linkify=lambda record: record.get_absolute_url(), orderable=False
    )
    sc = tables.Column("SC")
    status = StatusColumn()
    received_at = TimeColumn("Filed")
    amount_usd = DollarColumn("Amount", accessor="subject__net_usd", orderable=False)


class DisputeForm(forms.Form):
    grounds = text_field("What is wrong", help_text="Name the outage, bid or cover, and the hours.")
    claimed_usd = forms.DecimalField(
        label="What it should be ($)",
        decimal_places=2,
        min_value=-MAX_CLAIM_USD,
        max_value=MAX_CLAIM_USD,
        required=False,
        help_text="A charge is positive and a payment negative.",
    )
    file = forms.FileField(
        label="A file that shows it",
        required=False,
        help_text=f"Such as meter data or a log, up to {MAX_MEGABYTES} MB. You can add more later.",
    )


def dispute_list(request: PageRequest) -> HttpResponse:
    rows, tabs = selectors.disputes_for(request.actor).order_by("-pk"), section_tabs(request)
    return list_page(
        request,
        "disputes/list.html",
        rows,
        DisputeFilters,
        DisputeTable,
        name="disputes",
        tabs=tabs,
    )


def dispute_new(
    request: PageRequest, pk: int, lines: Callable[[Actor], Any] = lines_for
) -> HttpResponse:
    line = get_object_or_404(lines(request.actor), pk=pk)
    request.actor.require(Role.SC)
    return form_page(
        request,
        DisputeForm(posted(request), request.FILES or None),
        lambda data: services.file_dispute(actor=request.actor, now=request.now, line=line, **data),
        template="disputes/new.html",
        title=f"Dispute {line}",
        lead="Settlement staff answer it. If they accept it, the month is recalculated.",
        submit="File the dispute",
        back=line.get_absolute_url(),
        done="The dispute is filed.",
    )


def dispute_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, form = request.actor, ActionForm(posted(request))
    dispute = get_object_or_404(selectors.disputes_for(actor), pk=pk)
    if done := take_action(request, form, ACTIONS, dispute=dispute):
        return done
    can_answer = form.fields["reason"].required = services.ACCEPT.is_open(actor, dispute)
    context = {
        "dispute": dispute,
        "form": form,
        "can_answer": can_answer,
        "can_withdraw": services.WITHDRAW.is_open(actor, dispute),
        "outcome": selectors.line_on(dispute.settled_by, dispute) if dispute.settled_by else None,
        **evidence_views.evidence_context(actor, dispute),
    }
    return render(request, "disputes/detail.html", context)


@panel_on("line")
def line_panel(request: PageRequest, line: AnyLine) -> SafeString | None:
    if not line.run.is_issued:
        return None
    context = {
        "line": line,
        "disputes": line.disputes.order_by("pk"),
        "url": f"{line.get_absolute_url()}dispute/",
        "is_sc": request.actor.is_sc,
        "obstacle": selectors.obstacle(line, now=request.now),
    }
    is_shown = request.actor.is_sc or context["disputes"]
    return render_to_string("disputes/line_panel.html", context) if is_shown else None


@panel_on("run")
def run_panel(request: PageRequest, run: Run) -> SafeString | None:
    """Before a recalculation is issued, shows whether it changes each line that it answers for."""
    if run.edition != "draft" or not request.actor.has(Role.SETTLEMENT):
        return None
    accepted = selectors.unsettled_disputes().filter(run__month_date=run.month_date)
    rows = [
        (each, getattr(selectors.line_on(run, each), "net_usd", 0) - each.subject.net_usd)
        for each in accepted.filter(recalculation__lte=run.pk)
    ]
    return render_to_string("disputes/run_panel.html", {"rows": rows}) if rows else None


urlpatterns = [
    path("settlement/disputes/", dispute_list, name="dispute-list"),
    path("settlement/disputes/<int:pk>/", dispute_detail, name="dispute-detail"),
    path("settlement/lines/<int:pk>/dispute/", dispute_new, name="dispute-new"),
    path(
        "settlement/backstop-lines/<int:pk>/dispute/",
        dispute_new,
        {"lines": backstop_lines_for},
        name="dispute-backstop",
    ),
    path(
        "settlement/other-lines/<int:pk>/dispute/",
        dispute_new,
        {"lines": other_lines_for},
        name="dispute-other",
    ),
    *evidence_views.urlpatterns,
]
