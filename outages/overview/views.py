from collections.abc import Sequence
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path, reverse

from outages.overview import listing
from outages.overview.charts import Charts, hour_query, style_of
from outages.overview.figures import Figures, Group, to_mw
from outages.overview.forms import GROUPINGS, MEASURES, PeriodForm
from outages.overview.periods import Periods
from outages.platform.accounts.actors import Actor
from outages.platform.clock import HOUR, hour_text
from outages.platform.units import WATTS_PER_MW, names_text
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.filters import offer_scs
from outages.platform.web.middleware import PageRequest
from outages.requests.pages.filters import offer_areas
from outages.requests.selectors import latest_day
from outages.tariff.days import Days

_OUTAGES_SHOWN = 12
_NOT_KEPT = ("first_day", "last_day", "hour")


def fleet(request: PageRequest) -> HttpResponse:
    actor, asked = request.actor, PeriodForm(request.GET)
    asked.is_valid()  # A mistyped filter is shown as an error, and left out.
    days, grouping, measure = asked.days(actor, request.now), asked.grouping, asked.measure
    start_at, end_at = asked.period(days)
    figures = Figures(actor, start_at, end_at, **asked.wanted)
    outages = figures.groups("outage", order=measure)
    if wants_export(request):
        name = f"fleet-outages-from-{days.first_date}"
        return export_response(request, name, listing.export_rows(outages))
    kept = {
        name: each for name, each in asked.cleaned_data.items() if each and name not in _NOT_KEPT
    }
    url = f"{request.path}?{urlencode(kept)}{'&' * bool(kept)}"
    groups = figures.groups(grouping, order=measure)
    page = Paginator(outages, _OUTAGES_SHOWN).get_page(request.GET.get("page"))
    context = {
        "filters": _filters(actor, kept, days),
        "asked": asked,
        "days": days,
        "url": url,
        "grouping": GROUPINGS[grouping],
        "measure": MEASURES[measure],
        "groups": _with_links(groups, grouping, measure, f"{url}{_query(asked.hour_at, days)}"),
        "page": page,
        "without_ra": names_text([each.label for each in figures.months_without_ra()]),
        "shares": listing.shares_of(list(page)),
        **_headlines(figures, url),
        **_periods(asked.hour_at, days, url),
    }
    if not asked.hour_at:
        charts = Charts(figures, measure, now=request.now, url=url)
        context |= {"stack": charts.stack(grouping, groups, is_tall=True), "left": charts.left()}
    return render(request, "overview/fleet.html", context)


def at_a_glance(actor: Actor, now: datetime) -> dict[str, Any]:
    """For overview/glance.html: the latest month that has outages."""
    days = Days.around(latest_day(actor, now=now), "month")
    return period_summary(actor, days, now=now, url=f"{reverse('fleet')}?")


def period_summary(actor: Actor, days: Days, *, now: datetime, url: str = "") -> dict[str, Any]:
    """The headlines and a chart, or nothing if nothing is on file. With no `url`, no links."""
    figures = Figures(actor, *days.period)
    groups = figures.groups("technology")
    if not any(each.out_mw or each.ra_mw for each in groups):
        return {}
    stack = Charts(figures, "ra_out", now=now, url=url).stack("technology", groups, is_tall=False)
    return {"days": days, "stack": stack, **_headlines(figures, url)}


def _filters(actor: Actor, kept: dict[str, Any], days: Days) -> PeriodForm:
    """It shows the period in view, even one that nobody typed."""
    form = PeriodForm(initial=kept | {"first_day": days.first_date, "last_day": days.last_date})
    del form.fields["hour"]
    offer_scs(form, actor)
    offer_areas(form, actor)
    return form


def _query(hour_at: datetime | None, days: Days | None) -> str:
    return hour_query(hour_at) if hour_at else days.query if days else ""


def _headlines(figures: Figures, url: str) -> dict[str, Any]:
    means = {name: to_mw(each.mean() * WATTS_PER_MW) for name, each in figures.totals.items()}
    worst, (evening_mw, times) = int(figures.totals["ra_out"].argmax()), figures.evening()
    return {
        "mean_mw": means,
        "ra_out_pct": means["ra"] and 100 * means["ra_out"] / means["ra"],
        "required_mw": figures.required_mw[0],
        "evening_mw": evening_mw,
        "evening": " or ".join(f"{first:02}:00 to {last:02}:00" for first, last in sorted(times)),
        "worst_mw": to_mw(figures.totals["ra_out"][worst] * WATTS_PER_MW),
        "worst_hour": hour_text(figures.hours[worst]),
        "worst_url": url + _query(figures.hours[worst], None),
    }


def _periods(hour_at: datetime | None, days: Days, url: str) -> dict[str, Any]:
    """The links to longer, shorter, earlier and later periods."""
    periods = Periods(days)
    sides = [_query(hour_at and hour_at + step * HOUR, periods.beside(step)) for step in (-1, 1)]
    return {
        "title": f"{hour_text(hour_at)} PT" if hour_at else days.label,
        "tabs": [
            (span.capitalize(), url + each.query, not hour_at and span == periods.span)
            for span, each in periods.around.items()
        ],
        "earlier": sides[0] and url + sides[0],
        "later": sides[1] and url + sides[1],
    }


def _with_links(
    groups: Sequence[Group], grouping: str, measure: str, url: str
) -> list[tuple[Group, str, str]]:
    """Each with its style and, if it can be a filter, the page narrowed to it."""
    narrows = grouping in PeriodForm.base_fields
    return [
        (
            each,
            style_of(grouping, each.group, place) if getattr(each, f"{measure}_mw") else "",
            f"{url}&{urlencode({grouping: each.group, 'by': 'cause'})}"
            if narrows and each.group
            else "",
        )
        for place, each in enumerate(groups)
    ]


urlpatterns = [path("fleet/", fleet, name="fleet")]
