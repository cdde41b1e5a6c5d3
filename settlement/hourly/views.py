from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path

from outages.fleet.selectors import resources_for
from outages.platform.errors import NotFound
from outages.platform.fields import validate_year
from outages.platform.web.forms import date_input
from outages.platform.web.middleware import PageRequest
from settlement.availability.series import FLAGS, LABELS
from settlement.hourly import selectors


class DayForm(forms.Form):
    day = forms.DateField(
        label="Trade date", widget=date_input(), validators=[validate_year], required=False
    )


def resource_hours(request: PageRequest, pk: int) -> HttpResponse:
    resource = get_object_or_404(resources_for(request.actor), pk=pk)
    usual = selectors.usual_day(request.actor, resource, request.now)
    form = DayForm({"day": request.GET.get("day") or usual})
    hours = []
    if form.is_valid():
        try:
            day = selectors.require_own_day(request.actor, resource, form.cleaned_data["day"])
            hours = selectors.day_of(resource, day)
        except NotFound as refusal:
            form.add_error("day", refusal.problems[0].message)
    names = hours[0].readings if hours else ()
    titles = [LABELS[name] + ("" if name in FLAGS else " (MW)") for name in names]
    context = {"resource": resource, "filters": form, "hours": hours, "titles": titles}
    return render(request, "hourly/day.html", context)


urlpatterns = [path("resources/<int:pk>/hours/", resource_hours, name="resource-hours")]
