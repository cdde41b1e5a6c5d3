from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import SafeString

from outages.fleet.models import Resource
from outages.platform.errors import RuleBroken
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on, render_panels
from outages.requests.capacity.lost_by_outage import largest_first
from outages.requests.models import IN_EFFECT
from outages.requests.selectors import outages_during
from settlement.statements import selectors
from settlement.statements.explaining.arithmetic import days_of, explain
from settlement.statements.explaining.drill import Drill
from settlement.statements.pages import charts
from settlement.statements.pages.forms import HourForm
from settlement.statements.pages.navigation import notices
from substitution.models import Status
from substitution.selectors import visible_substitutions

OUTAGES_SHOWN = 20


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
    hours_url = reverse("line-hours", args=[line.pk])
    context = {
        "line": line,
        "steps": explain(line),
        "band": charts.band(line.availability_pct, line.pool, labelled=True),
        "days": days,
        "daily_chart": charts.daily_chart(
            days, [f"{hours_url}?day={d.date.day}" for d in days if line.run.keeps_inputs]
        ),
        "heat_map": line.run.keeps_inputs and charts.heat_map(line, Drill(line).hours),
        "difference": line.run.differences.filter(after=line).first(),
        "outages": largest_first(outages, month.start_at, month.end_at)[:OUTAGES_SHOWN],
        "substitutions": substitutions.distinct().order_by("start_at"),
        "panels": render_panels("line", request, line),
    }
    return render(request, "statements/line.html", context | notices(line.run))


def line_hours(request: PageRequest, pk: int) -> HttpResponse:
    """A day of a line, with one hour worked out: by default the one that missed the most."""
    line = get_object_or_404(selectors.lines_for(request.actor), pk=pk)
    drill, form = Drill(line), HourForm(request.GET)
    if not form.is_valid():
        raise RuleBroken.because("invalid", "Give a day of the month, and an hour from 1 to 25.")
    day, ending = form.cleaned_data["day"], form.cleaned_data["hour"]
    among = drill.hours_on(day) if day else drill.hours
    worst = max(among, key=lambda each: (each.owed_mwh - each.met_mwh, each.owed_mwh))
    hour = drill.hour(worst.date.day, ending) if ending else worst
    context = {
        "line": line,
        "hour": hour,
        "day": next((each for each in days_of(line) if each.date == hour.date), None),
        "hours": [each for each in drill.hours_on(hour.date.day) if each.owed_mwh or each == hour],
        "stretches": drill.stretches(hour),
        "records": drill.records(hour),
    }
    return render(request, "statements/hours.html", context | notices(line.run))


@panel_on("resource")
def resource_panel(request: PageRequest, resource: Resource) -> SafeString | None:
    lines = selectors.lines_for(request.actor).filter(resource=resource)
    latest = lines.filter(run__in=selectors.standing_runs()).order_by("-run__month_date", "pk")
    rows = [(line, charts.band(line.availability_pct, line.pool)) for line in latest]
    return render_to_string("statements/resource_panel.html", {"rows": rows}) if rows else None
