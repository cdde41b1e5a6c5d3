"""Editing an outage: at once where that is allowed, and otherwise by a change request."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

from django.db import transaction

from outages.fleet.tenures import sc_ids_during
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.checks import enforce
from outages.platform.clock import market_date
from outages.platform.errors import Conflict
from outages.requests.judging import editing, lifecycle, proposals
from outages.requests.judging.editing import Edit, Route
from outages.requests.judging.proposal_effects import impact_of
from outages.requests.models import Change, Outage, Status
from outages.requests.rules import Filing
from outages.requests.rules.editions import edition_at
from outages.requests.rules.holding import filing_time_checks, own_time_checks
from outages.requests.rules.windows import is_excused_by_notice
from outages.requests.services import corrections, saving
from outages.requests.services import filing as filings
from outages.requests.services.announcements import announce
from outages.requests.services.locks import lock_with_replacements, require_version
from outages.tariff.parameters import values_on


def _plan(
    actor: Actor, now: datetime, outage: Outage, filing: Filing, version: int
) -> tuple[Outage, Filing, Edit]:
    outage = lock_with_replacements(actor, outage, filing.replacements)
    actor.require(Role.SC)
    require_version(outage, version)
    filing = proposals.restating(outage, filings.reloaded(actor, replace(filing, follows=None)))
    edit = editing.plan_edit(outage, filing, now=now)
    if filing.has_curve and edit.route not in (Route.REVISE, Route.REDUCE):
        asked = edit.proposal.filing.course if edit.proposal else filing.course
        changed = outage.course.differences(asked)
        enforce(own_time_checks(actor.sc_id, outage.resource, changed, now=now))
    if filing.has_curve and actor.sc_id not in sc_ids_during(outage.resource, *filing.curve.period):
        enforce(filing_time_checks(actor.sc_id, outage.resource, filing.curve, now=now))
    return outage, filing, edit


@transaction.atomic
def edit_outage(
    *, actor: Actor, now: datetime, outage: Outage, filing: Filing, version: int, reason: str = ""
) -> Outage:
    """`filing` is the whole outage as it should be, and `version` the one that it was made from."""
    outage, filing, edit = _plan(actor, now, outage, filing, version)
    if edit.route == Route.CHANGE:
        message = "This adds MW or time to an approved outage, so it needs a change request."
        raise Conflict.because("needs_change_request", message, rule="40.9.3.4(a)(1)")
    enforce(edit.checks)
    if _is_same(outage, filing):
        return outage
    changes = saving.stated(filing)
    changes |= {"nature_of_work": filing.nature_of_work, "stated_mrid": filing.mrid}
    details: dict[str, Any] = {"reason": reason, "checks": edit.checks, "actor": actor, "now": now}
    if edit.route in (Route.REVISE, Route.REDUCE):
        changes |= editing.changes_of(outage, filing, now=now)
    if edit.route == Route.REVISE:
        return corrections.amend(outage, changes, lifecycle.REVISE, **details)
    if edit.route == Route.REDUCE:
        return _reduce(outage, filing, changes, details)
    name = partial(saving.name_replacements, outage, filing.replacements, actor=actor, now=now)
    if edit.route == Route.DRAFT:
        name()
        changes["discovered_at"] = filing.discovered_at
        return saving.rewrite(outage, changes, "edited", **details)
    if edit.route == Route.RESUBMIT:
        changes |= filings.receipt(filing, edit.checks, now=now) | {"filed_by": actor.user}
        saving.rewrite(outage, changes, lifecycle.RESUBMIT, **details)
        name()  # A confirmation was of the old days and MW.
        return filings.follow_receipt(outage, edit.checks, actor=actor, now=now)
    then = values_on(market_date(outage.received_at))
    changes["excused_by_notice"] = is_excused_by_notice(filing, outage.received_at, then)
    saving.rewrite(outage, changes, "edited", **details)
    name(confirmed_for=outage)
    return filings.refuse_if_unreplaced(outage, edit.checks, via=actor.via, now=now)


def _is_same(outage: Outage, filing: Filing) -> bool:
    stored = proposals.filing_of(outage)
    filing = replace(filing.with_curve(filing.curve), replacements=tuple(filing.replacements))
    if filing.charging == stored.charging:
        filing = replace(filing, earlier_charging=stored.earlier_charging)
    is_draft = outage.status == Status.DRAFT  # Once filed, the time of discovery is fixed.
    return stored == (filing if is_draft else replace(filing, discovered_at=stored.discovered_at))


def _reduce(
    outage: Outage, filing: Filing, changes: dict[str, Any], details: dict[str, Any]
) -> Outage:
    actor, now = details["actor"], details["now"]
    before, renamed = outage.schedule, editing.renames_replacement(outage, filing)
    changes["immediate_repair"] = outage.immediate_repair  # The approval rested on it.
    corrections.amend(
        outage, changes, "shortened" if filing.curve != before else "edited", **details
    )
    is_shorter = outage.schedule != before
    if renamed:
        saving.name_replacements(
            outage, filing.replacements, confirmed_for=outage, actor=actor, now=now
        )
        standing = proposals.standing_proposal(outage, proposals.filing_of(outage), now=now)
        saving.commit_replacement(outage, impact_of(standing, now=now), actor=actor, now=now)
    if is_shorter or renamed:
        event = "now takes less" if is_shorter else "has another replacement"
        announce(outage, event, details["reason"], to_coordinators=True, actor=actor, now=now)
    return outage


@transaction.atomic
def request_change(
    *, actor: Actor, now: datetime, outage: Outage, filing: Filing, version: int, reason: str = ""
) -> Change:
    """Ask to reschedule, extend or deepen an approved outage. It stands until this is decided."""
    outage, filing, edit = _plan(actor, now, outage, filing, version)
    enforce(edit.checks)
    if edit.proposal is None:
        message = "Only adding MW or time to an approved outage needs a change request. Edit it."
        raise Conflict.because("needs_no_change_request", message)
    change = Change(
        **saving.stated(filing),
        **saving.extent(edit.proposal.added),
        outage=outage,
        edition=edition_at(now).code,
        status=Status.SUBMITTED,
        received_at=now,
        filed_by=actor.user,
        previous_schedule=outage.schedule,
        previous_kind=outage.kind,
        justification=reason,
    )
    trail.create(change, action="filed", reason=reason, checks=edit.checks, actor=actor, now=now)
    saving.name_replacements(change, filing.replacements, actor=actor, now=now)
    trail.record(
        outage, "change_requested", after={"change": change}, reason=reason, actor=actor, now=now
    )
    if change.kind in filings.PRESSING_KINDS:
        announce(change, "needs a decision soon", to_coordinators=True, actor=actor, now=now)
    return change
