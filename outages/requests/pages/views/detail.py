"""One outage: its page, the actions on it, and its actual times."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.html import format_html

from outages.fleet import ledger
from outages.fleet.models import ApprovedMove, Product, Source
from outages.platform.accounts.actors import Actor
from outages.platform.clock import market_date, time_text
from outages.platform.web.forms import form_page, posted
from outages.platform.web.middleware import PageRequest
from outages.platform.web.panels import render_panels
from outages.requests import selectors, services
from outages.requests.capacity import ra_to_cover, raaim_treatment, resource_positions
from outages.requests.judging import assessment, duplicates, editing, lifecycle, proposals
from outages.requests.judging.elapsed_time import elapsed_until
from outages.requests.judging.series import series_of
from outages.requests.models import IN_EFFECT, LIVE_MATCHES, WAITING, Outage, Status, nature_label
from outages.requests.pages import charts
from outages.requests.pages.action_buttons import report_waiting, take_action
from outages.requests.pages.forms import OutageActionForm, TimesForm
from outages.requests.pages.review_panel import review_context
from outages.requests.rules import links
from outages.requests.rules.editions import edition_of
from outages.requests.rules.kinds import TERMS
from outages.tariff.parameters import values_on

ACTIONS = {
    "submit": services.submit_outage,
    "study": services.study_outage,
    "hold": services.hold_outage,
    "approve": services.approve_outage,
    "deny": services.deny_outage,
    "cancel": services.cancel_outage,
    "withdraw": services.withdraw_outage,
}


def outage_detail(request: PageRequest, pk: int) -> HttpResponse:
    actor, now = request.actor, request.now
    outage = get_object_or_404(selectors.outages_for(actor), pk=pk)
    form = OutageActionForm(posted(request))
    if done := take_action(request, form, ACTIONS, outage=outage):
        return done
    axis = charts.axis_around(outage.start_at, outage.end_at, now=now)
    period = axis.start_at, axis.end_at
    held, lost = (
        resource_positions.position(outage.resource, *period),
        resource_positions.curtailment(outage, *period),
    )
    in_effect = outage.status in (*IN_EFFECT, Status.MATCHED)
    is_asked = outage.status in (Status.DRAFT, *WAITING)
    values = values_on(market_date(outage.start_at))
    followers = selectors.outages_for(actor).filter(follows=outage)
    changes = selectors.changes_for(actor).filter(outage=outage)
    matches = selectors.matches_for(actor).filter(Q(filed=outage) | Q(loaded=outage))
    has_begun = outage.start_at < now
    context = {
        "outage": outage,
        "form": form,
        "edition": (edition := edition_of(outage)),
        "terms": edition.terms(outage.kind),
        "ra_lost_mw": ra_to_cover.ra_taken(
            held, lost, edition.cover, outage.ra_share_mw, in_effect=in_effect
        ).highest_mw,
        "flexible_lost_mw": _flexible_lost_mw(outage, period, in_effect=in_effect),
        "now_mw": lost.at(now) if in_effect and outage.start_at <= now < outage.end_at else None,
        "treatment": raaim_treatment.explain(outage.resource, outage, values),
        "chart": charts.own_capacity_chart(
            actor, outage.resource, axis, lost if is_asked else None, held=held
        ),
        "segments": outage.segments.order_by("start_at"),
        "replacements": outage.replacements.select_related("resource"),
        "moves": ledger.moves_for(outage.pk).filter(source=Source.REPLACEMENT),
        "followers": followers.select_related(None).order_by("pk"),
        "series": [] if outage.load_id else series_of(actor, outage),
        "changes": changes.select_related(None).order_by("-pk"),
        "corrections": outage.corrections.order_by("-pk"),
        "matches": matches.filter(status__in=LIVE_MATCHES).select_related(None),
        "natures": [(*each[:2], nature_label(each[2])) for each in outage.course.natures]
        if outage.earlier_natures
        else (),
        "waiting_change": selectors.waiting_change_of(outage),
        "is_late": has_begun and selectors.late_starts(actor, now=now).filter(pk=pk).exists(),
        "first_panels": render_panels("outage-start", request, outage),
        "panels": render_panels("outage", request, outage),
        "last_panels": render_panels("outage-end", request, outage),
        **_offers(actor, outage, now),
    }
    if outage.status in WAITING:
        context |= review_context(actor, outage, now=now)
    elif outage.status == Status.DRAFT:
        filing = proposals.filing_of(outage)
        context["draft_checks"] = assessment.check_filing(outage.resource, filing, now=now)
    return render(request, "requests/detail.html", context)


def _flexible_lost_mw(
    outage: Outage, period: tuple[datetime, datetime], *, in_effect: bool
) -> Decimal:
    """A battery that cannot charge may lose flexible RA and no generic RA."""
    if not ledger.commitments_in([Product.FLEXIBLE], [outage.resource_id], *period).exists():
        return Decimal(0)
    held = resource_positions.position(outage.resource, *period, flexible=True)
    return resource_positions.ra_taken(
        held, held.width_of(outage.course), in_effect=in_effect
    ).highest_mw


def _offers(actor: Actor, outage: Outage, now: datetime) -> dict[str, Any]:
    cancellable = lifecycle.CANCEL.is_open(actor, outage)
    obstacle = services.why_not_cancel(actor, outage, now=now)
    is_own = actor.is_sc and not outage.load_id
    is_timed = not outage.load_id and (outage.start_at <= now or outage.status == Status.REPORTED)
    return {
        "can_cancel": cancellable and not obstacle,
        "obstacle": cancellable and obstacle,
        "can_take_back": is_own and cancellable and obstacle,
        "original": is_own
        and outage.status in IN_EFFECT
        and duplicates.original_of(outage, now=now),
        "can_edit": is_own and not editing.why_not_edit(outage),
        "can_time": is_timed and lifecycle.RETURN.is_open(actor, outage),
        "can_overrun": is_own
        and links.can_overrun(outage, now)
        and not selectors.successor_of(outage),
        "can_convert": is_own and links.can_convert(outage) and outage.end_at > now,
        "can_copy": actor.is_sc and outage.start_at < outage.end_at,
        "can_refile": is_own and outage.is_void,
    }


def outage_times(request: PageRequest, pk: int) -> HttpResponse:
    actor, now = request.actor, request.now
    outage = get_object_or_404(selectors.outages_for(actor), pk=pk)
    actor.require(*lifecycle.RETURN.roles)

    def save(data: dict[str, Any]) -> Outage:
        details = {"outage": outage, "reason": data["reason"], "version": data["version"]}
        # The form shows whole minutes, so a start that it hands back unchanged keeps its seconds.
        start_at = data["start"]
        start_at = outage.start_at if start_at == outage.start_at.replace(second=0) else start_at
        if data["end"] is None:
            saved = services.report_start(actor=actor, now=now, start_at=start_at, **details)
        else:
            end_at = (
                outage.end_at
                if data["end"] == outage.end_at.replace(second=0) and outage.end_at <= now
                else data["end"]
            )
            saved = services.report_return(
                actor=actor, now=now, start_at=start_at, end_at=end_at, **details
            )
        report_waiting(request, saved)
        return saved

    is_out = outage.status == Status.OUT or bool(selectors.overrun_of(outage))
    is_over = outage.end_at <= now
    initial = {
        "version": outage.version,
        "start": min(outage.start_at, now),
        "end": now if is_out else outage.end_at if is_over else None,
    }
    overruns = (
        ""
        if TERMS[outage.kind].is_report
        else (" Any time past the approved end becomes a linked forced outage.")
    )
    elapsed_at = time_text(elapsed_until(now))
    waits = f" Taking off MW that count before {elapsed_at} waits for a coordinator." * actor.is_sc
    units = sorted({move.resource.code for move in ledger.moves_for(outage.pk)})
    fate = "stops when the outage does"
    if ApprovedMove.objects.filter(outage_id=outage.pk, is_by_the_day=True).exists():
        fate = "goes on once it has begun, until it is released"
    cuts = f" The cover from {', '.join(units)} {fate}." * bool(units)
    lead = f"They replace the scheduled times in settlement.{overruns}{waits}{cuts}"
    if actor.is_sc and proposals.is_running(outage, now) and not editing.why_not_edit(outage):
        partly = '{} If it is only partly back, <a href="{}">give the MW still lost</a>.'
        lead = format_html(partly, lead, reverse("outage-edit", args=[pk]))
    return form_page(
        request,
        TimesForm(posted(request), initial=initial),
        save,
        title=f"Actual times of outage {outage.pk} on {outage.resource}",
        lead=lead,
        submit="Report",
        back=outage.get_absolute_url(),
        done="The actual times are on record.",
    )
