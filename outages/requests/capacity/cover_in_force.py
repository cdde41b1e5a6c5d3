"""Derives the MW of cover in force: at each instant, the lesser of the approval and the need.

MW that are in force keep their place, in order of approval, with replacement before substitution.
What the need then leaves goes to MW that had lapsed, as far as their resource is still free.
Cover by the day that has begun no longer follows the need down: only a release ends it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Q

from outages.fleet import ledger
from outages.fleet.models import ApprovedMove, Commitment, Product, Resource, Source
from outages.platform.clock import whole_days
from outages.requests.capacity import ra_to_cover, resource_positions
from outages.requests.capacity.import_allocations import free_allocation
from outages.requests.capacity.scenarios import Scenario
from outages.requests.models import Outage
from outages.requests.models.courses import Course
from outages.requests.rules.editions.cover import CoverRules, DailyCoverRules
from outages.tariff.steps import ZERO, Steps, period_of

_Key = tuple[str, int]


@dataclass(frozen=True)
class Fit:
    """One substitution, or one outage's replacement: its ledger rows as they are and should be."""

    approved: list[ApprovedMove]
    old: list[Commitment]
    new: list[Commitment]

    @property
    def source(self) -> str:
        return self.approved[0].source

    @property
    def source_id(self) -> int:
        return self.approved[0].source_id

    def _by_unit(self, more: list[Commitment], less: list[Commitment]) -> dict[Resource, Steps]:
        found = {}
        for unit in dict.fromkeys(row.resource for row in more):
            period = period_of(row.span for row in more)
            higher, lower = (
                Steps.total((row.span for row in rows if row.resource_id == unit.pk), *period)
                for rows in (more, less)
            )
            if beyond := higher.beyond(lower):
                found[unit] = beyond
        return found

    @property
    def cut(self) -> dict[Resource, Steps]:
        return self._by_unit(self.old, self.new)

    @property
    def resumed(self) -> dict[Resource, Steps]:
        return self._by_unit(self.new, self.old)

    @property
    def scenario(self) -> Scenario:
        return Scenario(moves=tuple(self.old)).reversed() + Scenario(moves=tuple(self.new))


def in_force(approved: ApprovedMove, rows: list[Commitment]) -> Steps:
    """The approvals of one request for one resource never overlap."""
    own = (row.span for row in rows if row.resource_id == approved.resource_id)
    return Steps.total(own, approved.start_at, approved.end_at)


def fits(
    resource: Resource,
    *,
    substitution: Steps | None,
    replacement: Steps | None,
    scenario: Scenario = Scenario(),
    courses: Mapping[int, Course | None] | None = None,
    now: datetime | None = None,
) -> list[Fit]:
    """Of the cover of a resource. Each kind may change only while its curve is above 0.

    Cover by the day goes by the curve for replacement, and with no `now` none of it has begun.
    `courses` are those that the `scenario` gives to stored outages.
    """
    windows = {Source.SUBSTITUTION.value: substitution, Source.REPLACEMENT.value: replacement}
    approved, rows = _touched(resource, windows)
    found: list[Fit] = []
    for flexible in (False, True):
        own = {k: v for k, v in approved.items() if (v[0].product == Product.FLEXIBLE) == flexible}
        if own:
            fitter = _Fitter(resource, own, rows, scenario, courses or {}, flexible=flexible)
            found += fitter.fitted(windows, now)
    return found


def _touched(
    resource: Resource, windows: Mapping[str, Steps | None]
) -> tuple[dict[_Key, list[ApprovedMove]], dict[_Key, list[Commitment]]]:
    """Whole requests, in the order in which they keep their MW."""
    stored, wanted = ApprovedMove.objects.filter(relieves=resource), Q(pk=None)
    if not stored.exists():  # As for most resources, and the query below is slow to build.
        return {}, {}
    for source, by_the_day in (*((each, False) for each in windows), (Source.SUBSTITUTION, True)):
        if not (window := windows[Source.REPLACEMENT if by_the_day else source]):
            continue
        first, last = window.period
        touching = stored.filter(
            source=source, is_by_the_day=by_the_day, start_at__lt=last, end_at__gt=first
        )
        wanted |= Q(source=source, source_id__in=touching.values("source_id"))
    approved: dict[_Key, list[ApprovedMove]] = defaultdict(list)
    rows: dict[_Key, list[Commitment]] = defaultdict(list)
    in_order = stored.filter(wanted).select_related("resource").order_by("moved_at", "pk")
    for each in sorted(in_order, key=lambda each: each.source != Source.REPLACEMENT):
        approved[each.source, each.source_id].append(each)
    in_ledger = Commitment.objects.filter(wanted, relieves=resource).select_related("resource")
    for row in in_ledger.order_by("pk") if approved else ():
        rows[row.source, row.source_id].append(row)
    return approved, rows


class _Fitter:
    """For one product."""

    def __init__(
        self,
        resource: Resource,
        approved: dict[_Key, list[ApprovedMove]],
        rows: dict[_Key, list[Commitment]],
        scenario: Scenario,
        courses: Mapping[int, Course | None],
        *,
        flexible: bool,
    ) -> None:
        self.approved, self.rows, self.scenario = approved, rows, scenario
        self.moves = [each for own in approved.values() for each in own]
        self.period = whole_days(*period_of(each.span for each in self.moves))
        units = [resource, *(each.resource for each in self.moves)]
        options: dict[str, Any] = {"flexible": flexible, "covering": resource}
        supposed = scenario + ra_to_cover.as_approved(
            ra_to_cover.waiting([resource.pk], *self.period)
        )
        self.held = resource_positions.positions(units, *self.period, supposed, **options)
        self.own, self.is_flexible = self.held[resource.pk], flexible
        named = Outage.objects.in_bulk({each.outage_id for each in self.moves})
        self.outages = {pk: outage.standing for pk, outage in named.items()}
        self.needs = {each.pk: self._need(each, courses) for each in self.moves}
        self.levels = {
            each.pk: in_force(each, rows[each.source, each.source_id]).over(*self.period)
            for each in self.moves
        }
        others = (m.span for m in self.own.moves if (m.source, m.source_id) not in approved)
        self.taken = Steps.total(others, *self.period)
        self.used = dict.fromkeys((outage.pk for outage in self.outages.values()), self._none)

    @property
    def _none(self) -> Steps:
        return Steps.constant(ZERO, *self.period)

    def _need(self, move: ApprovedMove, courses: Mapping[int, Course | None]) -> Steps:
        """Replacement is by the day (9.3.1.3.3.1(d))."""
        outage, rules = self.outages[move.outage_id], _rules(move)
        course = courses.get(outage.pk, outage.course if ra_to_cover.is_counted(outage) else None)
        if course is None:
            return self._none
        taken = ra_to_cover.ra_taken(self.own, self.own.width_of(course), rules, outage.ra_share_mw)
        return taken.daily_peaks() if move.source == Source.REPLACEMENT else rules.need(taken)

    def _room(self, move: ApprovedMove, *, is_held: bool = False) -> Steps:
        """Cover that `is_held` has room for as long as the resource owes the MW."""
        whole, rules = self.own.committed, _rules(move)
        if is_held:
            return (whole - self.taken).at_least(ZERO)
        if move.source != Source.REPLACEMENT:
            whole = whole.at_most(rules.need(ra_to_cover.ra_lost(self.own, rules)))
        room = self.needs[move.pk] - self.used[self.outages[move.outage_id].pk]
        return room.at_most(whole - self.taken).at_least(ZERO)

    def _take(self, move: ApprovedMove, mw: Steps) -> None:
        self.used[self.outages[move.outage_id].pk] += mw
        self.taken += mw

    def fitted(self, windows: Mapping[str, Steps | None], now: datetime | None) -> Iterator[Fit]:
        def window(move: ApprovedMove) -> Steps:
            found = windows[Source.REPLACEMENT if move.is_by_the_day else move.source]
            return (found or self._none).over(*self.period)

        def is_held(move: ApprovedMove) -> bool:
            return move.is_by_the_day and now is not None and move.start_at <= now

        free = {pk: held.free for pk, held in self.held.items()}
        for move in sorted(self.moves, key=lambda each: not is_held(each)):
            was, room = self.levels[move.pk], self._room(move, is_held=is_held(move))
            self.levels[move.pk] = was - (was - room).at_least(ZERO).where(window(move))
            self._take(move, self.levels[move.pk])
        for move in self.moves:
            lapsed = Steps.total([move.span], *self.period) - self.levels[move.pk]
            more = (
                lapsed.at_most(self._room(move)).where(window(move)).at_most(free[move.resource_id])
            )
            if more.highest_mw > 0:
                more = self._within_allocation(move.resource, more.at_least(ZERO))
                free[move.resource_id] -= more
                self.levels[move.pk] += more
                self._take(move, more)
        for key, own in self.approved.items():
            new = [row for move in own for row in ledger.rows_of(move, self.levels[move.pk])]
            yield Fit(own, self.rows[key], new)

    def _within_allocation(self, unit: Resource, mw: Steps) -> Steps:
        if self.is_flexible or not any(v.is_external for _, _, v in unit.during(*self.period)):
            return mw
        return mw.at_most(free_allocation(unit, *self.period, self.scenario))


def _rules(move: ApprovedMove) -> CoverRules:
    return DailyCoverRules() if move.is_by_the_day else CoverRules()
