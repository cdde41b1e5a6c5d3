from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path

from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.filters import offer_scs
from outages.platform.web.middleware import PageRequest
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement.charges import summary
from settlement.charges.breakdown import GROUPINGS, Breakdown, Row, label_of
from settlement.charges.forms import MonthForm
from settlement.charges.shares import OTHER_CAUSES, cause_label
from settlement.statements.pages.navigation import notices

_SHARES_SHOWN, _MONTHS_AROUND = 10, 18
_GROUPS_LISTED = 400


def charges(request: PageRequest) -> HttpResponse:
    actor, asked = request.actor, MonthForm(request.GET)
    asked.is_valid()  # A mistyped filter is shown as an error, and left out.
    breakdown = Breakdown(actor, **asked.wanted)
    months, month = list(breakdown.runs), asked.cleaned_data.get("month")
    if month and month not in months:
        asked.add_error("month", f"{month.label} has not been computed.")
    if not (month := month if month in months else breakdown.latest):
        return render(request, "charges/charges.html")
    shares, place = breakdown.shares(month), months.index(month)
    if wants_export(request):
        return export_response(request, f"charges-{month}", _export_rows(month, shares))

    def link(**changes: object) -> str:
        return f"{request.path}?{urlencode({'month': month, **asked.wanted, **changes})}"

    page = Paginator(shares, _SHARES_SHOWN).get_page(request.GET.get("page"))
    groupings = [each for each in GROUPINGS if each != "sc" or not actor.is_sc]
    around = months[max(place - _MONTHS_AROUND, 0) : place + _MONTHS_AROUND]
    context = {
        "asked": asked,
        "filters": _filters(request, asked, months, month, shares),
        "is_narrowed": bool(asked.wanted),
        "trend": summary.trend_chart(breakdown, around, link, month),
        "page": page,
        "shares": summary.with_outages(list(page)),
        "earlier": place > 0 and link(month=months[place - 1]),
        "later": month != months[-1] and link(month=months[place + 1]),
        "has_links": True,
        **notices(breakdown.runs[month]),
        **summary.month_summary(breakdown, month, link, groupings=groupings, most=_GROUPS_LISTED),
    }
    return render(request, "charges/charges.html", context)


def _filters(
    request: PageRequest, asked: MonthForm, months: list[Month], month: Month, shares: list[Row]
) -> MonthForm:
    """It shows the month in view, even one that nobody chose."""
    form = MonthForm(initial=asked.wanted | {"month": str(month)})
    natures = values_on(max(month.first_date, request.now.date())).codes("natures_of_work")
    causes = {*natures, *list(OTHER_CAUSES)[:2], *(each.cause for each in shares)}
    choices: dict[str, Any] = {
        "month": [(str(each), each.label) for each in reversed(months)],
        "cause": [("", "Any"), *sorted(((e, cause_label(e)) for e in causes), key=lambda e: e[1])],
    }
    for name, listed in choices.items():
        form.fields[name].widget = forms.Select(choices=listed)
    offer_scs(form, request.actor)
    return form


def _export_rows(month: Month, shares: list[Row]) -> Iterator[Sequence[object]]:
    yield ["Month", "Resource", "SC", "Technology", "Product", "Cause", "Outage", "Charge (USD)"]
    for each in shares:
        technology, cause = label_of("technology", each.technology), cause_label(each.cause)
        named = each.resource, each.sc, technology, each.product, cause, each.outage_id
        yield [str(month), *named, each.charge_usd]


urlpatterns = [path("charges/", charges, name="charges")]
