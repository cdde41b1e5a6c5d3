from itertools import chain

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import path
from django.utils.safestring import SafeString
from django_htmx.http import HttpResponseClientRefresh

from outages.fleet.models import Resource
from outages.platform.accounts.models import Role
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.requests.models import IN_EFFECT
from outages.requests.selectors import outages_during
from outages.tariff.months import Month
from settlement.statements import charts, export, selectors, services
from settlement.statements.explanation import days_of, explain
from settlement.statements.filters import LineFilters, RunFilters
from settlement.statements.forms import RunForm
from settlement.statements.tables import LineTable, RunTable
from substitution.models import Status
from substitution.selectors import visible_substitutions

OUTAGES_SHOWN = 20


def run_list(request: PageRequest) -> HttpResponse:
    runs = selectors.with_totals(selectors.runs_for(request.actor), request.actor)
    runs = runs.order_by("-month_date", "-pk")
    return list_page(request, "statements/list.html", runs, RunFilters, RunTable, name="runs")


def run_new(request: PageRequest) -> HttpResponse:
    request.actor.require(Role.SETTLEMENT)
    initial = {"month": request.GET.get("month") or Month.of(request.now) - 1}
    form = RunForm(posted(request), initial=initial)

    def start() -> str:
        month = form.cleaned_data["month"]
        return services.start_run(
            actor=request.actor, now=request.now, month=month
        ).get_absolute_url()

    if form.is_valid():
        with refusals_into(form):
            return redirect(form.file_once(request, start))
    return render(request, "statements/new.html", {"form": form})


def run_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    run = get_object_or_404(selectors.with_totals(selectors.runs_for(actor), actor), pk=pk)
    if not run.finished_at:
        return render(request, "statements/unfinished.html", {"run": run})
    return list_page(
        request,
        "statements/run.html",
        selectors.lines_for(actor).filter(run=run).order_by("-charge_usd", "payment_usd", "pk"),
        LineFilters,
        LineTable,
        name=f"settlement-{run.month}-run-{run.pk}",
        export=lambda lines: chain([export.COLUMNS], export.line_rows(lines)),
        run=run,
        pool=selectors.pools_for(actor).filter(run=run).first(),
        net_usd=(run.charges_usd or 0) + (run.payments_usd or 0),  # type: ignore[attr-defined]
        newer=selectors.superseded_by(run),
        assumed=[value for value in run.values if value["standing"] == "assumed"],
    )


def run_progress(request: PageRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(selectors.runs_for(request.actor), pk=pk)
    if not run.is_pending:
        return HttpResponseClientRefresh()
    return render(request, "statements/progress.html", {"run": run})


def line_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor = request.actor
    line = get_object_or_404(selectors.lines_for(actor), pk=pk)
    month, days = line.run.month, days_of(line)
    outages = outages_during(actor, month.start_at, month.end_at).filter(
        resource=line.resource, status__in=IN_EFFECT
    )
    substitutions = visible_substitutions(actor).filter(
        Q(outage__resource=line.resource) | Q(substitutes__resource=line.resource),
        status=Status.APPROVED,
        start_at__lt=month.end_at,
        end_at__gt=month.start_at,
    )
    context = {
        "line": line,
        "run": line.run,
        "newer": selectors.superseded_by(line.run),
        "steps": explain(line),
        "band": charts.band(line.availability_pct, line.pool, labelled=True),
        "days": days,
        "daily_chart": charts.daily_chart(days),
        "outages": outages.order_by("-curtailment_mw", "start_at")[:OUTAGES_SHOWN],
        "substitutions": substitutions.distinct().order_by("start_at"),
    }
    return render(request, "statements/line.html", context)


@panel_on("resource")
def resource_panel(request: PageRequest, resource: Resource) -> SafeString | None:
    lines = selectors.lines_for(request.actor).filter(resource=resource)
    latest = lines.filter(run__in=selectors.current_runs()).order_by("-run__month_date")[:12]
    rows = [(line, charts.band(line.availability_pct, line.pool)) for line in latest]
    return render_to_string("statements/resource_panel.html", {"rows": rows}) if rows else None


urlpatterns = [
    path("settlement/", run_list, name="run-list"),
    path("settlement/new/", run_new, name="run-new"),
    path("settlement/<int:pk>/", run_detail, name="run-detail"),
    path("settlement/<int:pk>/progress/", run_progress, name="run-progress"),
    path("settlement/lines/<int:pk>/", line_detail, name="line-detail"),
]
