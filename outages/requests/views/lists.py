"""Many outages at once: the list, the fleet's timeline, and a resource's own."""

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from outages.fleet.models import Resource
from outages.platform.clock import DAY, market_date, wall_clock
from outages.platform.errors import RuleBroken
from outages.platform.files.loading import kinds_for
from outages.platform.web.charts import Axis
from outages.platform.web.exports import Rows, export_response, wants_export
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on
from outages.requests import charts, selectors
from outages.requests.figures import FiguresForm, figures_numbered, with_figures
from outages.requests.filters import OutageFilters, offer_areas
from outages.requests.headroom import daily_headroom
from outages.requests.headroom_chart import headroom_chart
from outages.requests.loaders.sheet import with_editing_columns
from outages.requests.models import Outage
from outages.requests.navigation import outage_tabs
from outages.requests.tables import CostedOutageTable, OutageTable
from outages.requests.timeline import Period, TimelineFilters, grouped
from outages.requirements.selectors import required_by_month


def outage_list(request: PageRequest) -> HttpResponse:
    rows = selectors.outages_for(request.actor).order_by("-start_at", "-pk")

    def widen(shown: QuerySet[Outage], cells: Rows) -> Rows:
        cells = with_figures(request.actor, shown, cells, now=request.now)
        return with_editing_columns(shown, cells) if request.actor.is_sc else cells

    return list_page(
        request,
        "requests/list.html",
        rows,
        OutageFilters,
        OutageTable if wants_export(request) else CostedOutageTable,
        name="outages",
        widen=widen,
        can_import="outages" in kinds_for(request.actor),
        tabs=outage_tabs(request),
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
    period = Period.around(view.get("day") or market_date(request.now), view.get("span", ""))
    axis = period.axis(request.now)
    outages = chosen.filter_queryset(selectors.outages_during(actor, axis.start_at, axis.end_at))
    if wants_export(request):
        rows = OutageTable(outages.order_by("start_at", "pk")).typed_rows()
        return export_response(request, f"outages-from-{period.first_date}", rows)
    page, groups = grouped(
        outages,
        axis,
        group=view.get("group") or "area",
        page_number=request.GET.get("page"),
        sc_id=actor.sc_id,
    )
    context = {
        "filters": chosen.form,
        "period": period,
        "page": page,
        "groups": groups,
        "legend": charts.LEGEND,
    }
    if not actor.is_sc and required_by_month(period.first_date, period.next_date - DAY):
        days = daily_headroom(axis.start_at, axis.end_at)
        context["headroom"] = headroom_chart(days, compares=False)
    return render(request, "requests/timeline.html", context)


@panel_on("resource")
def resource_panel(request: PageRequest, resource: Resource) -> SafeString:
    today = market_date(request.now)
    axis = Axis(wall_clock(today - 14 * DAY), wall_clock(today + 21 * DAY), request.now)
    outages = selectors.outages_for(request.actor).filter(resource=resource)
    context = {
        "resource": resource,
        "chart": charts.own_capacity_chart(request.actor, resource, axis),
        "outages": outages.order_by("-start_at")[:6],
    }
    return render_to_string("requests/resource_panel.html", context)
