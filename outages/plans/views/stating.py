"""The form on which a plan is stated, with its effect as it is typed."""

import hashlib
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from outages.fleet.tenures import fleet_of
from outages.plans import files, selectors
from outages.plans.advice.cures import cures_for, with_cures
from outages.plans.advice.effects import effect_of
from outages.plans.forms import PlanForm
from outages.plans.models import PlanRow
from outages.plans.periods import Period, timetable_of
from outages.plans.services.filing import file_plan
from outages.plans.validation import Filing
from outages.platform.accounts.models import Organisation, OrganisationKind, Role
from outages.platform.accounts.selectors import all_lses
from outages.platform.errors import Refusal, RuleBroken
from outages.platform.web.exports import export_response, wants_export
from outages.platform.web.forms import posted, refusals_into
from outages.platform.web.middleware import PageRequest
from outages.platform.web.rows import MOST_ROWS


@dataclass
class _Stating:
    request: PageRequest
    period: Period
    party: Organisation
    start: list[PlanRow]
    form: PlanForm

    @property
    def is_supply(self) -> bool:
        return self.party.kind == OrganisationKind.SC

    @property
    def fits(self) -> bool:
        return len(self.start) <= MOST_ROWS

    def filing(self) -> Filing:
        """As typed or sent, or else as the form starts."""
        form, rows, cause = self.form, self.start, ""
        if form.is_bound:
            if not (self.fits or form.cleaned_data["file"]):
                raise RuleBroken.because("required", "A plan this long needs a file.", field="file")
            rows = files.rows_from(form.stated(), self.party, self.period)
            cause = form.cleaned_data.get("good_cause", "")
        return Filing(party=self.party, period=self.period, rows=rows, good_cause=cause)

    def effect(self) -> dict[str, Any]:
        """For its template. The tick that confirms it holds only for the same rows."""
        request, context = self.request, dict[str, Any](is_supply=self.is_supply)
        if self.form.is_bound and not self.form.is_valid():
            return context | {"unread": [e for each in self.form.errors.values() for e in each]}
        try:
            filing = self.filing()
            effect = effect_of(actor=request.actor, now=request.now, filing=filing)
        except Refusal as refusal:
            return context | {"unread": [each.message for each in refusal.problems]}
        digest = hashlib.sha256(str(list(files.table_of(filing.rows))).encode()).hexdigest()
        is_checked = request.POST.get("checked") == digest
        return context | {"effect": effect, "digest": digest, "is_checked": is_checked}

    def show(self, rows: list[PlanRow]) -> list[list[Any]]:
        return [[files.cells_of(row)[name] for name in self.form.names] for row in rows]


def _stating(request: PageRequest, period: Period) -> _Stating:
    request.actor.require(Role.SC)
    party = selectors.party_named(request.actor, request.GET.get("lse"))
    start = selectors.starting_rows(party, period)
    if request.method != "POST" and "cure" in request.GET:
        start = _curing(request, period, party, start)
    form = PlanForm(
        posted(request),
        request.FILES or None,
        is_supply=party.kind == OrganisationKind.SC,
        is_late=request.now >= timetable_of(period).closes_at,
    )
    return _Stating(request, period, party, start, form)


def _curing(
    request: PageRequest, period: Period, party: Organisation, rows: list[PlanRow]
) -> list[PlanRow]:
    number = request.GET["cure"]
    if not (number.isascii() and number.isdigit()):
        raise Http404
    among = selectors.deficiencies_for(request.actor).filter(showing=selectors.showing_of(period))
    deficiency = get_object_or_404(among, pk=int(number))
    advice = cures_for(request.actor, deficiency, now=request.now)
    return with_cures(rows, party, deficiency, advice) if advice else rows


def plan_new(request: PageRequest, period: Period) -> HttpResponse:
    stating = _stating(request, period)
    form, start = stating.form, stating.start
    if wants_export(request):
        return export_response(request, f"plan-{period}", files.table_of(start))
    if stating.fits:
        form.initial["rows"] = stating.show(start)
    shown = stating.effect()

    def file() -> str:
        filing, effect = stating.filing(), shown.get("effect")
        if "lost_file" in request.POST and not form.cleaned_data["file"]:
            message = "Choose the file again, or reload the page to file the rows instead."
            raise RuleBroken.because("required", message, field="file")
        if effect and effect.needs_a_look and not (effect.is_refused or shown["is_checked"]):
            message = "Nothing is filed yet. Check its effect, below, and tick the box to file it."
            raise RuleBroken.because("unchecked", message)
        plan = file_plan(actor=request.actor, now=request.now, filing=filing)
        messages.success(request, f"{plan} is {plan.status}.")
        return plan.get_absolute_url()

    if form.is_valid():
        with refusals_into(form):
            return redirect(form.file_once(request, file))
    own = (each.code for each in fleet_of(request.actor.sc_id, *period.span))
    context = {
        "form": form,
        "party": stating.party,
        "period": period,
        "dates": timetable_of(period),
        "fits": stating.fits,
        "lost_file": bool(request.FILES) or "lost_file" in request.POST,
        "codes": sorted({*own, *(row.resource.code for row in start)}),
        "lses": all_lses(),
    }
    return render(request, "plans/new.html", context | shown | {"unread": ()})


@require_POST
def plan_effect(request: PageRequest, period: Period) -> HttpResponse:
    return render(request, "plans/effect.html", _stating(request, period).effect())
