"""The outage form, for filing and for editing, and its preview."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from outages.fleet import ledger
from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named, resources_for, shown
from outages.fleet.tenures import version_shown
from outages.platform.accounts.models import Role
from outages.platform.audit.trail import plain
from outages.platform.clock import DAY, OPEN_END, iso_text, market_date, wall_clock
from outages.platform.errors import Conflict, Refusal, RuleBroken
from outages.platform.web.forms import fingerprint, is_seen, posted, refusals_into
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.requests import editing, events, previews, proposals, selectors, services
from outages.requests.actions import report_waiting
from outages.requests.editing import Route
from outages.requests.elapsed import elapsed_until
from outages.requests.forms import EditForm, OutageForm
from outages.requests.models import IN_EFFECT, Kind, Link, Outage, Status
from outages.requests.rules import Filing
from outages.requests.rules.editions import edition_at
from outages.requests.rules.links import FILED_LINKS
from outages.requests.treatment import later_sales
from outages.tariff.parameters import values_on

FILED = {
    True: "The request is filed, and waits for a coordinator.",
    False: "The forced outage is on record. It needs no approval.",
}
PREFILLED = ("resource", "start", "end", "kind", "curtailment_mw", "nature_of_work")
TITLES: dict[str, str] = {
    Link.OVERRUN: "Report an overrun",
    Link.CONVERSION: "Turn a forced outage into maintenance",
    Link.REFILING: "File again",
}


def _earlier(request: PageRequest) -> tuple[Outage | None, str]:
    """The outage that the address says a new one follows, and how."""
    link, number = request.GET.get("link", ""), request.GET.get("follows", "")
    if not link and not number:
        return None, ""
    if link not in FILED_LINKS or not (number.isascii() and number.isdigit()):
        raise Http404
    return get_object_or_404(selectors.outages_for(request.actor), pk=int(number)), link


def _prefilled(request: PageRequest, earlier: Outage, link: str) -> Filing:
    filing = replace(proposals.filing_of(earlier), discovered_at=None)
    if link == Link.REFILING:
        return filing
    level = replace(filing, steps=(), curtailment_mw=filing.levels_mw[-1], replacements=())
    if link == Link.OVERRUN:
        return replace(level, kind=Kind.FORCED, start_at=earlier.end_at, end_at=OPEN_END)
    today = market_date(request.now)
    soonest = wall_clock(today + values_on(today).whole("minimum_notice_days") * DAY)
    kind = edition_at(today).usual_kind
    return replace(level, kind=kind, start_at=min(soonest, earlier.end_at))


def _new_form(request: PageRequest) -> tuple[OutageForm, Outage | None, str]:
    request.actor.require(Role.SC)
    earlier, link = _earlier(request)
    values = values_on(market_date(request.now))
    initial: dict[str, Any] = {"start": request.now}
    initial |= {name: request.GET[name] for name in PREFILLED if name in request.GET}
    if earlier:
        initial = OutageForm.initial_for(_prefilled(request, earlier, link))
        initial["resource"] = earlier.resource.code
    kinds = previews.offered_kinds(values, link=link)
    return OutageForm(posted(request), initial=initial, values=values, kinds=kinds), earlier, link


def _filing(request: PageRequest, form: OutageForm, earlier: Outage | None, link: str) -> Filing:
    shares = selectors.named_replacements(request.actor, form.named_replacements())
    return replace(form.filing(), replacements=shares, follows=earlier, link=link)


def _draw(request: PageRequest, form: OutageForm, **context: Any) -> HttpResponse:
    kinds = [(each, form.terms[each.data["value"]]) for each in form["kind"]]
    resources = shown(request.actor, resources_for(request.actor), request.now)
    context |= {"form": form, "kinds": kinds, "resources": resources}
    units = outage.resource.versions if (outage := context.get("outage")) else resources
    context["can_charge"] = any(each.pmin_mw < 0 for each in units)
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


def _update_url(outage: Outage, filing: Filing) -> str:
    """The edit form of an outage, with what was typed for a new one."""
    end = "" if filing.end_at == OPEN_END else iso_text(filing.end_at)[:16]
    typed = {"end": end, "curtailment_mw": plain(filing.curtailment_mw)}
    return f"{reverse('outage-edit', args=[outage.pk])}?{urlencode(typed)}"


class _Repeats(Exception):
    """Stops a filing that is probably of an outage already on file, to ask the SC."""


def outage_new(request: PageRequest) -> HttpResponse:
    form, earlier, link = _new_form(request)
    service = services.save_draft if "draft" in request.POST else services.file_outage

    def file() -> str:
        resource = resource_named(request.actor, form.cleaned_data["resource"])
        filing = replace(
            _filing(request, form, earlier, link), is_separate="separate" in request.POST
        )
        if (
            filing.has_curve
            and not (filing.is_separate or "draft" in request.POST)
            and (same := events.repeated(resource, filing, now=request.now))
        ):
            raise _Repeats(same, _update_url(same, filing))
        return _report_filed(
            request, service(actor=request.actor, now=request.now, resource=resource, filing=filing)
        )

    repeats = update_url = None
    if form.is_valid():
        with refusals_into(form):
            try:
                return redirect(form.file_once(request, file))
            except _Repeats as found:
                repeats, update_url = found.args
    return _draw(
        request,
        form,
        repeats=repeats,
        update_url=update_url,
        title=TITLES.get(link, "File an outage"),
        earlier=earlier,
        preview_url=f"{reverse('outage-preview')}?{request.GET.urlencode()}",
        back=earlier.get_absolute_url() if earlier else reverse("outage-list"),
    )


def _preview(
    request: PageRequest,
    form: OutageForm,
    *,
    outage: Outage | None = None,
    earlier: Outage | None = None,
    link: str = "",
) -> HttpResponse:
    """As much as what has been typed allows: the resource, then the kinds, then each rule."""
    form.fields["description"].required = False
    is_complete, data, now = form.is_valid(), form.cleaned_data, request.now
    context: dict[str, Any] = {"form": form, "outage": outage}
    try:
        resource: Resource | None = outage.resource if outage else None
        if code := data.get("resource"):
            resource = resource_named(request.actor, code)
        if data.get("from_now"):
            data["start"] = now.replace(microsecond=0)
        if resource:
            context["resource"] = version = version_shown(
                request.actor, resource, data.get("start", now)
            )
            if not outage and version is not resource.at(data.get("start", now)):
                raise RuleBroken.because(
                    "not_your_time", f"{resource} is another SC's at that time."
                )
        if resource and "start" in data:
            dated = replace(form.filing(), steps=(), follows=earlier, link=link)
            if not outage and dated.has_curve:
                context["options"] = previews.kind_options(resource, dated, now=now)
        if resource and is_complete:
            filing = (
                _edited(request, form, outage) if outage else _filing(request, form, earlier, link)
            )
            context["preview"] = preview = (
                previews.preview_edit(outage, filing, now=now)
                if outage
                else previews.preview_filing(resource, filing, now=now)
            )
            context["options"] = preview.kinds
            context["update_url"] = preview.repeats and _update_url(preview.repeats, filing)
            context["price"] = preview.price and render_panels("price", request, preview.price)
    except Refusal as refusal:
        context["fault"] = str(refusal)
    options = {option.kind: option for option in context.get("options", ())}
    context["kinds"] = [(kind, options.get(kind)) for kind, _ in form.fields["kind"].choices]  # type: ignore[attr-defined]
    context["chosen"] = options.get(data.get("kind"))
    return render(request, "requests/preview_update.html", context)


@require_POST
def outage_preview(request: PageRequest) -> HttpResponse:
    form, earlier, link = _new_form(request)
    return _preview(request, form, earlier=earlier, link=link)


def _edit_form(request: PageRequest, pk: int) -> tuple[Outage, EditForm]:
    outage = get_object_or_404(selectors.outages_for(request.actor), pk=pk)
    request.actor.require(Role.SC)
    if request.method == "GET" and (obstacle := editing.why_not_edit(outage)):
        raise Conflict.because("wrong_state", obstacle)
    last_change = outage.changes.order_by("pk").last() if "again" in request.GET else None
    filing = proposals.filing_of_change(last_change) if last_change else proposals.filing_of(outage)
    values, now = values_on(market_date(request.now)), request.now
    from_now = proposals.is_running(outage, now) and not (last_change or "whole" in request.GET)
    initial = EditForm.initial_for(proposals.still_to_come(filing, now) if from_now else filing)
    initial |= {
        name: request.GET[name] for name in ("end", "curtailment_mw") if name in request.GET
    }
    form = EditForm(
        posted(request),
        initial=initial | {"version": outage.version},
        values=values,
        kinds=previews.offered_kinds(values, link=outage.link, outage=outage),
    )
    form.fields["description"].required = bool(outage.description)
    if outage.status != Status.DRAFT:
        del form.fields["discovered_at"]
    if request.POST.get("from_now") if form.is_bound else from_now:
        form.start_now()
    if filing.edition:
        form.terms[filing.kind] = filing.terms
    rests = outage.generic_when_approved and filing.takes_replacement
    form.replaces = bool(rests and (filing.replacements or later_sales(outage)))
    return outage, form


def _keeping_seconds(filing: Filing, outage: Outage) -> Filing:
    """The form shows whole minutes, so a time that it hands back unchanged keeps its seconds."""
    exact = {time.replace(second=0): time for time in proposals.filing_of(outage).times}
    start_at, *step_times, end_at = (exact.get(time, time) for time in filing.times)
    steps = tuple(zip(step_times, filing.levels_mw[1:], strict=True))
    return replace(filing, start_at=start_at, end_at=end_at, steps=steps)


def _edited(request: PageRequest, form: OutageForm, outage: Outage) -> Filing:
    """The whole outage, as the form would have it."""
    if "start" in form.fields:
        return _keeping_seconds(_filing(request, form, None, ""), outage)
    form.cleaned_data["start"] = request.now
    typed = _keeping_seconds(_filing(request, form, None, ""), outage)
    return proposals.from_now(outage, typed, now=request.now)


def _cuts(request: PageRequest, outage: Outage, filing: Filing) -> list[str]:
    """The cover that an edit would cut, unless the SC has been shown that."""
    if is_seen(request) or not ledger.is_approved(outage.pk):
        return []
    checks = previews.preview_edit(outage, filing, now=request.now).checks
    return [each.message for each in checks if each.code == editing.COVER_CUT]


def outage_edit(request: PageRequest, pk: int) -> HttpResponse:
    outage, form = _edit_form(request, pk)

    def save() -> str:
        data, who = form.cleaned_data, {"actor": request.actor, "now": request.now}
        filing = _edited(request, form, outage)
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
    if form.is_valid():
        with refusals_into(form):
            if not (cuts := _cuts(request, outage, _edited(request, form, outage))):
                return redirect(form.file_once(request, save))
    return _draw(
        request,
        form,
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
    outage, form = _edit_form(request, pk)
    return _preview(request, form, outage=outage)
