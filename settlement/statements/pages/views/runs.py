from itertools import chain

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from outages.platform.accounts.actors import STAFF
from outages.platform.accounts.models import Role
from outages.platform.errors import Conflict
from outages.platform.units import count_text
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.tariff.months import Month
from settlement.sections import section_tabs
from settlement.statements import selectors
from settlement.statements.explaining import export
from settlement.statements.issuing import freshness, publishing, runs, schedule
from settlement.statements.issuing.runs import TOTALS
from settlement.statements.models import Run
from settlement.statements.pages.document import file_name
from settlement.statements.pages.filters import LineFilters, RunFilters
from settlement.statements.pages.forms import RunForm
from settlement.statements.pages.navigation import run_context
from settlement.statements.pages.tables import LineTable, RunTable, ScRunTable


def finished_run(request: PageRequest, pk: int) -> Run:
    return get_object_or_404(selectors.runs_for(request.actor).exclude(finished_at=None), pk=pk)


def run_list(request: PageRequest) -> HttpResponse:
    runs = selectors.with_line_totals(selectors.listed_runs(request.actor), request.actor)
    return list_page(
        request,
        "statements/list.html",
        selectors.with_standing(runs).order_by("-month_date", "-pk"),
        RunFilters,
        ScRunTable if request.actor.is_sc else RunTable,
        name="runs",
        tabs=section_tabs(request),
    )


def run_new(request: PageRequest) -> HttpResponse:
    request.actor.require(Role.SETTLEMENT)
    initial = {"month": request.GET.get("month") or Month.of(request.now) - 1}
    form = RunForm(posted(request), initial=initial)

    def start() -> str:
        data = form.cleaned_data
        asked = {"month": data["month"], "rules": data["rules"], "standard_pct": data["standard"]}
        return runs.start_run(actor=request.actor, now=request.now, **asked).get_absolute_url()

    if form.is_valid():
        with refusals_into(form):
            return redirect(form.file_once(request, start))
    return render(request, "statements/new.html", {"form": form})


def run_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    run = get_object_or_404(selectors.with_line_totals(selectors.runs_for(actor), actor), pk=pk)
    if not run.finished_at:
        return render(request, "statements/unfinished.html", {"run": run})
    pools = list(selectors.pools_for(actor).filter(run=run).order_by("pk"))
    is_next = run.edition == "draft" and not selectors.superseded_by(run)
    checks = publishing.issue_checks(run) if is_next and actor.has(Role.SETTLEMENT) else []
    return list_page(
        request,
        "statements/run.html",
        selectors.lines_for(actor).filter(run=run).order_by("-charge_usd", "payment_usd", "pk"),
        LineFilters,
        LineTable,
        name=file_name(run),
        export=lambda lines: chain([export.COLUMNS], export.line_rows(lines)),
        pools=pools,
        total={name: sum(getattr(pool, name) for pool in pools) for name in TOTALS},
        allocations=run.allocations.filter(pool__in=pools).select_related("lse", "pool"),
        net_usd=run.charges_usd + run.payments_usd + run.backstop_usd + run.other_usd,  # type: ignore[attr-defined]
        checks=checks,
        can_issue=checks and not any(check.blocks for check in checks),
        due_dates=[] if run.is_forecast else schedule.due_dates(run.month),
        panels=render_panels("run", request, run),
        **run_context(request, run),
    )


def run_progress(request: PageRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(selectors.runs_for(request.actor), pk=pk)
    if not run.is_pending:
        return HttpResponseClientRefresh()
    return render(request, "statements/progress.html", {"run": run})


@require_POST
def run_issue(request: PageRequest, pk: int) -> HttpResponse:
    run = finished_run(request, pk)
    try:
        issued = publishing.issue_run(actor=request.actor, now=request.now, run=run)
        messages.success(request, f"{issued.statement} is issued, and its SCs are told.")
    except Conflict as refusal:
        messages.error(request, f"Nothing was issued. {refusal}")
    return redirect(run)


def run_recompute(request: PageRequest, pk: int) -> HttpResponse:
    run = finished_run(request, pk)
    request.actor.require(*STAFF)
    if count := freshness.recompute(run):
        messages.error(request, f"Its own inputs now give {count_text(count, 'different result')}.")
    else:
        lines = count_text(run.lines.count(), "line")
        messages.success(
            request, f"Computed again from its own inputs: {lines}, the same to the cent."
        )
    return redirect(run)
