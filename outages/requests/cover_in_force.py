"""Derives the MW of cover in force: at each instant, the lesser of the approval and the need.

MW that are in force keep their place, in order of approval, with replacement before substitution.
What the need then leaves goes to MW that had lapsed, as far as their resource is still free.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import Q

from outages.fleet import ledger
from outages.fleet.models import ApprovedMove, Commitment, Product, Resource, Source
from outages.platform.clock import whole_days
from outages.requests import capacity
from outages.requests.capacity import Position, Scenario
from outages.requests.courses import Course
from outages.requests.imports import free_allocation
from outages.requests.models import IN_EFFECT, Outage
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
) -> list[Fit]:
    """Of the cover of a resource. Each kind may change only while its curve is above 0.

    `courses` are those that the `scenario` gives to stored outages.
    """
    windows = {Source.SUBSTITUTION.value: substitution, Source.REPLACEMENT.value: replacement}
    approved, rows = _touched(resource, windows)
    found: list[Fit] = []
    for flexible in (False, True):
        own = {k: v for k, v in approved.items() if (v[0].product == Product.FLEXIBLE) == flexible}
        if own:
            fitter = _Fitter(resource, own, rows, scenario, courses or {}, flexible=flexible)
            found += fitter.fitted(windows)
    return found


def _touched(
    resource: Resource, windows: Mapping[str, Steps | None]
) -> tuple[dict[_Key, list[ApprovedMove]], dict[_Key, list[Commitment]]]:
    """Whole requests, in the order in which they keep their MW."""
    stored, wanted = ApprovedMove.objects.filter(relieves=resource), Q(pk=None)
    for source, (first, last) in ((s, w.period) for s, w in windows.items() if w):
        touching = stored.filter(source=source, start_at__lt=last, end_at__gt=first)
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
        self.held = capacity.positions(units, *self.period, scenario, **options)
        self.own, self.is_flexible = self.held[resource.pk], flexible
        named = Outage.objects.in_bulk({each.outage_id for each in self.moves})
        self.outages = {pk: outage.standing for pk, outage in named.items()}
        self.needs = {
            (outage.pk, source): self._need(
                self.own, courses.get(outage.pk, _course(outage)), source
            )
            for outage, source in {(self.outages[e.outage_id], e.source) for e in self.moves}
        }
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

    def _need(self, held: Position, course: Course | None, source: str) -> Steps:
        """Replacement is by the day (9.3.1.3.3.1(d))."""
        if course is None:
            return self._none
        taken = capacity.ra_taken(held, held.width_of(course), in_effect=True)
        return taken.daily_peaks() if source == Source.REPLACEMENT else taken

    def _room(self, move: ApprovedMove) -> Steps:
        pk = self.outages[move.outage_id].pk
        whole = self.own.committed if move.source == Source.REPLACEMENT else self.own.ra_lost
        room = (self.needs[pk, move.source] - self.used[pk]).at_most(whole - self.taken)
        return room.at_least(ZERO)

    def _take(self, move: ApprovedMove, mw: Steps) -> None:
        self.used[self.outages[move.outage_id].pk] += mw
        self.taken += mw

    def fitted(self, windows: Mapping[str, Steps | None]) -> Iterator[Fit]:
        def window(move: ApprovedMove) -> Steps:
            return (windows[move.source] or self._none).over(*self.period)

        free = {pk: held.free for pk, held in self.held.items()}
        for move in self.moves:
            was = self.levels[move.pk]
            self.levels[move.pk] = was - (was - self._room(move)).at_least(ZERO).where(window(move))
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


def _course(outage: Outage) -> Course | None:
    return outage.course if outage.status in IN_EFFECT else None
