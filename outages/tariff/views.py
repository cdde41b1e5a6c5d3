from functools import partial

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import path

from outages.platform.accounts.models import Role
from outages.platform.clock import market_date
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.forms import form_page, posted
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.tariff import services
from outages.tariff.forms import ValueForm
from outages.tariff.parameters import catalogue, describe, timelines, values_on


def parameter_list(request: PageRequest) -> HttpResponse:
    values = values_on(market_date(request.now))
    shown = [describe(each) for each in values.in_force.values()]
    if wants_export(request):
        rows = [list(shown[0]), *(list(each.values()) for each in shown)]
        return export_response(request, "market-values", rows)
    shown = [each | {"value": values.in_force[each["name"]].text} for each in shown]
    return render(request, "tariff/list.html", {"day": values.day, "values": shown})


def parameter_detail(request: PageRequest, name: str) -> HttpResponse:
    if name not in catalogue():
        raise Http404
    if request.method == "POST":
        request.actor.require(Role.ADMIN)
    timeline = timelines()[name]
    add = partial(services.add_value, actor=request.actor, now=request.now, name=name)
    return form_page(
        request,
        ValueForm(posted(request), initial={"value": timeline[-1].value}),
        lambda data: add(**data),
        effects=lambda data: render_panels("value-change", request, partial(add, **data)),
        done="The value is added. Finished runs keep the values that they used.",
        template="tariff/detail.html",
        parameter=catalogue()[name],
        timeline=timeline[::-1],
        current=values_on(market_date(request.now)).in_force.get(name),
    )


urlpatterns = [
    path("rules/", parameter_list, name="parameter-list"),
    path("rules/<slug:name>/", parameter_detail, name="parameter-detail"),
]
