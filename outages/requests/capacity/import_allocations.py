"""External resources give cover within their SC's allocation at their scheduling point."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

from outages.fleet.models import Resource
from outages.fleet.tenures import fleet_of
from outages.platform.checks import Check
from outages.platform.clock import time_text
from outages.platform.units import mw_text
from outages.ratings.selectors import import_allocation
from outages.requests.capacity import resource_positions
from outages.requests.capacity.scenarios import Scenario
from outages.tariff.steps import ZERO, Steps


def point_of(resource: Resource) -> tuple[int, str]:
    """Resources with the same one draw on the same allocation."""
    return resource.sc_id, resource.scheduling_point.lower()


def free_allocation(
    resource: Resource, start_at: datetime, end_at: datetime, scenario: Scenario = Scenario()
) -> Steps:
    free = import_allocation(resource, start_at, end_at)
    for first, last, version in resource.during(start_at, end_at):
        point = point_of(version)

        def draws(each: Resource, point: tuple[int, str] = point) -> Decimal:
            return Decimal(point_of(each) == point)

        fleet = fleet_of(version.sc_id, first, last) if version.scheduling_point else []
        mates = [each for each in fleet if each.curve(draws, first, last).highest_mw]
        for held in (
            resource_positions.positions(mates, first, last, scenario).values() if mates else ()
        ):
            drawn = held.committed.where(held.resource.curve(draws, first, last))
            free -= drawn.over(start_at, end_at)
    return free.at_least(ZERO)


def import_checks(
    given: Iterable[tuple[Resource, Steps]], *, field: str, scenario: Scenario = Scenario()
) -> list[tuple[Resource, Check]]:
    """One for each scheduling point, with the first of the resources that use it."""
    asked: dict[tuple[int, str], tuple[Resource, Steps]] = {}
    for resource, steps in given:
        versions = (each for _, _, each in resource.during(*steps.period) if each.is_external)
        if (resource := next(versions, resource.at(steps.times[0]))).is_external:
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
