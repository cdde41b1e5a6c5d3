"""Each way to qualify a resource for a month, with its arithmetic in words. No table is read."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from outages.fleet.models import Resource
from outages.platform.clock import date_text, market_date
from outages.platform.units import OVER, TIMES, count_text, number_text, round_half_up
from outages.ratings import flexible
from settlement.qualifying.models import Configuration, ResponseTest

PLACES = 4


@dataclass(frozen=True)
class Figure:
    exact_mw: Fraction
    working: str
    section: str
    is_assumed: bool = False
    is_stand_in: bool = False
    """It is not computed, for want of an input. So it is never adopted."""

    @property
    def mw(self) -> Decimal:
        return round_half_up(self.exact_mw, PLACES)

    @property
    def in_watts(self) -> Decimal:
        """For the formulas that build on it."""
        return round_half_up(self.exact_mw, 6)


def _mw(value: Fraction | Decimal) -> str:
    return f"{number_text(round_half_up(Fraction(value), PLACES))} MW"


def stand_in(mw: Decimal, working: str, section: str, *, is_assumed: bool = True) -> Figure:
    return Figure(Fraction(mw), working, section, is_assumed=is_assumed, is_stand_in=True)


def storage_nqc(unit: Resource) -> Figure:
    section, hours = "40.8.1.16", flexible.STORAGE_HOURS
    if unit.storage_mwh is None:
        return stand_in(unit.pmax_mw, "PMax, as its MWh are not on file.", section)
    held = Fraction(unit.storage_mwh) / hours
    working = (
        f"The lesser of PMax, {_mw(unit.pmax_mw)}, and {number_text(unit.storage_mwh)} MWh "
        f"{OVER} {hours} = {_mw(held)}."
    )
    return Figure(min(Fraction(unit.pmax_mw), held), working, section)


def storage_efc(unit: Resource, nqc: Figure) -> Figure:
    found = flexible.compute_efc(unit, nqc.in_watts)
    if unit.storage_mwh is None:
        return stand_in(found.mw, f"{found.basis}. Its MWh are not on file.", "40.10.4.1(d)")
    stored = f"{number_text(unit.storage_mwh)} MWh"
    if unit.regulation_only:
        working = (
            f"The lesser of PMax, {_mw(unit.pmax_mw)}, and {stored} {TIMES} "
            f"{flexible.REGULATION_SPELLS}, for fifteen minutes. It is in category 3."
        )
        return Figure(Fraction(found.mw), working, "40.10.4.1(d)(2)")
    working = (
        f"NQC, {_mw(nqc.exact_mw)}, plus the lesser of {_mw(max(-unit.pmin_mw, Decimal(0)))} of "
        f"charging and {stored} {OVER} {flexible.CHARGING_HOURS}{_ramp_text(unit, ', up to ')}."
    )
    return Figure(Fraction(found.mw), working, "40.10.4.1(d)(1)", is_assumed=True)


def _ramp_text(unit: Resource, lead: str) -> str:
    if unit.ramp_mw_per_minute is None:
        return ""
    return f"{lead}{_mw(unit.ramp_mw_per_minute)} a minute {TIMES} {flexible.RAMP_MINUTES}"


def response_nqc(
    unit: Resource, reductions_mw: Mapping[int, Sequence[Decimal]], certified_mw: Decimal | None
) -> Figure:
    """`reductions_mw` has, for each earlier year, the month's dispatched assessment hours."""
    section, years = "40.8.1.13", {year: each for year, each in reductions_mw.items() if each}
    if not years and certified_mw is None:
        return stand_in(unit.pmax_mw, "PMax, as it has no history and no certified MW.", section)
    if not years:
        return Figure(Fraction(certified_mw or 0), "As certified, with no history.", section)
    means = {year: Fraction(sum(each)) / len(each) for year, each in sorted(years.items())}
    parts = (f"{_mw(mw)} in {y} ({count_text(len(years[y]), 'hour')})" for y, mw in means.items())
    mean = Fraction(sum(means.values())) / len(means)
    working = f"The mean of each year's mean reduction: {', '.join(parts)}."
    return Figure(max(mean, Fraction(0)), working + " It is never below 0." * (mean < 0), section)


def response_efc(unit: Resource, nqc: Figure, test: ResponseTest | None) -> Figure:
    section = "40.10.4.1(c)"
    if test is None:
        found = flexible.compute_efc(unit, nqc.in_watts)
        return stand_in(found.mw, f"It has no test on file. {found.basis}.", section)
    working = f"It shed {_mw(test.mw)} in its test of {date_text(market_date(test.tested_at))}"
    working += f", and PMax is {_mw(unit.pmax_mw)}" * (test.mw > unit.pmax_mw)
    return Figure(Fraction(min(test.mw, unit.pmax_mw)), f"{working}.", section)


def distributed_nqc(
    unit: Resource, parts_mw: Sequence[Decimal], peers: Sequence[tuple[Decimal, Decimal]]
) -> Figure | None:
    """`peers` are the NQC and PMax of its technology on the grid. With none, there is no figure."""
    peers_nqc, peers_pmax = (sum(each[at] for each in peers) for at in (0, 1))
    if not peers_pmax:
        return None
    size_mw, size = unit.pmax_mw, f"PMax, {_mw(unit.pmax_mw)},"
    if parts_mw and (size_mw := min(sum(parts_mw, Decimal(0)), unit.pmax_mw)):
        size = f"{_mw(size_mw)}, of {len(parts_mw)} combined and within its PMax,"
    share = min(Fraction(peers_nqc) / Fraction(peers_pmax), Fraction(1))
    working = (
        f"{size} {TIMES} {number_text(round_half_up(100 * share, PLACES))}%: the NQC over PMax "
        f"of {count_text(len(peers), 'resource')} of its technology on the grid."
    )
    return Figure(Fraction(size_mw) * share, working, "40.8.1.15", is_assumed=True)


def multi_stage_efc(unit: Resource, nqc: Figure, stages: Sequence[Configuration]) -> Figure:
    lowest = min(stages, key=lambda each: (each.pmin_mw, -each.startup_minutes, each.name))
    staged = copy(unit)
    staged.pmin_mw = min(lowest.pmin_mw, unit.pmax_mw)
    staged.startup_minutes = lowest.startup_minutes
    found = flexible.compute_efc(staged, nqc.in_watts)
    working = (
        f"{lowest.name} has the lowest PMin, {_mw(lowest.pmin_mw)}, and starts in "
        f"{lowest.startup_minutes:,} minutes. {found.basis}{_ramp_text(unit, ': ')}."
    )
    return Figure(Fraction(found.mw), working, "40.10.4.1(e)", is_assumed=found.is_assumed)


def usual_efc(unit: Resource, nqc: Figure) -> Figure:
    """It is computed wherever it is needed, so it is not adopted."""
    found = flexible.compute_efc(unit, nqc.in_watts)
    return stand_in(found.mw, f"{found.basis}.", "40.10.4.1", is_assumed=found.is_assumed)
