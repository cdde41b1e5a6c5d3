"""Runs the action that a button on a request's page names."""

from collections.abc import Callable, Mapping

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect

from outages.platform.errors import RuleBroken
from outages.platform.web.forms import refusals_into
from outages.platform.web.middleware import PageRequest
from outages.requests.models import WAITING, Correction, Outage, Request
from outages.requests.pages.forms import ActionForm


def take_action(
    request: PageRequest,
    form: ActionForm,
    services: Mapping[str, Callable[..., Request]],
    **subject: Request,
) -> HttpResponse | None:
    """A redirect once it is done, or None to draw the page again with the form's errors."""
    if form.is_valid():
        with refusals_into(form):
            details = dict(form.cleaned_data)
            action = details.pop("action")
            if action not in services:
                raise RuleBroken.because("invalid", f"{action!r} is not an action on this page.")
            record = services[action](actor=request.actor, now=request.now, **details, **subject)
            if not (isinstance(record, Outage) and report_waiting(request, record)):
                messages.success(request, f"{record} is {record.status_text}.")
            return redirect("queue" if action in ("approve", "deny", "hold") else request.path)
    return None


def report_waiting(request: PageRequest, outage: Outage) -> bool:
    """Says what part of this act waits for a coordinator. Returns whether any does."""
    own = Q(outage=outage) | Q(outage__follows=outage)
    waiting = Correction.objects.filter(own, status__in=WAITING, received_at=request.now)
    for each in waiting:
        text = f"Elapsed time stays on record until a coordinator accepts {each.summary}."
        messages.warning(request, text)
    return bool(waiting)
