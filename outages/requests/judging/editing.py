"""What an SC's edit of an outage amounts to, and the checks that it must pass."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from typing import Any

from outages.fleet.models import Resource
from outages.platform.checks import Check, Severity
from outages.platform.clock import market_date, period_text, time_text
from outages.platform.errors import Conflict
from outages.platform.units import mw_text, usd_text
from outages.requests import selectors
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging import assessment, duty_checks, elapsed_time, lifecycle, proposals
from outages.requests.judging.proposal_effects import impact_of
from outages.requests.judging.proposals import Proposal
from outages.requests.models import IS_HISTORY, VOID, WAITING, Correction, Link, Outage, Status
from outages.requests.rules import checklist, reporting
from outages.requests.rules.filing import Filing, refusal
from outages.requests.rules.kinds import TERMS
from outages.tariff.parameters import Values, values_on
from outages.tariff.steps import Steps


class Route(StrEnum):
    DRAFT = "draft"
    AMEND = "amend"
    RESUBMIT = "resubmit"
    REVISE = "revise"
    REDUCE = "reduce"
    CHANGE = "change"


COVER_CUT = "cover_cut"
EFFECTS = {
    Route.DRAFT: "It is still a draft. No window applies until it is filed.",
    Route.AMEND: "This adds no MW or time, so the request keeps its place in the queue.",
    Route.RESUBMIT: "This is a new request under the rules now open, and goes to the queue's end.",
    Route.REVISE: "A report needs no approval, so this takes effect at once.",
    Route.REDUCE: "This adds no MW or time, so it takes effect at once.",
    Route.CHANGE: "This adds MW or time, so a coordinator decides it. Until then, the approved "
    "version stands.",
}


@dataclass(frozen=True)
class Edit:
    route: Route
    checks: list[Check]
    proposal: Proposal | None = None
    """Set for a change request."""

    @property
    def effect(self) -> str:
        if self.proposal and self.proposal.kept:
            return f"{EFFECTS[self.route]} What it adds becomes a linked outage of its own."
        return EFFECTS[self.route]


def why_not_edit(outage: Outage) -> str | None:
    if outage.load_id:
        return IS_HISTORY
    is_over = outage.status == Status.RETURNED and not TERMS[outage.kind].is_report
    if outage.status in VOID or is_over:
        return f"{outage} is {outage.status_text}, so it cannot be edited now."
    if change := selectors.waiting_change_of(outage):
        return f"{change} awaits a decision. Withdraw it first."
    if overrun := selectors.overrun_of(outage):
        return f"It continues as {overrun}. Change that one, or cancel it first."
    return None


def plan_edit(outage: Outage, filing: Filing, *, now: datetime) -> Edit:
    """`filing` is the whole outage as the SC wants it. What it follows is not the SC's to edit."""
    if obstacle := why_not_edit(outage):
        raise Conflict.because("wrong_state", obstacle)
    values = values_on(market_date(now))
    filing = proposals.restating(outage, filing)
    checks = assessment.check_shape(outage.resource, filing, now=now)
    if outage.status == Status.DRAFT:
        return Edit(Route.DRAFT, checks)
    is_report = TERMS[outage.kind].is_report
    route = Route.AMEND if outage.status in WAITING else Route.REVISE if is_report else Route.REDUCE
    if any(check.blocks for check in checks):
        return Edit(route, checks)
    if filing.kind != outage.kind and (is_report or TERMS[filing.kind].is_report):
        message = "A report cannot become a request, nor a request a report. File a new outage."
        return Edit(route, [*checks, refusal("kind", message, field="kind")])
    if filing.loses_only_energy and outage.course.extent.highest_mw:
        message = "To keep no MW lost, end or cancel this outage, and report the energy on its own."
        return Edit(route, [*checks, refusal("curtailment", message, field="curtailment_mw")])
    if is_report:
        return Edit(route, checks + _revision_checks(outage, filing, now, values))
    if outage.status in WAITING:
        return _plan_waiting(outage, filing, checks, now)
    return _plan_approved(outage, filing, checks, now, values)


def _revision_checks(outage: Outage, filing: Filing, now: datetime, values: Values) -> list[Check]:
    checks, since = [], reporting.first_difference(outage.curve, filing.curve)
    if filing.nature_of_work != outage.nature_of_work:
        since = min(outage.start_at, filing.start_at)
    if outage.link == Link.OVERRUN and filing.start_at != outage.start_at:
        message = f"An overrun starts where the approval ends, on {time_text(outage.start_at)}."
        checks.append(refusal("overrun", message, field="start"))
    if any(filing.levels_mw):
        pmax_mw = reporting.size_of(outage.unit)
        checks += reporting.restatement_checks(since, pmax_mw=pmax_mw, now=now, values=values)
        checks += reporting.extension_checks(outage.end_at, filing.end_at, now=now, values=values)
    return checks


def _plan_waiting(outage: Outage, filing: Filing, checks: list[Check], now: datetime) -> Edit:
    if filing.kind != outage.kind or filing.course.beyond(outage.course):
        return Edit(
            Route.RESUBMIT, assessment.check_filing(outage.resource, filing, now=now, outage=outage)
        )
    proposal = proposals.new_proposal(outage.resource, filing, received_at=outage.received_at)
    return Edit(Route.AMEND, checks + assessment.cover_checks(proposal, outage, now=now))


def _plan_approved(
    outage: Outage, filing: Filing, checks: list[Check], now: datetime, values: Values
) -> Edit:
    checks = checks + assessment.past_checks(outage, filing.curve, now=now)
    if filing.nature_of_work != outage.nature_of_work:
        message = "The nature of work is part of what was approved. File other work on its own."
        checks.append(refusal("nature_of_work", message, field="nature_of_work"))
    if proposal := proposals.change_proposal(outage, filing, received_at=now, now=now):
        if proposal.on_record:
            checks.append(_note_elapsed(proposal.on_record))
        facts = assessment.facts_of(outage.resource, proposal.timed)
        checks += checklist.kind_checks(proposal.timed, received_at=now, values=values, facts=facts)
        # A change cannot be edited, so one that could never be approved is not taken.
        checks += impact_of(proposal, now=now).checks
        checks += duty_checks.change_checks(proposal, outage, now=now)
        checks = [
            replace(check, severity=Severity.BLOCK) if check.code == "immediate_repair" else check
            for check in checks
        ]
        return Edit(Route.CHANGE, checks, proposal)
    if filing.kind != outage.kind:
        message = "The kind of what is already approved cannot change."
        return Edit(Route.REDUCE, [*checks, refusal("kind", message, field="kind")])
    if filing.course.beyond(proposals.filing_of(outage).course):
        message = "The charging MW are part of what was approved. File any more on their own."
        return Edit(Route.REDUCE, [*checks, refusal("charging", message, field="charging_mw")])
    if renames_replacement(outage, filing):
        standing = proposals.standing_proposal(outage, filing, now=now)
        checks += impact_of(standing, now=now).checks
    since = reporting.first_difference(outage.scheduled, filing.curve)
    pmax_mw = reporting.size_of(outage.unit)
    checks += reporting.restatement_checks(since, pmax_mw=pmax_mw, now=now, values=values)
    return Edit(Route.REDUCE, checks)


def renames_replacement(outage: Outage, filing: Filing) -> bool:
    return list(filing.replacements) != list(proposals.filing_of(outage).replacements)


def _note_elapsed(kept: Correction) -> Check:
    return Check(
        code="elapsed",
        section="40.9.4",
        passed=False,
        severity=Severity.NOTE,
        message=f"Its time from {period_text(kept.start_at, kept.end_at)} has elapsed, and stays "
        "on record. To correct that, report its actual times.",
    )


def changes_of(outage: Outage, filing: Filing, *, now: datetime) -> dict[str, Any]:
    """The fields of an outage in effect that an edit asks for, before elapsed time is protected."""
    changes: dict[str, Any] = {"schedule": filing.curve, "charging": filing.charging}
    changes |= {"nature_of_work": filing.nature_of_work}
    if filing.nature_of_work != outage.nature_of_work:
        changes["earlier_natures"] = None
    if TERMS[outage.kind].is_report:  # An actual time stays only while the report agrees with it.
        changes |= {
            "status": lifecycle.forced_status(filing.start_at, filing.end_at, now),
            "actual_start_at": outage.actual_start_at
            if filing.start_at == outage.start_at
            else None,
            "actual_end_at": outage.actual_end_at if filing.end_at == outage.end_at else None,
        }
    return changes


def consequences(outage: Outage, filing: Filing, *, now: datetime) -> tuple[list[Check], Scenario]:
    """Of a sound edit of an outage in effect: what waits, what cover it cuts, and all it does."""
    splits = elapsed_time.splits(
        outage, outage.course_after(changes_of(outage, filing, now=now)), now=now
    )
    found = elapsed_time.outlook(
        outage, splits[-1].course, since=elapsed_time.elapsed_until(now), now=now
    )
    notes = [_note_correction(each.correction, now) for each in splits if each.correction]
    for fit in found.fits:
        for code, moved in ((COVER_CUT, fit.cut), ("cover_resumed", fit.resumed)):
            notes += [_note_cover(code, unit, mw) for unit, mw in moved.items()]
    return notes, found.scenario


def _note_correction(correction: Correction, now: datetime) -> Check:
    quote = elapsed_time.correction_quote(correction, now=now)
    saves = quote.saving_usd > 0 and not quote.notes
    stake = f" It would take {usd_text(quote.saving_usd)} off the charges." if saves else ""
    late = " The time for a recoding is past." * correction.is_late
    return Check(
        code="correction",
        section="40.9.4",
        passed=False,
        severity=Severity.NOTE,
        message=f"Elapsed time changes only if a coordinator accepts it, so this part waits: "
        f"{correction.summary}.{stake}{late}",
    )


def _note_cover(code: str, unit: Resource, mw: Steps) -> Check:
    what = f"up to {mw_text(mw.highest_mw)} of the cover from {unit}, {period_text(*mw.period)}"
    return Check(
        code=code,
        section="40.9.3.6",
        passed=code != COVER_CUT,
        severity=Severity.NOTE,
        message=f"This cuts {what}. It comes back if the need does and {unit} is still free."
        if code == COVER_CUT
        else f"This brings back {what}.",
    )
