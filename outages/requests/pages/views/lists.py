"""Many outages at once: the list, the fleet's timeline, and a resource's own."""

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from outages.fleet.models import Resource
from outages.fleet.tenures import sees_all
from outages.platform.clock import DAY, FIRST_YEAR, LAST_YEAR, market_date, wall_clock
from outages.platform.errors import RuleBroken
from outages.platform.fields import validate_year
from outages.platform.files.loading import kinds_for
from outages.platform.web.axes import Axis
from outages.platform.web.exports import Rows, export_response, wants_export
from outages.platform.web.forms import date_input
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.requests import selectors
from outages.requests.capacity.headroom import daily_headroom
from outages.requests.capacity.lost_by_outage import export_by_steps, with_losses
from outages.requests.loaders.sheet import with_editing_columns
from outages.requests.models import Outage
from outages.requests.pages import charts
from outages.requests.pages.cover_and_cost import FiguresForm, figures_numbered, with_figures
from outages.requests.pages.filters import ListedOutageFilters, offer_areas
from outages.requests.pages.headroom_chart import headroom_chart
from outages.requests.pages.navigation import outage_tabs
from outages.requests.pages.tables import ListedOutageTable, OutagePageTable, PeriodOutageTable
from outages.requests.pages.timeline import Period, TimelineFilters, grouped
from outages.requirements.selectors import required_by_month
from outages.tariff.days import Days

_BEFORE, _AFTER = 14 * DAY, 21 * DAY
_COUNTED_AT_ONCE = 100_000
"""With more outages on file, counting those that match takes longer than the rest of the list."""


class _AroundForm(forms.Form):
    day = forms.DateField(label="Around", widget=date_input(), validators=[validate_year])


def outage_list(request: PageRequest) -> HttpResponse:
    """With days, the figures are of those days, and so is the export unless it is `whole`."""
    actor, now = request.actor, request.now
    rows = selectors.with_status_at(selectors.outages_for(actor), now).order_by("-start_at", "-pk")
    asked = ListedOutageFilters(request.GET, rows)
    period, table = asked.period if asked.is_valid() else None, OutagePageTable
    if wants_export(request):
        if period and "whole" not in request.GET:
            return export_response(request, "outage-steps", export_by_steps(asked.qs, *period))
        table = ListedOutageTable
    elif period:
        rows, table = with_losses(rows, *period), PeriodOutageTable

    def widen(shown: QuerySet[Outage], cells: Rows) -> Rows:
        cells = with_figures(actor, shown, cells, now=now)
        return with_editing_columns(shown, cells) if actor.is_sc else cells

    return list_page(
        request,
        "requests/list.html",
        rows,
        ListedOutageFilters,
        table,
        name="outages",
        widen=widen,
        counts_later=Outage.objects.filter(pk__gt=_COUNTED_AT_ONCE).exists(),
        can_import="outages" in kinds_for(actor),
        tabs=outage_tabs(request),
        has_period=bool(period),
    )


def outage_costs(request: PageRequest) -> HttpResponse:
    """The cells that a list fills in once it has loaded, since they take longer than the rest."""
    form = FiguresForm(request.GET)
    if not form.is_valid():
        raise RuleBroken.because("id", str(form.errors["id"][0]), field="id")
    figures = figures_numbered(request.actor, form.cleaned_data["id"], now=request.now)
    return render(request, "requests/costs.html", {"figures": figures})


def timeline(request: PageRequest) -> HttpResponse:
    actor, chosen = request.actor, TimelineFilters(request.GET, Outage.objects.none())
    chosen.offer_scs(actor)
    offer_areas(chosen.form, actor)
    chosen.is_valid()  # A mistyped filter is shown as an error, and left out.
    view = chosen.form.cleaned_data
    day = view.get("day") or selectors.latest_day(actor, now=request.now)
    period = Period.around(day, view.get("span", ""))
    axis = period.axis(request.now)
    outages = chosen.filter_queryset(selectors.outages_during(actor, axis.start_at, axis.end_at))
    if wants_export(request):
        in_order = selectors.with_status_at(outages, request.now).order_by("start_at", "pk")
        rows = export_by_steps(in_order, axis.start_at, axis.end_at)
        return export_response(request, f"outages-from-{period.first_date}", rows)
    page, groups = grouped(
        outages,
        axis,
        group=view.get("group") or "",
        page_number=request.GET.get("page"),
        sc_id=actor.sc_id,
        is_whole_fleet=sees_all(actor) and not chosen.narrows,
    )
    context = {
        "filters": chosen.form,
        "period": period,
        "page": page,
        "groups": groups,
        "legend": charts.LEGEND,
        "today": market_date(request.now),
    }
    if not actor.is_sc and required_by_month(period.first_date, period.next_date - DAY):
        days = daily_headroom(axis.start_at, axis.end_at)
        context["headroom"] = headroom_chart(days, compares=False)
    return render(request, "requests/timeline.html", context)


@panel_on("resource")
def resource_panel(request: PageRequest, resource: Resource) -> SafeString:
    """It opens on the resource's latest outages, and `day` moves it through all the others."""
    actor, asked = request.actor, _AroundForm(request.GET)
    outages = selectors.outages_for(actor).filter(resource=resource)
    day = asked.cleaned_data["day"] if asked.is_valid() else None
    if not day:
        day, latest = (
            market_date(request.now),
            selectors.latest_day(actor, now=request.now, resource=resource),
        )
        day = latest if latest < day - _BEFORE else day
    axis = Axis(wall_clock(day - _BEFORE), wall_clock(day + _AFTER), request.now)
    sides = (day + step * (_BEFORE + _AFTER) for step in (-1, 1))
    earlier, later = (
        f"?day={d}#capacity" if FIRST_YEAR <= d.year <= LAST_YEAR else "" for d in sides
    )
    context = {
        "resource": resource,
        "days": Days(day - _BEFORE, day + _AFTER - DAY),
        "form": _AroundForm(initial={"day": day}),
        "chart": charts.own_capacity_chart(actor, resource, axis),
        "outages": outages.order_by("-start_at")[:6],
        "count": outages.count(),
        **{"earlier": earlier, "later": later, "now": request.now},
    }
    return render_to_string("requests/resource_panel.html", context)
