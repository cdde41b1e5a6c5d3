import django_tables2 as tables
from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse

from outages.platform.accounts.models import Role
from outages.platform.audit.record_types import RECORD_TYPES
from outages.platform.web.forms import form_page, posted, refusals_into
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest
from outages.platform.web.tables import StatusColumn, Table, TimeColumn
from outages.platform.webhooks import services
from outages.platform.webhooks.filters import DeliveryFilters, WebhookFilters
from outages.platform.webhooks.models import Status

WRAPS = {"td": {"class": "wrap"}}


class WebhookForm(forms.Form):
    url = forms.CharField(label="URL", max_length=500)
    record_types = forms.MultipleChoiceField(
        label="Records",
        choices=RECORD_TYPES,
        required=False,
        widget=forms.SelectMultiple({"size": 10}),
        help_text="Choose none to get all of them.",
    )
    is_active = forms.BooleanField(
        label="Active", required=False, initial=True, help_text="After a pause it catches up."
    )


class WebhookTable(Table):
    url = tables.Column("URL", linkify=True, attrs=WRAPS)
    status = StatusColumn(order_by="is_active")
    created_at = TimeColumn("Added")


class DeliveryTable(Table):
    entry_id = tables.Column("Entry", linkify=("entry-detail", [tables.A("entry_id")]))
    event = tables.Column(orderable=False)
    status = StatusColumn()
    results = tables.Column("Attempts", orderable=False, attrs=WRAPS)
    due_at = TimeColumn("Next attempt")


def _hosts() -> str:
    listed = ", ".join(settings.WEBHOOK_HOSTS) or "none yet"
    return f"Allowed hosts, which the server's RADESK_WEBHOOK_HOSTS sets: {listed}."


def webhook_list(request: PageRequest) -> HttpResponse:
    rows = services.webhooks_for(request.actor)
    return list_page(
        request, "webhooks/list.html", rows, WebhookFilters, WebhookTable, name="webhooks"
    )


def webhook_new(request: PageRequest) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    form = WebhookForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            new = services.create_webhook(actor=request.actor, now=request.now, **form.cleaned_data)
            return render(request, "webhooks/added.html", {"webhook": new})
    context = {"title": "Add a webhook", "lead": _hosts(), "back": reverse("webhook-list")}
    return render(request, "web/form_page.html", {"form": form, **context})


def webhook_edit(request: PageRequest, pk: int) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    webhook = get_object_or_404(services.webhooks_for(request.actor), pk=pk)
    return form_page(
        request,
        WebhookForm(posted(request), initial=forms.model_to_dict(webhook)),
        lambda data: services.update_webhook(
            actor=request.actor, now=request.now, webhook=webhook, changes=data
        ),
        title=f"Edit {webhook}",
        lead=_hosts(),
        back=webhook.get_absolute_url(),
        done="The webhook is saved.",
    )


def webhook_detail(request: PageRequest, pk: int) -> HttpResponse:
    webhook = get_object_or_404(services.webhooks_for(request.actor), pk=pk)
    if request.method == "POST":
        services.retry_deliveries(actor=request.actor, now=request.now, webhook=webhook)
        messages.success(request, "What was not delivered is being sent again.")
        return redirect(webhook)
    return list_page(
        request,
        "webhooks/detail.html",
        webhook.deliveries.select_related("entry").order_by("-pk"),
        DeliveryFilters,
        DeliveryTable,
        name=f"webhook-{pk}",
        webhook=webhook,
        is_behind=webhook.deliveries.exclude(status=Status.DELIVERED).exists(),
    )


urlpatterns = [
    path("system/webhooks/", webhook_list, name="webhook-list"),
    path("system/webhooks/new/", webhook_new, name="webhook-new"),
    path("system/webhooks/<int:pk>/", webhook_detail, name="webhook-detail"),
    path("system/webhooks/<int:pk>/edit/", webhook_edit, name="webhook-edit"),
]
