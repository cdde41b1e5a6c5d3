"""The outage form as an address opens it, and the filing that it states once it is sent."""

from dataclasses import dataclass, replace
from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404

from outages.fleet.models import Resource
from outages.platform.accounts.models import Role
from outages.platform.clock import DAY, OPEN_END, market_date, wall_clock
from outages.platform.errors import Conflict
from outages.platform.web.forms import posted
from outages.platform.web.middleware import PageRequest
from outages.requests import selectors
from outages.requests.capacity.raaim_treatment import later_sales
from outages.requests.judging import editing, proposals, suggestion
from outages.requests.judging.suggestion import with_kind
from outages.requests.models import Kind, Link, Outage, Status
from outages.requests.pages.forms import CopyForm, EditForm, NewOutageForm, OutageForm
from outages.requests.rules import Filing, repeating
from outages.requests.rules.editions import edition_at
from outages.requests.rules.kinds import SUGGESTED
from outages.requests.rules.links import FILED_LINKS
from outages.tariff.parameters import values_on

PREFILLED = ("resource", "start", "end", "kind", "curtailment_mw", "nature_of_work")


@dataclass(frozen=True)
class Origin:
    """What the address says that a new outage comes from."""

    earlier: Outage | None = None
    link: str = ""
    original: Outage | None = None
    """The outage that it is a copy of."""


NO_ORIGIN = Origin()


def _numbered(request: PageRequest, name: str) -> Outage:
    number = request.GET.get(name, "")
    if not (number.isascii() and number.isdigit()):
        raise Http404
    return get_object_or_404(selectors.outages_for(request.actor), pk=int(number))


def _origin(request: PageRequest) -> Origin:
    if "copy" in request.GET:
        return Origin(original=_numbered(request, "copy"))
    link = request.GET.get("link", "")
    if not link and not request.GET.get("follows"):
        return NO_ORIGIN
    if link not in FILED_LINKS:
        raise Http404
    return Origin(_numbered(request, "follows"), link)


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


def _copied(request: PageRequest, original: Outage) -> Filing:
    filing, asked = proposals.to_copy(original), CopyForm(request.GET)
    start_at = asked.cleaned_data["to"] if asked.is_valid() else None
    return repeating.copy_of(filing, start_at or repeating.next_free_start(filing, request.now))


def new_form(request: PageRequest) -> tuple[NewOutageForm, Origin]:
    request.actor.require(Role.SC)
    origin, values = _origin(request), values_on(market_date(request.now))
    initial: dict[str, Any] = {"start": request.now}
    initial |= {name: request.GET[name] for name in PREFILLED if name in request.GET}
    if source := origin.earlier or origin.original:
        filing = (
            _prefilled(request, source, origin.link) if origin.link else _copied(request, source)
        )
        initial = OutageForm.initial_for(filing) | {"resource": source.resource.code}
    kinds = suggestion.offered_kinds(values, link=origin.link)
    return NewOutageForm(posted(request), initial=initial, values=values, kinds=kinds), origin


def stated(
    request: PageRequest, form: OutageForm, resource: Resource, origin: Origin = NO_ORIGIN
) -> Filing:
    filing, kind = replace(form.filing(), follows=origin.earlier, link=origin.link), ""
    if filing.kind == SUGGESTED:
        kind = with_kind(resource, filing, now=request.now).kind
    shares = selectors.named_replacements(request.actor, form.named_replacements(kind))
    return replace(filing, replacements=shares)


def edit_form(request: PageRequest, pk: int) -> tuple[Outage, EditForm]:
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
        kinds=suggestion.offered_kinds(values, link=outage.link, outage=outage),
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


def edited(request: PageRequest, form: OutageForm, outage: Outage) -> Filing:
    """The whole outage, as the form would have it."""
    if "start" in form.fields:
        return _keeping_seconds(stated(request, form, outage.resource), outage)
    form.cleaned_data["start"] = request.now
    typed = _keeping_seconds(stated(request, form, outage.resource), outage)
    return proposals.from_now(outage, typed, now=request.now)
