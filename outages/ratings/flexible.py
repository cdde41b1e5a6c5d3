"""Effective Flexible Capacity by 40.10.4.1, for a resource and month with none given."""

from dataclasses import dataclass
from decimal import ROUND_DOWN, Decimal

from outages.fleet.models import Resource, Technology
from outages.platform.units import MW_PLACES, from_watts

SLOW_START_MINUTES, RAMP_MINUTES, HYDRO_HOURS, STORAGE_HOURS = 90, 180, 6, 4
CHARGING_HOURS, REGULATION_SPELLS = Decimal("1.5"), 4


@dataclass(frozen=True)
class Flexibility:
    mw: Decimal
    basis: str
    is_assumed: bool = False


def compute_efc(resource: Resource, nqc_mw: Decimal) -> Flexibility:
    """Where the tariff's input is not on file, its upper bound stands in, as assumed."""
    range_mw = resource.pmax_mw - resource.pmin_mw
    if resource.regulation_only:
        return _of_regulation(resource)
    if resource.pmin_mw < 0 or resource.technology == Technology.STORAGE:
        return _of_storage(resource, nqc_mw)
    if resource.technology == Technology.CHP:
        return Flexibility(min(nqc_mw, range_mw), "PMax less PMin, up to NQC (f)")
    if resource.technology == Technology.HYDRO:
        if resource.storage_mwh is None:
            return Flexibility(nqc_mw, "NQC, as its storage is not on file (b)", is_assumed=True)
        watt = Decimal(1).scaleb(-MW_PLACES)
        held_mw = (resource.storage_mwh / HYDRO_HOURS).quantize(watt, ROUND_DOWN)
        return Flexibility(min(nqc_mw, held_mw), "Six hours from storage, up to NQC (b)")
    is_slow = resource.startup_minutes > SLOW_START_MINUTES
    cap_mw, cap = (range_mw, "PMax less PMin") if is_slow else (nqc_mw, "NQC")
    clause = "(a)(1)" if is_slow else "(a)(2)"
    if resource.ramp_mw_per_minute is None:
        basis = f"{cap}, as its ramp rate is not on file {clause}"
        return Flexibility(cap_mw, basis, is_assumed=True)
    ramp_mw = resource.ramp_mw_per_minute * RAMP_MINUTES
    return Flexibility(min(cap_mw, ramp_mw), f"Three hours of ramp, up to {cap} {clause}")


def _of_regulation(resource: Resource) -> Flexibility:
    if resource.storage_mwh is None:
        basis = "PMax, as its storage is not on file (d)(2)"
        return Flexibility(resource.pmax_mw, basis, is_assumed=True)
    mw = min(resource.pmax_mw, resource.storage_mwh * REGULATION_SPELLS)
    return Flexibility(mw, "Fifteen minutes from storage, up to PMax (d)(2)")


def _of_storage(resource: Resource, nqc_mw: Decimal) -> Flexibility:
    """Its range runs from charging to discharging. The formula is assumed."""
    charging_mw = max(-resource.pmin_mw, Decimal(0))
    if resource.storage_mwh is not None:
        held_mw = (resource.storage_mwh / CHARGING_HOURS).quantize(from_watts(1), ROUND_DOWN)
        charging_mw = min(charging_mw, held_mw)
    mw, basis = nqc_mw + charging_mw, "NQC plus its charging MW"
    if resource.ramp_mw_per_minute is not None:
        mw = min(mw, resource.ramp_mw_per_minute * RAMP_MINUTES)
        basis += ", up to three hours of ramp"
    return Flexibility(mw, f"{basis} (d)", is_assumed=True)
