"""What an SC's edit of an outage amounts to, and the checks that it must pass."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum

from outages.platform.checks import Check, Severity
from outages.platform.clock import market_date, time_text
from outages.platform.errors import Conflict
from outages.requests import assessment, proposals, selectors
from outages.requests.impact import impact_of
from outages.requests.kinds import TERMS
from outages.requests.models import IS_HISTORY, VOID, WAITING, Link, Outage, Status
from outages.requests.proposals import Proposal
from outages.requests.rules import checklist, reporting
from outages.requests.rules.filing import Filing, refusal, shape_checks
from outages.tariff.parameters import Values, values_on


class Route(StrEnum):
    DRAFT = "draft"
    AMEND = "amend"
    RESUBMIT = "resubmit"
    REVISE = "revise"
    REDUCE = "reduce"
    CHANGE = "change"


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
    filing = replace(filing, follows=outage.follows, link=outage.link)
    checks = shape_checks(filing, pmax_mw=outage.resource.pmax_mw, values=values)
    if outage.status == Status.DRAFT:
        return Edit(Route.DRAFT, checks)
    is_report = TERMS[outage.kind].is_report
    route = Route.AMEND if outage.status in WAITING else Route.REVISE if is_report else Route.REDUCE
    if any(check.blocks for check in checks):
        return Edit(route, checks)
    if filing.kind != outage.kind and (is_report or TERMS[filing.kind].is_report):
        message = "A report cannot become a request, nor a request a report. File a new outage."
        return Edit(route, [*checks, refusal("kind", message, field="kind")])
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
        pmax_mw = outage.resource.pmax_mw
        checks += reporting.restatement_checks(since, pmax_mw=pmax_mw, now=now, values=values)
        checks += reporting.extension_checks(outage.end_at, filing.end_at, now=now, values=values)
    return checks


def _plan_waiting(outage: Outage, filing: Filing, checks: list[Check], now: datetime) -> Edit:
    if filing.kind != outage.kind or filing.curve.beyond(outage.curve):
        return Edit(Route.RESUBMIT, assessment.check_filing(outage.resource, filing, now=now))
    proposal = proposals.new_proposal(outage.resource, filing, received_at=outage.received_at)
    return Edit(Route.AMEND, checks + assessment.replacement_checks(proposal, now=now))


def _plan_approved(
    outage: Outage, filing: Filing, checks: list[Check], now: datetime, values: Values
) -> Edit:
    checks = checks + assessment.past_checks(outage, filing.curve, now=now)
    if filing.nature_of_work != outage.nature_of_work:
        message = "The nature of work is part of what was approved. File other work on its own."
        checks.append(refusal("nature_of_work", message, field="nature_of_work"))
    if proposal := proposals.change_proposal(outage, filing, received_at=now, now=now):
        facts = assessment.facts_of(outage.resource, proposal.timed)
        checks += checklist.kind_checks(proposal.timed, received_at=now, values=values, facts=facts)
        # A change cannot be edited, so one that could never be approved is not taken.
        checks += impact_of(proposal, now=now).checks
        checks = [
            replace(check, severity=Severity.BLOCK) if check.code == "immediate_repair" else check
            for check in checks
        ]
        return Edit(Route.CHANGE, checks, proposal)
    if filing.kind != outage.kind:
        message = "The kind of what is already approved cannot change."
        return Edit(Route.REDUCE, [*checks, refusal("kind", message, field="kind")])
    if renames_replacement(outage, filing):
        standing = proposals.standing_proposal(outage, filing, now=now)
        checks += impact_of(standing, now=now).checks
    since = reporting.first_difference(outage.scheduled, filing.curve)
    pmax_mw = outage.resource.pmax_mw
    checks += reporting.restatement_checks(since, pmax_mw=pmax_mw, now=now, values=values)
    return Edit(Route.REDUCE, checks)


def renames_replacement(outage: Outage, filing: Filing) -> bool:
    return list(filing.replacements) != list(proposals.filing_of(outage).replacements)
