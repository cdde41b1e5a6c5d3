"""What switching to an edition would mean for what is open. It changes no stored request."""

from dataclasses import dataclass, replace
from datetime import date, datetime

from outages.plans.periods import Period, Timetable, coming_periods, timetable_of
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.clock import market_date, time_text, wall_clock
from outages.platform.units import mw_text
from outages.requests import selectors
from outages.requests.judging import assessment, duties, proposals
from outages.requests.models import WAITING, Kind, Outage, Status
from outages.requests.rules import windows
from outages.requests.rules.editions import Edition, edition_of
from outages.tariff.models import MarketValue
from outages.tariff.parameters import timelines, values_on
from substitution.selectors import waiting_substitutions

_MOST_SHOWN = 100


@dataclass(frozen=True)
class OpenRequest:
    outage: Outage
    stays: str
    if_received: str
    """What the edition would make of it: a draft when filed, or another if it gains MW or time."""


@dataclass(frozen=True)
class Showing:
    period: Period
    before: Timetable
    after: Timetable


@dataclass(frozen=True)
class Effects:
    edition: Edition
    effective_date: date
    requests: list[OpenRequest]
    """The soonest of `request_count`."""
    request_count: int
    substitution_count: int
    showings: list[Showing]
    until: MarketValue | None
    """A later switch that is already on file."""


def effects_of(*, actor: Actor, now: datetime, edition: Edition, effective_date: date) -> Effects:
    actor.require(Role.ADMIN)
    at = max(now, wall_clock(effective_date))
    coming = selectors.outages_for(actor).filter(
        load=None, status__in=(Status.DRAFT, *WAITING, Status.APPROVED), start_at__gt=at
    )
    coming = coming.exclude(edition=edition.code).order_by("start_at", "pk")
    later = (e for e in timelines()["outage_edition"] if e.effective_date > effective_date)
    until = next(later, None)
    showings = (
        Showing(each, timetable_of(each), timetable_of(each, edition.plans))
        for each in coming_periods(now)
    )
    last_date = until.effective_date if until else date.max
    return Effects(
        edition,
        effective_date,
        [_open_request(each, edition, at) for each in coming[:_MOST_SHOWN]],
        coming.count(),
        waiting_substitutions(actor).count(),
        [
            each
            for each in showings
            if effective_date <= each.before.due_date < last_date and each.before != each.after
        ],
        until,
    )


def _open_request(outage: Outage, edition: Edition, at: datetime) -> OpenRequest:
    stays = f"Stays under “{edition_of(outage)}”"
    if outage.status == Status.DRAFT:
        stays = "Comes under the new edition when it is filed"
        stays += ", and needs another kind" * (outage.kind not in edition.kinds)
    return OpenRequest(outage, stays, _if_received(outage, edition, at))


def _if_received(outage: Outage, edition: Edition, at: datetime) -> str:
    stated = replace(proposals.filing_of(outage), edition=edition, replacements=())
    values, facts = values_on(market_date(at)), assessment.facts_of(outage.resource, stated)
    is_report = stated.terms.is_report
    kinds = [kind for kind, terms in edition.kinds.items() if terms.is_report == is_report]
    for filing in (replace(stated, kind=kind) for kind in kinds):
        if windows.obstacles(filing, at, values, facts):
            continue
        proposal = proposals.new_proposal(outage.resource, filing, received_at=at)
        if outage.status == Status.APPROVED:
            proposal = proposals.standing_proposal(outage, filing, now=at)
        owed, label = duties.owed_if(proposal, outage), Kind(filing.kind).label
        unmet = duties.foreseen(owed, now=at) if owed else []
        if not (owed and (due_at := duties.next_due_at(unmet))):
            return str(label)
        needs = f"{mw_text(owed.short.highest_mw)} of substitutes"
        return f"{label}, with up to {needs}, first due by {time_text(due_at)}"
    return "No kind of request would be open for its dates"
