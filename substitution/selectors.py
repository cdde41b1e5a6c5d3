"""Reads substitutions, and gathers the facts that the rules judge."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from django.db.models import Prefetch, QuerySet, prefetch_related_objects

from outages.fleet import ledger
from outages.fleet.exemptions import exemption_throughout
from outages.platform.accounts.actors import Actor
from outages.platform.checks import Check
from outages.platform.clock import market_date
from outages.requests import capacity, treatment
from outages.requests.models import Outage
from outages.requests.rules import check_period
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Steps
from substitution import rules
from substitution.models import Market, Status, Substitute, Substitution
from substitution.rules import Cover, Share


def substitutions_for(actor: Actor) -> QuerySet[Substitution]:
    substitutes = Prefetch("substitutes", Substitute.objects.select_related("resource"))
    rows = Substitution.objects.select_related("outage__resource__sc").prefetch_related(substitutes)
    return actor.restrict(rows, "outage__resource__sc")


def waiting_substitutions(actor: Actor) -> QuerySet[Substitution]:
    return substitutions_for(actor).filter(status=Status.SUBMITTED).order_by("received_at", "pk")


def covered(outage: Outage, start_at: datetime, end_at: datetime) -> Steps:
    """The MW of approved cover."""
    return Steps.total((move.span for move in ledger.moves_for(outage.pk)), start_at, end_at)


def uncovered(outage: Outage, held: capacity.Position) -> Steps:
    """RA that this outage takes away and that no cover, for it or another outage, makes good."""
    period = held.capability.period
    taken = capacity.ra_taken(held, capacity.curtailment(outage, *period), in_effect=True)
    return (taken - held.covered(outage)).at_most(held.uncovered).at_least(ZERO)


@dataclass(frozen=True)
class Exposure:
    """RA that a forced outage leaves uncovered, and that cover filed now could still reach."""

    outage: Outage
    start_at: datetime
    mw: Decimal
    counts: bool
    """Whether it lowers the resource's availability."""
    has_request: bool


def exposures(outages: Iterable[Outage], *, now: datetime) -> list[Exposure]:
    values = values_on(market_date(now))
    soonest = {m: rules.earliest_start(m, received_at=now, values=values) for m in Market}
    first = min(soonest.values())
    live = [
        each
        for each in outages
        if rules.check_outage(each).passed and each.end_at > max(first, each.start_at)
    ]
    if not live:
        return []
    prefetch_related_objects(live, "segments", "substitutions", "resource__exemptions")
    last = max(outage.end_at for outage in live)
    held = capacity.positions({outage.resource for outage in live}, first, last)
    found = []
    for outage in live:
        position = held[outage.resource_id].during(max(outage.start_at, first), outage.end_at)
        reach = soonest[Market.DAY_AHEAD] if position.local.highest_mw else first
        gaps = [span for span in uncovered(outage, position).spans() if span[2] and span[1] > reach]
        if gaps:
            excused = treatment.excuses(outage, values)
            start_at = max(gaps[0][0], reach)
            exempt = exemption_throughout(outage.resource, start_at, outage.end_at, values)
            found.append(
                Exposure(
                    outage,
                    start_at=start_at,
                    mw=max(mw for _, _, mw in gaps),
                    counts=not excused and not exempt,
                    has_request=any(
                        s.status == Status.SUBMITTED for s in outage.substitutions.all()
                    ),
                )
            )
    return found


@dataclass(frozen=True)
class Assessment:
    cover: Cover
    """The cover with its start as allowed."""
    checks: list[Check]
    is_local: bool = False


def assess_filing(outage: Outage, cover: Cover, *, now: datetime) -> Assessment:
    period = check_period(cover.start_at, cover.end_at)
    if not period.passed:
        return Assessment(cover, [period])
    start_at, timing = rules.start_at_filing(cover, now=now, values=values_on(market_date(now)))
    return _assess(outage, replace(cover, start_at=start_at), timing)


def assess_approval(substitution: Substitution, *, now: datetime) -> Assessment:
    cover = Cover(
        market=substitution.market,
        product=substitution.product,
        start_at=substitution.start_at,
        end_at=substitution.end_at,
        shares=[Share(each.resource, each.mw) for each in substitution.substitutes.all()],
    )
    start_at, timing = rules.start_at_approval(cover, now=now)
    return _assess(substitution.outage, replace(cover, start_at=start_at), timing)


def _assess(outage: Outage, cover: Cover, timing: Check) -> Assessment:
    checks = [rules.check_outage(outage), timing, rules.check_shares(cover, outage)]
    if not timing.blocks:
        checks.append(rules.check_within_outage(cover, outage))
    if any(check.blocks for check in checks):
        return Assessment(cover, checks)
    resources = [outage.resource, *(share.resource for share in cover.shares)]
    held = capacity.positions(resources, cover.start_at, cover.end_at)
    is_local = held[outage.resource_id].local.highest_mw > 0
    if is_local:
        checks += rules.local_checks(cover, outage.resource)
    checks.append(rules.check_need(cover, uncovered(outage, held[outage.resource_id])))
    checks += [rules.check_free(share, held[share.resource.pk]) for share in cover.shares]
    return Assessment(cover, checks, is_local)
