"""The RA that an outage leaves to cover, as an edition measures it."""

from collections.abc import Iterable
from datetime import datetime
from decimal import ROUND_UP, Decimal

from django.db.models import Q, QuerySet

from outages.fleet.models import ApprovedMove
from outages.platform.clock import OPEN_END
from outages.platform.units import HUNDREDTH
from outages.requests.capacity import resource_positions
from outages.requests.capacity.resource_positions import Position
from outages.requests.capacity.scenarios import Scenario
from outages.requests.models import IN_EFFECT, WAITING, Link, Outage
from outages.requests.models.courses import mask
from outages.requests.rules.editions import CoverRules, having, terms_of
from outages.tariff.steps import ZERO, Steps


def has_duty(path: str = "") -> Q:
    return having(lambda terms: terms.has_duty, path)


def is_counted(outage: Outage) -> bool:
    """For cover: it is in effect, or it needs its substitutes before it can be approved."""
    return outage.status in IN_EFFECT or (outage.status in WAITING and terms_of(outage).has_duty)


def waiting(resource_ids: Iterable[int], start_at: datetime, end_at: datetime) -> QuerySet[Outage]:
    """Those that are counted, and not yet in effect."""
    return Outage.objects.select_related("resource").filter(
        has_duty(),
        resource__in=resource_ids,
        status__in=WAITING,
        start_at__lt=end_at,
        end_at__gt=start_at,
    )


def as_approved(outages: Iterable[Outage]) -> Scenario:
    return sum((Scenario.of_outage(each, each.course) for each in outages), Scenario())


def covered_waiting(resource_ids: Iterable[int], start_at: datetime, end_at: datetime) -> Scenario:
    """Their cover is in the ledger, so beside it their MW must count too."""
    covered = ApprovedMove.objects.values("outage_id")
    return as_approved(waiting(resource_ids, start_at, end_at).filter(pk__in=covered))


def supposed_for(outage: Outage, start_at: datetime, end_at: datetime) -> Scenario:
    """What to read its resource with, to see what the outage leaves to cover."""
    if not terms_of(outage).has_duty:
        return covered_waiting([outage.resource_id], start_at, end_at)
    found, forced = as_approved(waiting([outage.resource_id], start_at, end_at)), outage.follows
    is_conversion = outage.link == Link.CONVERSION and outage.status in WAITING
    if is_conversion and forced and forced.status in IN_EFFECT:  # Approval would end that one.
        ended = forced.course.where(mask(outage.start_at, OPEN_END))
        found += Scenario.of_outage(forced, ended).reversed()
    return found


def exporting(held: Position, rules: CoverRules) -> Steps | None:
    """Above 0 while outages are shared between its generic RA and an export."""
    if held.pmin or not rules.shares_with_exports:
        return None
    flag = held.resource.curve(lambda each: Decimal(each.supports_export), *held.committed.period)
    return flag if flag.highest_mw else None


def ra_taken(
    held: Position,
    lost: Steps,
    rules: CoverRules,
    ra_share_mw: Decimal | None,
    *,
    in_effect: bool = True,
) -> Steps:
    """Beside an export it is the stated share, or else pro rata (manual 9.2.2.2, 9.3.5).

    What the unit cannot give falls on its RA, whatever is stated.
    """
    taken = resource_positions.ra_taken(held, lost, in_effect=in_effect)
    if not ((shared := exporting(held, rules)) and held.pmax):
        return taken

    def share(lost: Decimal, sold: Decimal, pmax: Decimal) -> Decimal:
        pro_rata = (lost * sold / pmax).quantize(HUNDREDTH, ROUND_UP) if pmax else ZERO
        return min(pro_rata if ra_share_mw is None else ra_share_mw, lost, sold)

    return taken.at_least(lost.mapped(share, held.committed, held.pmax).where(shared))


def ra_lost(held: Position, rules: CoverRules) -> Steps:
    """The most that all its outages together can take of its RA."""
    if not ((shared := exporting(held, rules)) and held.lost):
        return held.ra_lost
    return held.ra_lost.at_least(held.lost.at_most(held.committed).where(shared))


def uncovered(held: Position, taken: Steps, covered: Steps, rules: CoverRules) -> Steps:
    """Of the RA `taken` by one outage, what no cover, for it or for another, makes good."""
    own = rules.need(taken) - rules.steady(covered)
    return own.at_most(rules.need(ra_lost(held, rules) - held.moved_out)).at_least(ZERO)
