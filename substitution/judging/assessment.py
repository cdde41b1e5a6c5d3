"""Gathers the facts that the rules judge, and keeps one SC's facts from another."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime

from outages.fleet.models import Commitment, Product, Resource, Source
from outages.fleet.shares import Share
from outages.platform.checks import Check, Severity
from outages.platform.clock import market_date, wall_clock
from outages.requests.capacity import ra_to_cover, resource_positions
from outages.requests.capacity.import_allocations import import_checks
from outages.requests.models import Outage
from outages.requests.rules import check_period
from outages.requests.rules.editions import DEFAULT, CoverRules, Edition, terms_of
from outages.tariff.steps import ZERO, Steps
from substitution.models import Substitution
from substitution.offers import selectors as offers
from substitution.prequalification.selectors import qualified_years
from substitution.rules import cover_rules, eligibility, periods
from substitution.rules.cover_rules import Cover, Taken

VEILED = {
    "free_capacity": ("has the MW free", "does not have the MW free throughout"),
    "import_allocation": ("has the import allocation", "lacks the import allocation"),
    "flexible_category": ("can meet the category", "is not shown to meet the category"),
}
"""The checks that rest on a unit's private facts, and what another SC is told of each."""


@dataclass(frozen=True)
class Assessment:
    cover: Cover
    """The cover with its period as allowed."""
    checks: list[Check]
    """As the SC that asks may read them."""
    is_local: bool = False
    category: int | None = None
    private: dict[Resource, list[Check]] = field(default_factory=dict)
    """In full, those of each unit of another SC."""
    edition: Edition = DEFAULT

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


def uncovered(
    outage: Outage, held: resource_positions.Position, by: CoverRules = DEFAULT.cover
) -> Steps:
    """RA that this outage takes away and that no cover, for it or another outage, makes good."""
    period = held.capability.period
    lost = (
        held.width_of(outage.course)
        if held.pmin
        else resource_positions.curtailment(outage, *period)
    )
    taken = ra_to_cover.ra_taken(held, lost, by, outage.ra_share_mw)
    return ra_to_cover.uncovered(held, taken, held.covered(outage), by)


def positions_for(
    outage: Outage,
    units: Iterable[Resource],
    period: tuple[datetime, datetime],
    by: CoverRules,
    *,
    flexible: bool,
) -> dict[int, resource_positions.Position]:
    """Of the outage's resource, and of some that might cover it."""
    return resource_positions.positions(
        [outage.resource, *units],
        *period,
        ra_to_cover.supposed_for(outage, *period),
        flexible=flexible,
        covering=outage.resource,
        by_the_day=by.is_by_the_day,
    )


def assess_filing(
    outage: Outage, cover: Cover, *, now: datetime, is_preview: bool = False
) -> Assessment:
    """A preview leaves no trace, so it tests another SC's unit only within what that SC posted."""
    period = check_period(cover.start_at, cover.end_at)
    if not period.passed:
        return Assessment(cover, [period])
    edition = periods.edition_for(outage, now)
    cover, timing = periods.as_allowed(cover, outage, edition.cover, now=now)
    posted = {} if timing[0].blocks else _offer_checks(cover)
    found = _assess(outage, cover, timing, edition, received_at=now)
    checks = [*found.checks, *posted.values()]
    for unit, own in found.private.items():
        if is_preview and not (unit in posted and posted[unit].passed):
            veils = [_veil(unit, check) for check in own]
            checks = [*(check for check in checks if check not in veils), _unseen(unit)]
    return replace(found, checks=checks, edition=edition)


def _offer_checks(cover: Cover) -> dict[Resource, Check]:
    taken = [share for share in cover.shares if isinstance(share, Taken)]
    period = cover.start_at, cover.end_at
    live = offers.posted_during(*period).filter(pk__in=[share.offer.pk for share in taken])
    left = offers.remaining(live.filter(product=cover.product)) if taken else {}
    none = Steps.constant(ZERO, *period)
    return {
        share.resource: cover_rules.check_offer(share, left.get(share.offer.pk, none).over(*period))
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
    edition, outage = substitution.received_under, substitution.outage.standing
    by_cutoff = edition.cover.approves_by_cutoff
    start_at, timing = cover_rules.start_at_approval(cover, now=now, by_cutoff=by_cutoff)
    cover = replace(cover, start_at=start_at)
    found = _assess(outage, cover, [timing], edition, received_at=substitution.received_at)
    confirmations = [
        cover_rules.check_confirmed(each) for each in substitutes if each.is_of_another_sc
    ]
    return replace(found, checks=found.checks + confirmations, edition=edition)


def _assess(
    outage: Outage, cover: Cover, timing: list[Check], edition: Edition, *, received_at: datetime
) -> Assessment:
    by, is_planned = edition.cover, terms_of(outage).has_duty
    checks = [cover_rules.check_outage(outage), *timing, cover_rules.check_shares(cover, outage)]
    if not timing[0].blocks:
        checks.append(cover_rules.check_within_outage(cover, outage, by))
    if is_planned and cover.is_flexible:
        checks.append(cover_rules.FLEXIBLE_IS_EXCUSED)
    if any(check.blocks for check in checks):
        return Assessment(cover, checks)
    period, units = (cover.start_at, cover.end_at), [share.resource for share in cover.shares]
    held = positions_for(outage, units, period, by, flexible=cover.is_flexible)
    own, years = held[outage.resource_id], qualified_years(outage.resource)
    need = eligibility.Need.of(
        own, *period, is_flexible=cover.is_flexible, years=years, is_planned=is_planned
    )
    if cover.is_flexible and need.category is None:
        return Assessment(cover, [*checks, cover_rules.NO_FLEXIBLE_RA])

    of_units = [
        (unit, check)
        for unit in units
        for check in eligibility.period_checks(
            need, held[unit.pk], market=cover.market, is_alone=len(units) == 1
        )
    ]
    room = _with_minimum(
        uncovered(outage, own, by), periods.least_end(cover, outage, by, received_at)
    )
    of_units.append((outage.resource, cover_rules.check_need(cover, room)))
    of_units += [(s.resource, cover_rules.check_free(s, held[s.resource.pk])) for s in cover.shares]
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


def _with_minimum(room: Steps, least_end_at: datetime) -> Steps:
    """The day that cover must run on to is no limit: there, only what is needed is in force."""
    first_day_end_at = wall_clock(market_date(room.times[0]), 24)
    if least_end_at <= first_day_end_at:
        return room
    return room.at_least(
        Steps.total([(first_day_end_at, least_end_at, room.highest_mw)], *room.period)
    )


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
