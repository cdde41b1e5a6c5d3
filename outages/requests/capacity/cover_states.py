"""How much of the RA that outages take is covered, for many outages at once."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from django.db import models

from outages.fleet import ledger
from outages.fleet.exemptions import exemption_throughout
from outages.fleet.models import GENERIC, ApprovedMove, Product, with_versions
from outages.fleet.tenures import while_held
from outages.platform.clock import market_date
from outages.requests.capacity import ra_to_cover, raaim_treatment, resource_positions
from outages.requests.capacity.resource_positions import Position
from outages.requests.models import WAITING, Outage, Segment
from outages.requests.models.courses import Course, mask
from outages.requests.rules.editions import edition_of, terms_of
from outages.requests.rules.kinds import COVERED_KINDS
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Span, Steps, period_of


class CoverState(models.TextChoices):
    NONE_NEEDED = "none_needed", "None needed"
    NONE = "none", "None"
    PART = "part", "Part"
    FULL = "full", "Full"
    ASKED_FOR = "asked_for", "Asked for"


@dataclass(frozen=True)
class Taking:
    """One product's RA that one outage takes. Each curve is over the outage's period."""

    held: Position
    taken: Steps
    missing: Steps
    """The part of `taken` that no cover in force makes good."""
    counts: Steps
    """Above 0 while the outage is not excused and the RA is not exempt."""

    @property
    def is_flexible(self) -> bool:
        return self.held.pmin is not None

    @property
    def covered(self) -> Steps:
        return self.taken - self.missing

    @property
    def wanted(self) -> Steps:
        return self.missing.where(self.counts)


Requests = Callable[[Collection[int]], Iterable[int]]
"""Of the keys of some outages, those for which a request for cover waits."""

_requests: list[Requests] = []


def register_requests(requests: Requests) -> None:
    _requests.append(requests)


def cover_states(outages: Sequence[Outage], *, sc_id: int | None = None) -> dict[int, CoverState]:
    """An outage that cannot have cover in force, such as a draft, has none."""
    found = takings(outages, sc_id=sc_id)
    asked = {pk for requests in _requests for pk in requests(found.keys())}
    return {pk: _state(own, is_asked=pk in asked) for pk, own in found.items()}


def _state(own: Sequence[Taking], *, is_asked: bool) -> CoverState:
    has_cover = any(each.covered.highest_mw for each in own)
    is_short = any(each.wanted.highest_mw for each in own)
    if is_asked and any(each.missing.highest_mw for each in own):
        return CoverState.ASKED_FOR
    if is_short:
        return CoverState.PART if has_cover else CoverState.NONE
    return CoverState.FULL if has_cover else CoverState.NONE_NEEDED


def takings(outages: Sequence[Outage], *, sc_id: int | None = None) -> dict[int, list[Taking]]:
    """Of the products that each takes, generic first. With an `sc_id`, in that SC's time only.

    The queries are as many for a page of outages as for one.
    """
    found: dict[int, list[Taking]] = {
        each.pk: [] for each in outages if ra_to_cover.is_counted(each)
    }
    live = [each for each in outages if each.pk in found and each.start_at < each.end_at]
    if not live:
        return found
    resources = with_versions(each.resource for each in live)
    models.prefetch_related_objects(resources, "exemptions")
    ids, period = {each.pk for each in resources}, period_of((e.start_at, e.end_at) for e in live)
    # One that awaits approval counts beside the others only if its cover is in the ledger.
    covered = ra_to_cover.waiting(ids, *period).filter(
        pk__in=ApprovedMove.objects.values("outage_id")
    )
    supposed, courses = set(covered), _courses(live)
    scenario = ra_to_cover.as_approved(supposed)
    assessed = ledger.commitments_during(*period).filter(raaim_treatment.ALWAYS_ASSESSED)
    taken_on = defaultdict(list)
    for row in assessed.filter(resource__in=ids):
        taken_on[row.resource_id].append(row.span)
    owed = ledger.commitments_during(*period).filter(resource__in=ids)
    owing = set(owed.values_list("resource", "product").distinct())
    for flexible, products in ((False, GENERIC), (True, (Product.FLEXIBLE,))):
        units = [e for e in resources if any((e.pk, product) in owing for product in products)]
        if not units:
            continue
        positions = resource_positions.positions(units, *period, scenario, flexible=flexible)
        for outage in (each for each in live if each.resource_id in positions):
            course = courses[outage.pk]
            held = positions[outage.resource_id].during(*course.period)
            if outage.status in WAITING and outage not in supposed:
                held = _less(held, course)
            if taking := _taking(outage, course, held, taken_on[outage.resource_id], sc_id):
                found[outage.pk].append(taking)
    return found


def _courses(outages: Sequence[Outage]) -> dict[int, Course]:
    """With one query for all that were loaded, which have no schedule of their own."""
    spans: dict[int, list[Span]] = defaultdict(list)
    loaded = Segment.objects.filter(outage__in=[each.pk for each in outages if not each.schedule])
    for pk, first, last, mw in loaded.values_list("outage", "start_at", "end_at", "curtailment_mw"):
        spans[pk].append((first, last, mw))
    return {
        each.pk: each.course
        if each.schedule
        else Course(Steps.total(spans[each.pk], each.start_at, each.end_at), each.nature_of_work)
        for each in outages
    }


def _less(held: Position, course: Course) -> Position:
    """As if an outage that awaits approval were in effect."""
    capability = (held.capability - held.width_of(course)).at_least(ZERO)
    return replace(held, capability=capability, lost=held.lost and held.lost + course.lost)


def _taking(
    outage: Outage, course: Course, held: Position, taken_on: list[Span], sc_id: int | None
) -> Taking | None:
    rules = edition_of(outage).cover
    taken = ra_to_cover.ra_taken(held, held.width_of(course), rules, outage.ra_share_mw)
    if sc_id and outage.resource.has_earlier:
        taken = while_held(taken, outage.resource, sc_id)
    if not taken.highest_mw:
        return None
    of_resource = ra_to_cover.ra_lost(held, rules) - held.moved_out
    missing = (taken - held.covered(outage)).at_most(of_resource).at_least(ZERO)
    return Taking(held, taken, missing, _counts(outage, course, held, taken_on))


def _counts(outage: Outage, course: Course, held: Position, taken_on: list[Span]) -> Steps:
    is_flexible, period = held.pmin is not None, course.period
    if is_flexible and outage.kind not in COVERED_KINDS:
        return Steps.constant(ZERO, *period)
    if terms_of(outage).has_duty and not outage.duty_waived:
        return mask(*period)
    then = outage.flexible_when_approved if is_flexible else outage.generic_when_approved
    sold_since = then and held.committed.beyond(then)
    counts = raaim_treatment.counted(outage, course, [sold_since] if sold_since else [])
    values = values_on(market_date(outage.start_at))
    if not is_flexible and exemption_throughout(outage.resource, *period, values):
        return counts.where(Steps.total(taken_on, *period))
    return counts
