"""Filing an outage, at once or from a draft."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db import transaction

from outages.fleet import ledger
from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named
from outages.fleet.shares import Share
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.checks import Check, enforce
from outages.platform.clock import market_date
from outages.requests import rules, selectors
from outages.requests.judging import assessment, duplicates, lifecycle, suggestion
from outages.requests.judging.proposals import filing_of
from outages.requests.models import IN_EFFECT, Kind, Outage, Status
from outages.requests.rules import Filing
from outages.requests.rules.editions import edition_at
from outages.requests.rules.holding import filing_time_checks
from outages.requests.rules.kinds import SUGGESTED, TERMS
from outages.requests.rules.windows import is_excused_by_notice
from outages.requests.services import corrections, saving
from outages.requests.services.announcements import announce
from outages.requests.services.locks import lock_outage, require_version
from outages.tariff.parameters import values_on

PRESSING_KINDS = (Kind.SHORT_NOTICE, Kind.URGENT, Kind.OPPORTUNITY)
"""These may start before a coordinator next opens the queue, so the coordinators are told."""


def reloaded(actor: Actor, filing: Filing) -> Filing:
    """With the records that it names as they now are, and as the actor may see them."""
    fresh = Resource.objects.in_bulk([share.resource.pk for share in filing.replacements])
    return replace(
        filing,
        follows=filing.follows and selectors.outage_numbered(actor, filing.follows.pk),
        replacements=[Share(fresh[share.resource.pk], share.mw) for share in filing.replacements],
    )


def _admit(
    actor: Actor, now: datetime, resource: Resource, filing: Filing
) -> tuple[Resource, Filing]:
    actor.require(Role.SC)
    ledger.lock_linked([resource.pk])
    resource = resource_named(actor, resource.code)
    if filing.has_curve:
        enforce(filing_time_checks(actor.sc_id, resource, filing.curve, now=now))
    filing = replace(reloaded(actor, filing), ra_when_approved=None, edition=edition_at(now))
    return resource, suggestion.with_kind(resource, filing, now=now)


@transaction.atomic
def file_outage(
    *,
    actor: Actor,
    now: datetime,
    resource: Resource,
    filing: Filing,
    first_of_series: Outage | None = None,
) -> Outage:
    is_unchosen = filing.kind == SUGGESTED
    resource, filing = _admit(actor, now, resource, filing)
    checks = assessment.check_filing(resource, filing, now=now)
    enforce(suggestion.unchosen_checks(filing, checks) if is_unchosen else checks)
    checks += duplicates.overlap_checks(resource, filing, now=now)
    outage = saving.create(
        filing,
        action="filed",
        resource=resource,
        checks=checks,
        actor=actor,
        now=now,
        first_of_series=first_of_series,
        **receipt(filing, checks, now=now),
    )
    return follow_receipt(outage, checks, actor=actor, now=now)


@transaction.atomic
def save_draft(*, actor: Actor, now: datetime, resource: Resource, filing: Filing) -> Outage:
    """A draft holds no place in the queue and no capacity, and no window applies to it."""
    resource, filing = _admit(actor, now, resource, filing)
    enforce(assessment.check_draft(resource, filing, now=now))
    return saving.create(
        filing,
        action="drafted",
        resource=resource,
        status=Status.DRAFT,
        discovered_at=filing.discovered_at,
        actor=actor,
        now=now,
    )


@transaction.atomic
def submit_outage(
    *, actor: Actor, now: datetime, outage: Outage, reason: str = "", version: int | None = None
) -> Outage:
    outage = lock_outage(actor, outage)
    transition = lifecycle.REPORT if TERMS[outage.kind].is_report else lifecycle.SUBMIT
    require_version(transition.admit(actor, outage), version)
    filing = filing_of(outage)
    checks = assessment.check_filing(outage.resource, filing, now=now)
    enforce([*checks, *filing_time_checks(actor.sc_id, outage.resource, filing.curve, now=now)])
    checks += duplicates.overlap_checks(outage.resource, filing, now=now)
    changes = receipt(filing, checks, now=now) | {"filed_by": actor.user}
    saving.rewrite(outage, changes, transition, reason=reason, checks=checks, actor=actor, now=now)
    return follow_receipt(outage, checks, actor=actor, now=now)


def receipt(filing: Filing, checks: Sequence[Check], *, now: datetime) -> dict[str, Any]:
    """The fields that the moment of receipt decides."""
    is_forced, edition = filing.kind == Kind.FORCED, edition_at(now)
    filing = replace(filing, edition=edition)
    by_clock = lifecycle.forced_status(filing.start_at, filing.end_at, now)
    return {
        "status": by_clock if TERMS[filing.kind].is_report else Status.SUBMITTED,
        "received_at": now,
        "edition": edition.code,
        "discovered_at": rules.discovery_time(filing, now) if is_forced else None,
        "reported_late": any(each.code == "reported_in_time" and each.flags for each in checks),
        "excused_by_notice": is_excused_by_notice(filing, now, values_on(market_date(now))),
    }


def follow_receipt(
    outage: Outage, checks: Sequence[Check], *, actor: Actor, now: datetime
) -> Outage:
    saving.ask_for_confirmation(outage, actor=actor, now=now)
    if outage.status in IN_EFFECT:
        corrections.hold_excuse(outage, actor=actor, now=now)
    if outage.kind in PRESSING_KINDS:
        announce(outage, "needs a decision soon", to_coordinators=True, actor=actor, now=now)
    return refuse_if_unreplaced(outage, checks, via=actor.via, now=now)


def refuse_if_unreplaced(
    outage: Outage, checks: Sequence[Check], *, via: str, now: datetime
) -> Outage:
    """Under the 2020 edition, a planned RA outage after the showing must bring its substitute."""
    if any(check.code == "replaced" and check.flags for check in checks):
        saving.void(
            outage,
            lifecycle.REFUSE,
            reason="The month's showing is past, and RA that it takes away has no substitute.",
            changes={"decided_at": now},
            actor=Actor.system(via),
            now=now,
        )
    return outage
