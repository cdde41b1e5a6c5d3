from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.urls import path, reverse
from django.utils.safestring import SafeString
from django.views.decorators.http import require_POST

from outages.platform.errors import RuleBroken
from outages.platform.saved import services
from outages.platform.web.forms import form_page, posted
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import panel_on


class SaveForm(forms.Form):
    name = forms.CharField(max_length=60, widget=forms.TextInput({"autofocus": True}))
    url = forms.CharField(label="Address", max_length=2000)


def filter_new(request: PageRequest) -> HttpResponse:
    try:
        url = "?".join(services.parts_of(request.GET.get("url", "")))
    except RuleBroken:
        url = ""

    def save(data: dict[str, Any]) -> str:
        return services.save_filter(actor=request.actor, now=request.now, **data).url

    return form_page(
        request,
        SaveForm(posted(request), initial={"url": url}),
        save,
        title="Save this filter",
        lead="It appears above its list, for you alone.",
        back=url or reverse("account"),
        done="The filter is saved.",
    )


@require_POST
def filter_remove(request: PageRequest, pk: int) -> HttpResponse:
    saved = get_object_or_404(services.filters_for(request.actor), pk=pk)
    services.remove_filter(actor=request.actor, now=request.now, saved=saved)
    messages.success(request, f"The filter “{saved.name}” is removed.")
    return redirect("account")


@panel_on("account")
def filters_panel(request: PageRequest, _: object) -> SafeString:
    context = {"saved": services.filters_for(request.actor)}
    return render_to_string("saved/panel.html", context, request)


urlpatterns = [
    path("filters/new/", filter_new, name="filter-new"),
    path("filters/<int:pk>/remove/", filter_remove, name="filter-remove"),
]
