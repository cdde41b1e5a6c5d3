"""Reads substitutions, each SC's side of them, and the RA that still has no cover."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db.models import Prefetch, QuerySet, prefetch_related_objects

from outages.fleet import ledger, tenures
from outages.fleet.exemptions import exemption_throughout
from outages.fleet.models import GENERIC, ApprovedMove, Commitment, Resource, Source
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.checks import Check
from outages.platform.clock import market_date
from outages.requests.capacity import ra_to_cover, raaim_treatment, resource_positions
from outages.requests.models import IN_EFFECT, Outage
from outages.requests.rules.editions import edition_in
from outages.requests.rules.kinds import COVERED_KINDS
from outages.tariff.parameters import values_on
from outages.tariff.steps import Steps
from substitution.judging.assessment import assess_approval, uncovered
from substitution.models import CoveredProduct, Market, Status, Substitute, Substitution
from substitution.prequalification.selectors import with_prequalified
from substitution.rules import cover_rules


def _with_substitutes(shown: QuerySet[Substitute]) -> QuerySet[Substitution]:
    shown = shown.select_related("resource__sc", "offer", "release_asked_sc")
    rows = Substitution.objects.select_related("outage__resource__sc")
    return rows.prefetch_related(Prefetch("substitutes", shown))


def substitutions_for(actor: Actor) -> QuerySet[Substitution]:
    """Those that the actor may see whole: for an SC, those that it asked for."""
    rows = _with_substitutes(Substitute.objects.all())
    return tenures.own(actor, rows, "outage__resource", tenures.by_instants())


def visible_substitutions(actor: Actor) -> QuerySet[Substitution]:
    """With those that ask for an SC's units too. Of these, `substitutes` holds only its own."""
    if not (actor.user and actor.is_sc):
        return substitutions_for(actor)
    during = tenures.by_instants("substitution__start_at", "substitution__end_at")
    gives, asks = (
        tenures.held_by(actor.sc_id, path, during)
        for path in ("resource", "substitution__outage__resource")
    )
    shown = Substitute.objects.filter(gives | asks)
    return _with_substitutes(shown).filter(pk__in=shown.values("substitution"))


def is_asker(actor: Actor, substitution: Substitution) -> bool:
    return actor.sc_id in _sc_ids(substitution.outage.resource, substitution)


def _sc_ids(resource: Resource, substitution: Substitution) -> list[int]:
    return tenures.sc_ids_during(resource, substitution.start_at, substitution.end_at)


def shares_given(actor: Actor, substitution: Substitution) -> list[Substitute]:
    """The actor's own units, in a request of another SC."""
    if is_asker(actor, substitution):
        return []
    shares = substitution.substitutes.all()
    return [each for each in shares if actor.sc_id in _sc_ids(each.resource, substitution)]


def shares_of_party(actor: Actor, substitution: Substitution) -> list[Substitute]:
    if is_asker(actor, substitution):
        return list(substitution.substitutes.all())
    return shares_given(actor, substitution)


def moves_of(substitution: Substitution) -> list[Commitment]:
    moves = ledger.moves_for(substitution.outage_id)
    return list(moves.filter(source=Source.SUBSTITUTION, source_id=substitution.pk))


def granted(substitution: Substitution) -> list[ApprovedMove | Commitment]:
    """As approved, less any release. Loaded cover stands as given, so is its rows in the ledger."""
    if substitution.load_id:
        return list(moves_of(substitution))
    return list(ApprovedMove.objects.filter(source=Source.SUBSTITUTION, source_id=substitution.pk))


def waiting_substitutions(actor: Actor) -> QuerySet[Substitution]:
    return substitutions_for(actor).filter(status=Status.SUBMITTED).order_by("received_at", "pk")


def awaiting_cover(outage_ids: Collection[int]) -> Iterable[int]:
    waiting = Substitution.objects.filter(status=Status.SUBMITTED, outage__in=list(outage_ids))
    return waiting.values_list("outage", flat=True)


def covered(outage: Outage, start_at: datetime, end_at: datetime) -> Steps:
    """The MW of approved generic cover."""
    moves = ledger.moves_for(outage.pk).filter(product__in=GENERIC)
    return Steps.total((move.span for move in moves), start_at, end_at)


@dataclass(frozen=True)
class Exposure:
    """RA that a forced outage leaves uncovered, and that cover filed now could still reach."""

    outage: Outage
    start_at: datetime
    mw: Decimal
    counts: bool
    """Whether it lowers the resource's availability."""
    has_request: bool


def exposures(
    outages: Iterable[Outage], *, now: datetime, flexible: bool = False
) -> list[Exposure]:
    values = values_on(market_date(now))
    soonest = {m: cover_rules.earliest_start(m, received_at=now, values=values) for m in Market}
    first = min(soonest.values())
    live = [
        each
        for each in outages
        if each.kind in COVERED_KINDS
        and each.status in IN_EFFECT
        and each.end_at > max(first, each.start_at)
    ]
    if not live:
        return []
    prefetch_related_objects(live, "segments", "substitutions", "resource__exemptions")
    last = max(outage.end_at for outage in live)
    resources, by = {each.resource for each in live}, edition_in(values).cover
    scenario = ra_to_cover.covered_waiting([each.pk for each in resources], first, last)
    held = resource_positions.positions(resources, first, last, scenario, flexible=flexible)
    has_prequalified = with_prequalified(resources, market_date(first).year)
    found = []
    for outage in live:
        position = held[outage.resource_id].during(max(outage.start_at, first), outage.end_at)
        day_ahead_only = position.local.highest_mw and outage.resource_id not in has_prequalified
        reach = soonest[Market.DAY_AHEAD] if day_ahead_only else first
        gaps = [
            span for span in uncovered(outage, position, by).spans() if span[2] and span[1] > reach
        ]
        if gaps:
            excused = raaim_treatment.excuses(outage, values)
            start_at = max(gaps[0][0], reach)
            owed = ledger.commitments_during(start_at, outage.end_at).filter(
                resource=outage.resource
            )
            exempt = (
                exemption_throughout(outage.resource, start_at, outage.end_at, values)
                and not owed.filter(raaim_treatment.ALWAYS_ASSESSED).exists()
            )
            found.append(
                Exposure(
                    outage,
                    start_at=start_at,
                    mw=max(mw for _, _, mw in gaps),
                    counts=not excused and not exempt,
                    has_request=any(
                        s.status == Status.SUBMITTED
                        and (s.product == CoveredProduct.FLEXIBLE) == flexible
                        for s in outage.substitutions.all()
                    ),
                )
            )
    return found


def checks_for(actor: Actor, substitution: Substitution, *, now: datetime) -> list[Check]:
    """A waiting request's checklist, as far as the actor may read it."""
    whole = substitutions_for(SCHEDULER).get(pk=substitution.pk)
    found = assess_approval(whole, now=now)
    if not actor.is_sc:
        return found.full_checks
    if is_asker(actor, whole):
        return found.checks
    own = [share.resource for share in shares_given(actor, whole)]
    return [check for unit in own for check in found.private.get(unit, ())]
