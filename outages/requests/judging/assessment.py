"""Gathers the facts that the rules judge, at filing and at approval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from outages.fleet import ledger
from outages.fleet.models import Product, Resource, Technology, most_mw
from outages.platform.checks import Check, Severity
from outages.platform.clock import date_text, dates_of, last_date, market_date, wall_clock
from outages.requests import rules, selectors
from outages.requests.capacity.raaim_treatment import ra_owed
from outages.requests.judging import duty_checks
from outages.requests.judging.proposal_effects import Impact, impact_of
from outages.requests.judging.proposals import (
    Proposal,
    filing_of,
    new_proposal,
    proposal_of,
    rests_on_ra,
)
from outages.requests.models import (
    IN_EFFECT,
    WAITING,
    Change,
    Kind,
    Link,
    Outage,
    Status,
)
from outages.requests.rules import approval, deadlines, links, reporting, windows
from outages.requests.rules.editions import edition_in
from outages.requests.rules.filing import (
    Facts,
    Filing,
    charging_checks,
    energy_checks,
    export_checks,
    refusal,
    shape_checks,
)
from outages.requests.rules.kinds import PROPOSAL, TERMS, outranking
from outages.requests.rules.replacement import check_confirmed
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from outages.tariff.steps import Steps

AHEAD_SHOWN = 5


def pmax_in(resource: Resource, filing: Filing) -> Decimal:
    """The highest of its versions in the period."""
    return max(most_mw(each) for _, _, each in resource.during(filing.start_at, filing.end_at))


def facts_of(resource: Resource, filing: Filing) -> Facts:
    commitments = ledger.commitments_during(filing.start_at, filing.end_at)
    has_ra = commitments.filter(resource=resource).exclude(product=Product.RMR).exists()
    is_import = resource.at(filing.start_at).non_resource_specific
    return Facts(pmax_mw=pmax_in(resource, filing), has_ra=has_ra, is_import=is_import)


def last_filing_at(draft: Outage, *, now: datetime) -> datetime | None:
    """None if its kind sets no last moment."""
    filing, values = filing_of(draft), values_on(market_date(now))
    return windows.bounds(filing, now, values, facts_of(draft.resource, filing)).last_at


def check_shape(resource: Resource, filing: Filing, *, now: datetime) -> list[Check]:
    values = values_on(market_date(now))
    filing = replace(filing, edition=filing.edition or edition_in(values))
    checks = shape_checks(filing, pmax_mw=pmax_in(resource, filing), values=values)
    return checks + _unit_checks(resource, filing)


def stores_energy(unit: Resource) -> bool:
    return unit.technology == Technology.STORAGE or unit.pmin_mw < 0 or bool(unit.storage_mwh)


def _unit_checks(resource: Resource, filing: Filing) -> list[Check]:
    """Of what only some resources may state."""
    versions = [each for _, _, each in resource.during(filing.start_at, filing.end_at)]
    held_mwh = max((each.storage_mwh for each in versions if each.storage_mwh), default=None)
    return [
        *charging_checks(filing, pmin_mw=min(each.pmin_mw for each in versions)),
        *energy_checks(filing, stores=any(map(stores_energy, versions)), storage_mwh=held_mwh),
        *export_checks(filing, supports_export=any(each.supports_export for each in versions)),
    ]


def is_sound(resource: Resource, filing: Filing, *, now: datetime) -> bool:
    """Whether it describes an outage at all, so that its impact can be worked out."""
    return not any(check.blocks for check in check_draft(resource, filing, now=now))


def check_draft(resource: Resource, filing: Filing, *, now: datetime) -> list[Check]:
    return check_shape(resource, filing, now=now) + links.pairing_checks(filing, resource)


def check_filing(
    resource: Resource, filing: Filing, *, now: datetime, outage: Outage | None = None
) -> list[Check]:
    """`outage` is the request that it would take the place of."""
    values = values_on(market_date(now))
    filing = replace(filing, edition=edition_in(values))
    checks = rules.filing_checks(
        filing,
        pmax_mw=pmax_in(resource, filing),
        received_at=now,
        values=values,
        has_ra=(facts := facts_of(resource, filing)).has_ra,
        is_import=facts.is_import,
    )
    if not is_sound(resource, filing, now=now):
        return checks + _unit_checks(resource, filing) + links.pairing_checks(filing, resource)
    checks += links.link_checks(filing, now=now, values=values)
    earlier = filing.follows
    if earlier and filing.link == Link.OVERRUN and (other := selectors.successor_of(earlier)):
        checks.append(refusal("overrun", f"It already continues as {other}.", field="follows"))
    return checks + cover_checks(new_proposal(resource, filing, received_at=now), outage, now=now)


def cover_checks(proposal: Proposal, outage: Outage | None, *, now: datetime) -> list[Check]:
    """Of the replacement or the substitutes that a request needs, if its kind needs any."""
    return replacement_checks(proposal, now=now) + duty_checks.filing_checks(
        proposal, now=now, outage=outage
    )


def replacement_checks(proposal: Proposal, *, now: datetime) -> list[Check]:
    """At filing, too little replacement stops nothing: it stands in the way of approval."""
    terms = proposal.filing.terms
    if not terms.takes_replacement:
        return []
    severity, outcome = Severity.NOTE, "It can be filed, but not approved until that is named."
    if terms.replaces_by_showing:
        severity, outcome = Severity.FLAG, "The showing is past, so it is denied at once."
    return [
        replace(check, severity=severity, message=f"{check.message} {outcome}")
        if check.code == "replaced" and not check.passed
        else check
        for check in impact_of(proposal, now=now).checks
    ]


def confirmation_checks(request: Outage | Change) -> list[Check]:
    named = request.replacements.select_related("resource")
    return [check_confirmed(each) for each in named if each.is_of_another_sc]


def ra_when_approved(proposal: Proposal) -> dict[str, Steps | None]:
    """The fields that keep the RA on which an approval rests, if it does."""
    rests = rests_on_ra(proposal.timed, received_at=proposal.received_at)
    period = proposal.filing.start_at, proposal.filing.end_at
    return {
        f"{name}_when_approved": ra_owed(proposal.resource, *period, flexible=each)
        if rests
        else None
        for name, each in (("generic", False), ("flexible", True))
    }


def past_checks(outage: Outage, schedule: Steps, *, now: datetime) -> list[Check]:
    """Once an approved outage is out, what has happened is told by its actual times alone."""
    since = reporting.first_difference(outage.scheduled, schedule)
    if outage.status == Status.OUT and since and since < now.replace(microsecond=0):
        message = "It is out, so only what is still to come can change. If it is back, report that."
        return [refusal("under_way", message)]
    return []


def condition_due_at(filing: Filing, *, now: datetime) -> datetime | None:
    """The next showing at which a planned outage must have its substitute, if one is to come."""
    if not filing.terms.replaces_by_showing:
        return None
    values = values_on(market_date(now))
    month = max(deadlines.first_unshown_month(now, values), Month.of(filing.start_at))
    if month.first_date > last_date(filing.end_at):
        return None
    return wall_clock(deadlines.showing_date(month, values), 24)


@dataclass(frozen=True)
class Assessment:
    impact: Impact
    checks: list[Check]
    ahead: list[Outage | Change]
    shown_days: Sequence[approval.HeadroomDay] = ()


def assess_approval(
    request: Outage | Change,
    *,
    now: datetime,
    reason: str = "",
    shown: tuple[datetime, datetime] | None = None,
) -> Assessment:
    """`shown` is a period whose headroom the caller wants too, so that it is worked out once."""
    proposal, values = proposal_of(request, now=now), values_on(market_date(now))
    impact, filing, timed = impact_of(proposal, now=now), proposal.filing, proposal.timed
    ahead = selectors.waiting_ahead_of(request, now=now, most=AHEAD_SHOWN + 1)
    checked = proposal.added.period if TERMS[filing.kind].needs_headroom else None
    checked_days, shown_days = _headroom_in(impact, checked, shown)
    checks = rules.approval_checks(
        timed.start_at,
        out_of_turn=bool(ahead),
        reason=reason,
        now=now,
        values=values,
        kind=filing.kind,
        terms=filing.terms,
        due_at=selectors.decide_by_at(request, now=now) if isinstance(request, Change) else None,
        days=checked_days if checked else None,
    )
    checks += [*impact.checks, *confirmation_checks(request)]
    if proposal.excused_by_notice and not filing.terms.excuses_any_notice:
        checks.append(approval.check_immediate_repair(filing, values))
    if filing.kind == Kind.PLANNED_MAINTENANCE:  # The unit may have taken on RA since it filed.
        then, facts = (
            values_on(market_date(request.received_at)),
            facts_of(proposal.resource, timed),
        )
        checks += windows.timing_checks(timed, request.received_at, then, facts)
    if filing.kind == Kind.OPPORTUNITY:
        checks.append(approval.check_no_conflict(outranked=_is_outranked(request, proposal)))
    if due_at := condition_due_at(filing, now=now):
        checks.append(_note_condition(due_at))
    if isinstance(request, Change):
        checks += duty_checks.change_checks(proposal, request.outage, now=now)
        checks += past_checks(request.outage, request.schedule, now=now)
        if overrun := selectors.overrun_of(request.outage):
            checks.append(refusal("overrun", f"The outage already continues as {overrun}."))
    elif filing.terms.has_duty:
        checks += duty_checks.approval_checks(request, now=now)
    return Assessment(impact, checks, ahead, shown_days)


def _headroom_in(
    impact: Impact, *periods: tuple[datetime, datetime] | None
) -> list[list[approval.HeadroomDay]]:
    times = [at for each in periods for at in each or ()]
    days = {day.date: day for day in impact.headroom(min(times), max(times))} if times else {}
    return [[days[day] for day in dates_of(*each)] if each else [] for each in periods]


def _is_outranked(request: Outage | Change, proposal: Proposal) -> bool:
    start_at, end_at = proposal.added.period
    others = Outage.objects.filter(
        resource=proposal.resource,
        kind__in=outranking(proposal.filing.kind),
        status__in=(*WAITING, *IN_EFFECT),
        start_at__lt=end_at,
        end_at__gt=start_at,
    )
    own = request.outage_id if isinstance(request, Change) else request.follows_id
    return others.exclude(pk=own or 0).exists()


def _note_condition(due_at: datetime) -> Check:
    return Check(
        code="conditional",
        section=PROPOSAL,
        passed=False,
        severity=Severity.NOTE,
        message="Approval is conditional. Any RA that it takes away needs a substitute by the "
        f"showing on {date_text(last_date(due_at))}, or it is denied.",
    )


def approval_checks(outage: Outage, *, now: datetime, reason: str = "") -> list[Check]:
    return assess_approval(outage, now=now, reason=reason).checks
