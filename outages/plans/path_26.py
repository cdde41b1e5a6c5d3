"""The counting constraint on Path 26, between the north of CAISO and its south."""

from dataclasses import dataclass
from decimal import Decimal

from outages.fleet.models import Resource, Zone
from outages.plans.models import AreaRequirement, PathAllocation
from outages.platform.units import to_watts
from outages.tariff.months import Month
from outages.tariff.parameters import values_on

_HUNDREDTH_W = 10_000


@dataclass(frozen=True)
class Crossing:
    """An LSE's forecast peak on each side, and the watts that it may count into that side."""

    peak_w: dict[str, int]
    inflow_w: dict[str, int]

    def own_side_w(self, zone: str, required_w: int) -> int:
        """What it must have on one side, whatever it has on the other. It is rounded down."""
        part_w = required_w * self.peak_w[zone] // sum(self.peak_w.values())
        return max(part_w - self.inflow_w[zone], 0) // _HUNDREDTH_W * _HUNDREDTH_W


def northern_areas(month: Month) -> frozenset[str]:
    return frozenset(map(str.upper, values_on(month.first_date).codes("northern_tac_areas")))


def zone_of(unit: Resource, tac_area: str, northern: frozenset[str]) -> str:
    """Empty if it is not known, and then the resource counts on either side."""
    return unit.zone or (tac_area and (Zone.NORTH if tac_area in northern else Zone.SOUTH))


def crossings(month: Month) -> dict[int, Crossing]:
    """Of the LSEs that have an allocation, and a forecast peak by TAC area."""
    allocations = list(PathAllocation.objects.filter(month_date=month.first_date))
    if not allocations:
        return {}
    peaks = list(AreaRequirement.objects.filter(month_date=month.first_date))
    northern, found = northern_areas(month), {}
    for each in allocations:
        own = [row for row in peaks if row.lse_id == each.lse_id]
        whole_mw = sum((row.peak_demand_mw for row in own), Decimal(0))
        north_mw = sum(
            (r.peak_demand_mw for r in own if r.tac_area.upper() in northern), Decimal(0)
        )
        if whole_mw:
            found[each.lse_id] = Crossing(
                _by_zone(north_mw, whole_mw - north_mw),
                _by_zone(each.northward_mw, each.southward_mw),
            )
    return found


def _by_zone(north_mw: Decimal, south_mw: Decimal) -> dict[str, int]:
    return {Zone.NORTH: to_watts(north_mw), Zone.SOUTH: to_watts(south_mw)}
