"""Gathers the facts that the rules judge, and keeps one SC's facts from another."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from outages.fleet.models import Commitment, Product, Resource, Source
from outages.platform.checks import Check, Severity
from outages.platform.clock import market_date
from outages.requests import capacity
from outages.requests.imports import import_checks
from outages.requests.models import Outage
from outages.requests.rules import check_period
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Steps
from substitution import eligibility, rules
from substitution.models import Substitution
from substitution.offers import selectors as offers
from substitution.prequalification.selectors import qualified_years
from substitution.rules import Cover, Share, Taken

VEILED = {
    "free_capacity": ("has the MW free", "does not have the MW free throughout"),
    "import_allocation": ("has the import allocation", "lacks the import allocation"),
    "flexible_category": ("can meet the category", "is not shown to meet the category"),
}
"""The checks that rest on a unit's private facts, and what another SC is told of each."""


@dataclass(frozen=True)
class Assessment:
    cover: Cover
    """The cover with its start as allowed."""
    checks: list[Check]
    """As the SC that asks may read them."""
    is_local: bool = False
    category: int | None = None
    private: dict[Resource, list[Check]] = field(default_factory=dict)
    """In full, those of each unit of another SC."""

    @property
    def full_checks(self) -> list[Check]:
        """For CAISO's staff."""
        veils = [_veil(unit, check) for unit, checks in self.private.items() for check in checks]
        unveiled = [check for checks in self.private.values() for check in checks]
        return [check for check in self.checks if check not in veils] + unveiled

    def moves(self, outage: Outage, source_id: int = 0) -> list[Commitment]:
        """The ledger rows that approval would write."""
        cover, generic = self.cover, Product.LOCAL if self.is_local else Product.SYSTEM
        return [
            Commitment(
                resource=share.resource,
                relieves=outage.resource,
                product=Product.FLEXIBLE if cover.is_flexible else generic,
                flexible_category=self.category,
                mw=share.mw,
                start_at=cover.start_at,
                end_at=cover.end_at,
                source=Source.SUBSTITUTION,
                source_id=source_id,
                outage_id=outage.pk,
            )
            for share in cover.shares
        ]


def uncovered(outage: Outage, held: capacity.Position) -> Steps:
    """RA that this outage takes away and that no cover, for it or another outage, makes good."""
    period = held.capability.period
    lost = held.width_of(outage.course) if held.pmin else capacity.curtailment(outage, *period)
    taken = capacity.ra_taken(held, lost, in_effect=True)
    return (taken - held.covered(outage)).at_most(held.uncovered).at_least(ZERO)


def assess_filing(
    outage: Outage, cover: Cover, *, now: datetime, is_preview: bool = False
) -> Assessment:
    """A preview leaves no trace, so it tests another SC's unit only within what that SC posted."""
    period = check_period(cover.start_at, cover.end_at)
    if not period.passed:
        return Assessment(cover, [period])
    start_at, timing = rules.start_at_filing(cover, now=now, values=values_on(market_date(now)))
    cover = replace(cover, start_at=start_at)
    posted = {} if timing.blocks else _offer_checks(cover)
    found = _assess(outage, cover, timing)
    checks = [*found.checks, *posted.values()]
    for unit, own in found.private.items():
        if is_preview and not (unit in posted and posted[unit].passed):
            veils = [_veil(unit, check) for check in own]
            checks = [*(check for check in checks if check not in veils), _unseen(unit)]
    return replace(found, checks=checks)


def _offer_checks(cover: Cover) -> dict[Resource, Check]:
    taken = [share for share in cover.shares if isinstance(share, Taken)]
    period = cover.start_at, cover.end_at
    live = offers.posted_during(*period).filter(pk__in=[share.offer.pk for share in taken])
    left = offers.remaining(live.filter(product=cover.product)) if taken else {}
    none = Steps.constant(ZERO, *period)
    return {
        share.resource: rules.check_offer(share, left.get(share.offer.pk, none).over(*period))
        for share in taken
    }


def assess_approval(substitution: Substitution, *, now: datetime) -> Assessment:
    substitutes = substitution.substitutes.all()
    cover = Cover(
        market=substitution.market,
        product=substitution.product,
        start_at=substitution.start_at,
        end_at=substitution.end_at,
        shares=[Share(each.resource, each.mw) for each in substitutes],
    )
    start_at, timing = rules.start_at_approval(cover, now=now)
    found = _assess(substitution.outage.standing, replace(cover, start_at=start_at), timing)
    confirmations = [rules.check_confirmed(each) for each in substitutes if each.is_of_another_sc]
    return replace(found, checks=found.checks + confirmations)


def _assess(outage: Outage, cover: Cover, timing: Check) -> Assessment:
    checks = [rules.check_outage(outage), timing, rules.check_shares(cover, outage)]
    if not timing.blocks:
        checks.append(rules.check_within_outage(cover, outage))
    if any(check.blocks for check in checks):
        return Assessment(cover, checks)
    period, units = (cover.start_at, cover.end_at), [share.resource for share in cover.shares]
    held = capacity.positions(
        [outage.resource, *units], *period, flexible=cover.is_flexible, covering=outage.resource
    )
    own, years = held[outage.resource_id], qualified_years(outage.resource)
    need = eligibility.Need.of(own, *period, is_flexible=cover.is_flexible, years=years)
    if cover.is_flexible and need.category is None:
        return Assessment(cover, [*checks, rules.NO_FLEXIBLE_RA])

    of_units = [
        (unit, check)
        for unit in units
        for check in eligibility.period_checks(
            need, held[unit.pk], market=cover.market, is_alone=len(units) == 1
        )
    ]
    of_units.append((outage.resource, rules.check_need(cover, uncovered(outage, own))))
    of_units += [(s.resource, rules.check_free(s, held[s.resource.pk])) for s in cover.shares]
    if not cover.is_flexible:
        given = [(share.resource, Steps.constant(share.mw, *period)) for share in cover.shares]
        of_units += import_checks(given, field="substitutes")
    private: dict[Resource, list[Check]] = {}
    for unit, check in of_units:
        if unit.at(cover.start_at).sc_id != own.resource.sc_id and check.code in VEILED:
            private.setdefault(unit, []).append(check)
            check = _veil(unit, check)
        checks.append(check)
    return Assessment(cover, checks, need.is_local, need.category, private)


def _veil(unit: Resource, check: Check) -> Check:
    return replace(check, message=f"{unit} {VEILED[check.code][not check.passed]}.")


def _unseen(unit: Resource) -> Check:
    return Check(
        code="unseen",
        section="40.9.3.6(b)",
        passed=False,
        severity=Severity.NOTE,
        message=f"{unit} is another SC's, so its MW are checked only when you file.",
    )
