"""The outage form, for filing and for editing."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from outages.fleet import ledger
from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named, resources_for, shown
from outages.platform.errors import RuleBroken
from outages.platform.units import count_text
from outages.platform.web.forms import fingerprint, is_seen, refusals_into
from outages.platform.web.middleware import PageRequest
from outages.requests import services
from outages.requests.judging import assessment, duplicates, editing, previews, proposals
from outages.requests.judging.costs import Cheaper
from outages.requests.judging.editing import Route
from outages.requests.judging.elapsed_time import elapsed_until
from outages.requests.models import IN_EFFECT, Kind, Link, Outage, Status
from outages.requests.pages.action_buttons import report_waiting
from outages.requests.pages.forms import CopyForm, NewOutageForm, OutageForm
from outages.requests.pages.views.preview import preview_context, update_url
from outages.requests.pages.views.stating import (
    Origin,
    edit_form,
    edited,
    new_form,
    stated,
)
from outages.requests.rules import Filing
from outages.requests.rules.kinds import SUGGESTED
from outages.requests.rules.repeating import ONLY_FILED, occurrences

FILED = {
    True: "The request is filed, and waits for a coordinator.",
    False: "The forced outage is on record. It needs no approval.",
}
_UPDATE = "requests/preview_update.html"
TITLES: dict[str, str] = {
    Link.OVERRUN: "Report an overrun",
    Link.CONVERSION: "Turn a forced outage into maintenance",
    Link.REFILING: "File again",
}


def _draw(
    request: PageRequest, form: OutageForm, judged: dict[str, Any], **context: Any
) -> HttpResponse:
    """`judged` is the preview of a form that was sent, so that it needs no script."""
    options = dict(judged.get("kinds", ()))
    kinds = [(e, form.terms[e.data["value"]], options.get(e.data["value"])) for e in form["kind"]]
    resources = shown(request.actor, resources_for(request.actor), request.now)
    context = judged | context | {"form": form, "kinds": kinds, "resources": resources}
    units = outage.resource.versions if (outage := context.get("outage")) else resources
    context["can_charge"] = any(map(assessment.stores_energy, units))
    context["can_export"] = form["ra_share_mw"].value() is not None or (
        form.edition.cover.shares_with_exports and any(each.supports_export for each in units)
    )
    return render(request, "requests/new.html", context)


def _report_filed(request: PageRequest, outage: Outage) -> str:
    if outage.status == Status.DRAFT:
        messages.success(request, "The draft is saved. It has no place in the queue until filed.")
    elif outage.status == Status.DENIED:
        messages.warning(request, f"The request is filed, and denied at once. {outage.reason}")
    elif outage.condition_due_at and outage.status == Status.SUBMITTED:
        messages.success(request, "The request is filed. It now needs its substitutes.")
    elif outage.kind == Kind.INFORMATIONAL:
        messages.success(request, "The outage is on record. It needs no approval.")
    else:
        messages.success(request, FILED[outage.status == Status.SUBMITTED])
    report_waiting(request, outage)
    return outage.get_absolute_url()


class _Repeats(Exception):
    """Stops a filing that is probably of an outage already on file, to ask the SC."""


def _ask_if_on_file(request: PageRequest, resource: Resource, filings: Sequence[Filing]) -> None:
    for each in filings:
        if each.has_curve and (same := duplicates.repeated(resource, each, now=request.now)):
            raise _Repeats(same, update_url(same, each))


def _cheaper_than_suggested(
    request: PageRequest, resource: Resource, filing: Filing
) -> Cheaper | None:
    """An SC that picked no kind may have seen no preview either."""
    if filing.kind != SUGGESTED or filing.start_at <= request.now:
        return None
    return previews.preview_filing(resource, filing, now=request.now).cheaper


def _file(request: PageRequest, form: NewOutageForm, origin: Origin) -> str:
    resource = resource_named(request.actor, form.cleaned_data["resource"])
    filing = replace(
        stated(request, form, resource, origin), is_separate="separate" in request.POST
    )
    details: dict[str, Any] = {"actor": request.actor, "now": request.now, "resource": resource}
    repeat = form.repeating()
    if "draft" in request.POST:
        if repeat:
            raise RuleBroken.because("series", ONLY_FILED, field="repeat")
        return _report_filed(request, services.save_draft(filing=filing, **details))
    if not filing.is_separate:
        _ask_if_on_file(request, resource, occurrences(filing, repeat) if repeat else [filing])
    if repeat:
        filed = services.file_series(filing=filing, repeat=repeat, **details)
        messages.success(request, f"The series is filed, as {count_text(len(filed), 'outage')}.")
        return reverse("outage-series", args=[filed[0].pk])
    cheaper = _cheaper_than_suggested(request, resource, filing)
    address = _report_filed(request, services.file_outage(filing=filing, **details))
    if cheaper:
        messages.warning(request, f"{cheaper.message} To file it so, cancel this one and copy it.")
    return address


def outage_new(request: PageRequest) -> HttpResponse:
    form, origin = new_form(request)
    repeats = same_url = None
    if form.is_valid() and "preview" not in request.POST:
        with refusals_into(form):
            try:
                return redirect(form.file_once(request, lambda: _file(request, form, origin)))
            except _Repeats as found:
                repeats, same_url = found.args
    source, original = origin.earlier or origin.original, origin.original
    has_steps = original and form.initial["steps"]
    return _draw(
        request,
        form,
        preview_context(request, new_form(request)[0], origin=origin) if form.is_bound else {},
        repeats=repeats,
        same_url=same_url,
        title=f"Copy outage {original.pk}"
        if original
        else TITLES.get(origin.link, "File an outage"),
        earlier=origin.earlier,
        original=original,
        move_form=has_steps and CopyForm(initial={"to": form.initial["start"]}),
        preview_url=f"{reverse('outage-preview')}?{request.GET.urlencode()}",
        back=source.get_absolute_url() if source else reverse("outage-list"),
    )


@require_POST
def outage_preview(request: PageRequest) -> HttpResponse:
    form, origin = new_form(request)
    return render(request, _UPDATE, preview_context(request, form, origin=origin))


def _cuts(request: PageRequest, outage: Outage, filing: Filing) -> list[str]:
    """The cover that an edit would cut, unless the SC has been shown that."""
    if is_seen(request) or not ledger.is_approved(outage.pk):
        return []
    checks = previews.preview_edit(outage, filing, now=request.now).checks
    return [each.message for each in checks if each.code == editing.COVER_CUT]


def outage_edit(request: PageRequest, pk: int) -> HttpResponse:
    outage, form = edit_form(request, pk)

    def save() -> str:
        data, who = form.cleaned_data, {"actor": request.actor, "now": request.now}
        filing = edited(request, form, outage)
        details: dict[str, Any] = {"version": data["version"], "reason": data["reason"], **who}
        services.require_version(outage, data["version"])
        if editing.plan_edit(outage, filing, now=request.now).route == Route.CHANGE:
            change = services.request_change(outage=outage, filing=filing, **details)
            messages.success(request, "The change is requested. The approved version stands.")
            return change.get_absolute_url()
        saved = services.edit_outage(outage=outage, filing=filing, **details)
        if "submit" in request.POST:
            return _report_filed(request, services.submit_outage(outage=saved, **who))  # type: ignore[arg-type]
        messages.success(request, f"{saved} is saved, and is {saved.status_text}.")
        report_waiting(request, saved)
        return saved.get_absolute_url()

    cuts = []
    if form.is_valid() and "preview" not in request.POST:
        with refusals_into(form):
            if not (cuts := _cuts(request, outage, edited(request, form, outage))):
                return redirect(form.file_once(request, save))
    return _draw(
        request,
        form,
        preview_context(request, edit_form(request, pk)[1], outage) if form.is_bound else {},
        cuts=cuts,
        seen=cuts and fingerprint(request),
        title=f"Change outage {outage.pk} on {outage.resource}",
        outage=outage,
        is_correcting="start" in form.fields
        and outage.status in IN_EFFECT
        and outage.start_at < elapsed_until(request.now),
        is_running=proposals.is_running(outage, request.now),
        is_stale=form.is_bound and form.data.get("version") != str(outage.version),
        preview_url=reverse("outage-edit-preview", args=[pk]),
        back=outage.get_absolute_url(),
    )


@require_POST
def edit_preview(request: PageRequest, pk: int) -> HttpResponse:
    outage, form = edit_form(request, pk)
    return render(request, _UPDATE, preview_context(request, form, outage))
