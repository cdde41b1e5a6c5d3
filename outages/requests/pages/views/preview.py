"""What the outage form shows beside itself: the open kinds, the checks and the price."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named
from outages.fleet.tenures import version_shown
from outages.platform.audit.trail import plain
from outages.platform.clock import OPEN_END, iso_text
from outages.platform.errors import Refusal, RuleBroken
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.requests.judging import assessment, previews, suggestion
from outages.requests.judging.series import preview_series
from outages.requests.models import Kind, Outage
from outages.requests.pages.forms import NewOutageForm, OutageForm
from outages.requests.pages.views.stating import NO_ORIGIN, Origin, edited, stated
from outages.requests.rules import Filing
from outages.requests.rules.kinds import SUGGESTED


def update_url(outage: Outage, filing: Filing) -> str:
    """The edit form of an outage, with what was typed for a new one."""
    end = "" if filing.end_at == OPEN_END else iso_text(filing.end_at)[:16]
    typed = {"end": end, "curtailment_mw": plain(filing.curtailment_mw)}
    return f"{reverse('outage-edit', args=[outage.pk])}?{urlencode(typed)}"


def preview_context(
    request: PageRequest, form: OutageForm, outage: Outage | None = None, origin: Origin = NO_ORIGIN
) -> dict[str, Any]:
    """As much as what has been typed allows: the resource, then the kinds, then each rule."""
    form.fields["description"].required = False
    is_complete, data, now = form.is_valid(), form.cleaned_data, request.now
    context: dict[str, Any] = {"outage": outage}
    try:
        resource: Resource | None = outage.resource if outage else None
        if code := data.get("resource"):
            resource = resource_named(request.actor, code)
        if data.get("from_now"):
            data["start"] = now.replace(microsecond=0)
        if resource:
            start_at = data.get("start", now)
            version = version_shown(request.actor, resource, start_at)
            context |= {"resource": version, "stores_energy": assessment.stores_energy(version)}
            if not outage and version is not resource.at(start_at):
                message = f"{resource} is another SC's at that time."
                raise RuleBroken.because("not_your_time", message)
        if resource and "start" in data:
            dated = replace(form.filing(), steps=(), follows=origin.earlier, link=origin.link)
            if not outage and dated.has_curve:
                context["options"] = suggestion.kind_options(resource, dated, now=now)
        if resource and is_complete:
            context |= _judged(request, form, resource, outage, origin)
        elif faults := [*form.errors.get("repeat", ()), *form.errors.get("repeat_until", ())]:
            context["fault"] = faults[0]
    except Refusal as refusal:
        context["fault"] = str(refusal)
    options = {option.kind: option for option in context.get("options", ())}
    context["kinds"] = [(kind, options.get(kind)) for kind, _ in form.fields["kind"].choices]  # type: ignore[attr-defined]
    context["chosen"] = options.get(form.chosen_kind)
    if form.chosen_kind == SUGGESTED:
        context["chosen"] = followed = next((e for e in options.values() if e.is_suggested), None)
        context["followed"] = followed and Kind(followed.kind)
    return context


def _judged(
    request: PageRequest,
    form: OutageForm,
    resource: Resource,
    outage: Outage | None,
    origin: Origin,
) -> dict[str, Any]:
    now, occurrences = request.now, []
    filing = edited(request, form, outage) if outage else stated(request, form, resource, origin)
    if outage:
        preview = previews.preview_edit(outage, filing, now=now)
    elif isinstance(form, NewOutageForm) and (repeat := form.repeating()):
        series = preview_series(request.actor.sc_id, resource, filing, repeat, now=now)
        labels = dict(Kind.choices)
        preview, occurrences = series.preview, [(e, labels[e.kind]) for e in series.filings]
    else:
        preview = previews.preview_filing(resource, filing, now=now)
    return {
        "preview": preview,
        "options": preview.kinds,
        "occurrences": occurrences,
        "update_url": preview.repeats and update_url(preview.repeats, filing),
        "price": preview.price and render_panels("price", request, preview.price),
    }
