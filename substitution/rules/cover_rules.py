"""The rules of substitution (40.9.3.6), as pure functions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal

from outages.fleet.models import Resource
from outages.fleet.shares import Share, handover_fault, share_fault, version_pairs
from outages.platform.checks import Check, Severity
from outages.platform.clock import (
    market_date,
    next_whole_hour,
    period_text,
    time_text,
)
from outages.platform.units import mw_text
from outages.requests.capacity import ra_to_cover
from outages.requests.capacity.resource_positions import Position
from outages.requests.models import IN_EFFECT, Outage
from outages.requests.rules.editions import (
    DEFAULT,
    CoverRules,
    terms_of,
)
from outages.requests.rules.kinds import COVERED_KINDS, MANUAL
from outages.tariff.calendar import first_day_ahead_at
from outages.tariff.parameters import Values, values_on
from outages.tariff.steps import ZERO, Steps
from substitution.models import CoveredProduct, Market, Substitute
from substitution.offers.models import Offer
from substitution.rules.eligibility import Need, local_unit_checks

CAPACITY_CODES = ("free_capacity", "within_ra_lost", "import_allocation")
"""Checks that another approval can break between filing and deciding."""


NO_FLEXIBLE_RA = Check(
    code="flexible_ra",
    section="40.9.3.6.1(e)",
    passed=False,
    message="The resource owes no flexible RA in this period.",
    field="product",
)

FLEXIBLE_IS_EXCUSED = replace(
    NO_FLEXIBLE_RA,
    section=f"{MANUAL} 9.1.1",
    message="A planned outage needs no flexible substitute: its flexible RA is excused.",
)


@dataclass(frozen=True)
class Taken(Share):
    """A share that takes up an offer on the board, at its price."""

    offer: Offer


@dataclass(frozen=True, kw_only=True)
class Cover:
    """What an SC asks for. Instants are whole UTC seconds."""

    market: str
    start_at: datetime
    end_at: datetime
    shares: Sequence[Share]
    product: str = "generic"

    @property
    def is_flexible(self) -> bool:
        return self.product == CoveredProduct.FLEXIBLE

    @property
    def total_mw(self) -> Decimal:
        return sum((share.mw for share in self.shares), ZERO)


def earliest_start(market: str, *, received_at: datetime, values: Values) -> datetime:
    if market == Market.REAL_TIME:
        lead = timedelta(minutes=values.whole("real_time_lead_minutes"))
        return next_whole_hour(received_at + lead)
    return first_day_ahead_at(received_at, values)


def start_at_filing(cover: Cover, *, now: datetime, values: Values) -> tuple[datetime, Check]:
    start_at = max(cover.start_at, earliest_start(cover.market, received_at=now, values=values))
    if cover.market == Market.REAL_TIME:
        name, section = "real_time_lead_minutes", "40.9.3.6(c)(2)"
        limit = f"the real-time lead of {values.whole(name)} minutes"
    else:
        name, section = "day_ahead_cutoff_hour", "40.9.3.6(c)(1)"
        limit = f"the day-ahead cut-off of {values.whole(name):02}:00"
    return start_at, _check_start(cover, start_at, limit + values.caveat(name), section)


def start_at_approval(
    cover: Cover, *, now: datetime, by_cutoff: bool = False
) -> tuple[datetime, Check]:
    """`by_cutoff`: it starts at the next cut-off that it meets, as if it were filed now."""
    if by_cutoff:
        return start_at_filing(cover, now=now, values=values_on(market_date(now)))
    start_at = next_whole_hour(now) if now > cover.start_at else cover.start_at
    return start_at, _check_start(cover, start_at, "the time of approval", "40.9.3.6(c)")


def _check_start(cover: Cover, start_at: datetime, limit: str, section: str) -> Check:
    if start_at >= cover.end_at:
        message = f"Given {limit}, cover cannot start until {time_text(start_at)}: after its end."
        return Check(code="too_late", section=section, passed=False, message=message, field="start")
    moved = start_at != cover.start_at
    return Check(
        code="start",
        section=section,
        passed=not moved,
        severity=Severity.NOTE,
        message=f"Given {limit}, the start {'moves to' if moved else 'stays at'} "
        f"{time_text(start_at)}.",
    )


def check_outage(outage: Outage) -> Check:
    if terms_of(outage).has_duty:
        return _check_planned(outage)
    passed = outage.kind in COVERED_KINDS and outage.status in IN_EFFECT
    return Check(
        code="forced_outage",
        section="40.9.3.6(a)(1)",
        passed=passed,
        message="It covers a forced outage." if passed else "Only a forced outage can be covered.",
        field="outage",
    )


def _check_planned(outage: Outage) -> Check:
    fault = "This planned outage needs no substitute." * bool(outage.duty_waived)
    fault = fault if ra_to_cover.is_counted(outage) else f"The outage is {outage.status_text}."
    return Check(
        code="planned_outage",
        section=f"{MANUAL} 9.2.2",
        passed=not fault,
        message=fault or "It covers a planned outage.",
        field="outage",
    )


def check_shares(cover: Cover, outage: Outage) -> Check:
    fault = share_fault(cover.shares, outage.resource, noun="substitute", own_only=False)
    for share in () if fault or cover.end_at <= cover.start_at else cover.shares:
        pairs = version_pairs(outage.resource, share.resource, cover.start_at, cover.end_at)
        fault = fault or handover_fault(pairs)
    if not cover.shares:
        fault = "Name at least one substitute, with its MW."
    return Check(
        code="substitutes",
        section="40.9.3.6(a)",
        passed=not fault,
        message=fault or "Each substitute is another resource, named once.",
        field="substitutes",
    )


def check_within_outage(cover: Cover, outage: Outage, rules: CoverRules = DEFAULT.cover) -> Check:
    first, last = rules.reach(outage.start_at, outage.end_at)
    passed = first <= cover.start_at and cover.end_at <= last
    within = "the outage's days" if rules.is_by_the_day else "the outage"
    return Check(
        code="within_outage",
        section="40.9.3.6(a)(1)",
        passed=passed,
        message=f"{'It lies' if passed else 'It must lie'} within {within}, "
        f"{period_text(first, last)}.",
        field="start" if cover.start_at < first else "end",
    )


def check_need(cover: Cover, uncovered: Steps) -> Check:
    return _check_fit(
        cover.total_mw,
        uncovered,
        code="within_ra_lost",
        section="40.9.3.6(a)(1)",
        has="The outage leaves {} of RA to cover",
    )


def check_free(share: Share, held: Position, *, field: str = "substitutes") -> Check:
    check = _check_fit(
        share.mw,
        held.free,
        code="free_capacity",
        section="40.9.3.6(b)",
        has=f"{share.resource} has {{}} free"
        + ", measured in UCAP," * bool(held.ucap_limit)
        + ", by the day," * bool(held.day_limit and not held.ucap_limit),
    )
    return replace(check, field=field)


def _check_fit(asked_mw: Decimal, room: Steps, *, code: str, section: str, has: str) -> Check:
    passed = asked_mw <= room.lowest_mw
    when = "throughout" if passed else f"on {time_text(room.lowest_at)}"
    amount = ("at least " if passed and len(room.levels_mw) > 1 else "") + mw_text(room.lowest_mw)
    return Check(
        code=code,
        section=section,
        passed=passed,
        message=f"{has.format(amount)} {when}; this asks for {mw_text(asked_mw)}.",
        field="substitutes",
    )


def check_offer(share: Taken, left: Steps) -> Check:
    has = f"Offer {share.offer.pk} has {{}} left"
    return _check_fit(share.mw, left, code="offer", section="", has=has)


def check_confirmed(substitute: Substitute) -> Check:
    passed, unit = not substitute.awaits_confirmation, substitute.unit
    return Check(
        code="confirmed",
        section="40.9.3.6(a)(2)",
        passed=passed,
        message=f"{unit.sc.name} {'has confirmed' if passed else 'has yet to confirm'} {unit}.",
    )


def local_checks(cover: Cover, resource: Resource) -> list[Check]:
    """For a resource that owes local RA, with no substitute pre-qualified."""
    need = Need(resource=resource, is_local=True)
    return [
        c for each in cover.shares for c in local_unit_checks(need, each.resource, cover.market)
    ]
