"""External resources give cover within their SC's allocation at their scheduling point."""

from collections.abc import Iterable
from datetime import datetime

from outages.fleet.models import Resource
from outages.platform.checks import Check
from outages.platform.clock import time_text
from outages.platform.units import mw_text
from outages.ratings.selectors import import_allocation
from outages.requests import capacity
from outages.requests.capacity import Scenario
from outages.tariff.steps import ZERO, Steps


def point_of(resource: Resource) -> tuple[int, str]:
    """Resources with the same one draw on the same allocation."""
    return resource.sc_id, resource.scheduling_point.lower()


def free_allocation(
    resource: Resource, start_at: datetime, end_at: datetime, scenario: Scenario = Scenario()
) -> Steps:
    free = import_allocation(resource, start_at, end_at)
    if resource.scheduling_point:
        mates = resource.sc.resources.filter(scheduling_point__iexact=resource.scheduling_point)
        for held in capacity.positions(mates, start_at, end_at, scenario).values():
            free -= held.committed
    return free.at_least(ZERO)


def import_checks(
    given: Iterable[tuple[Resource, Steps]], *, field: str, scenario: Scenario = Scenario()
) -> list[tuple[Resource, Check]]:
    """One for each scheduling point, with the first of the resources that use it."""
    asked: dict[tuple[int, str], tuple[Resource, Steps]] = {}
    for resource, steps in given:
        if resource.is_external:
            first, total = asked.get(point_of(resource), (resource, steps.at_most(ZERO)))
            asked[point_of(resource)] = first, total + steps
    return [
        (
            resource,
            _check(resource, total, free_allocation(resource, *total.period, scenario), field),
        )
        for resource, total in asked.values()
    ]


def _check(resource: Resource, asked: Steps, free: Steps, field: str) -> Check:
    at, point = (free - asked).lowest_at, resource.scheduling_point
    passed = asked.at(at) <= free.at(at)
    when = "at the least" if passed else f"on {time_text(at)}"
    return Check(
        code="import_allocation",
        section="40.9.3.6.1(d)(2)(B)",
        passed=passed,
        message=f"{mw_text(free.at(at))} of import allocation is free at {point} {when}; this asks "
        f"for {mw_text(asked.at(at))}."
        if point
        else f"{resource} is external, and has no scheduling point on file.",
        field=field,
    )
