"""Tests each LSE's month (40.7, 40.10.5.1). It knows no database.

Arrays hold whole watts, with a column for each day of the month.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from outages.fleet.models import Resource
from outages.plans.in_ucap import in_ucap
from outages.plans.models import Shortfall
from outages.platform.accounts.models import Organisation
from outages.platform.units import from_watts, mw_text, to_watts
from outages.tariff.months import Month

Daily = NDArray[np.int64]
SYSTEM, LOCAL, FLEXIBLE, CATEGORY = range(4)
"""The rows of a holding's arrays."""


@dataclass
class Holding:
    """What one LSE has from one resource."""

    resource: Resource
    tac_area: str
    shown: Daily
    supplied: Daily
    on_maintenance: Daily
    """Its share of the resource's RA that is on approved maintenance, and not replaced."""
    tac_areas: Sequence[str] = ()
    """Each day's, for a resource that has several versions."""
    ucap_factor: Decimal = Decimal(1)
    """What each of its generic MW counts for."""
    zone: str = ""

    def in_ucap(self, watts: Daily) -> Daily:
        if self.ucap_factor == 1:
            return watts
        mws = map(from_watts, watts.ravel().tolist())
        counted = [to_watts(in_ucap(mw, self.ucap_factor)) for mw in mws]
        return np.array(counted, np.int64).reshape(watts.shape)

    def local_in(self, tac_area: str, local: Daily) -> Daily:
        return np.where(np.array(self.tac_areas or self.tac_area) == tac_area, local, 0)


@dataclass(frozen=True)
class Test:
    kind: str
    required_w: int
    counted: Daily
    basis: str
    """How the requirement comes about."""
    tac_area: str = ""
    is_excused: bool = False

    @property
    def surplus(self) -> Daily:
        return self.counted - self.required_w

    @property
    def required_mw(self) -> Decimal:
        return from_watts(self.required_w)

    @property
    def counted_mw(self) -> Decimal:
        return from_watts(int(self.counted.min()))

    @property
    def short_mw(self) -> Decimal:
        return (
            Decimal(0) if self.is_excused else max(self.required_mw - self.counted_mw, Decimal(0))
        )


@dataclass(frozen=True)
class Need:
    kind: str
    required_w: int
    basis: str
    tac_area: str = ""
    category_1_minimum_w: int = 0
    category_3_maximum_w: int | None = None
    is_excused: bool = False
    """It is so small that it need not be shown."""
    own_side_w: Mapping[str, int] = field(default_factory=dict)
    """For each side of Path 26, the part that cannot come across it."""


@dataclass(frozen=True)
class Finding:
    lse: Organisation
    kind: str
    daily: Daily
    explanation: str
    tac_area: str = ""
    resource: Resource | None = None

    @property
    def mw(self) -> Decimal:
        return from_watts(int(self.daily.max()))


def days_text(days: Daily) -> str:
    """As "days 1 to 5, 9"."""
    numbers = np.flatnonzero(days) + 1
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    parts = (f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return "every day" if days.all() else f"day{'s' * (len(numbers) > 1)} {', '.join(parts)}"


@dataclass
class Standing:
    """One LSE's month."""

    lse: Organisation
    zeros: Daily
    is_tested: bool
    """It has an SC. The others only lend their surplus."""
    is_settled: bool
    """The supply plans now rule. Before that, only what both plans agree on counts."""
    has_plan: bool = False
    needs: list[Need] = field(default_factory=list)
    holdings: dict[int, Holding] = field(default_factory=dict)
    credits: list[tuple[str, str, Daily]] = field(default_factory=list)
    """Product, TAC area and MW."""
    follows_load: bool = False
    """It is a load-following MSS."""
    balanced_by_others: Collection[int] = ()
    """For one of those in a monthly plan: the wind and solar resources outside its portfolio."""

    def _counted(self, holding: Holding) -> Daily:
        is_supplied = self.is_settled or not self.is_tested
        agreed = holding.supplied if is_supplied else np.minimum(holding.shown, holding.supplied)
        if holding.ucap_factor == 1:
            return agreed
        return np.concatenate([holding.in_ucap(agreed[:FLEXIBLE]), agreed[FLEXIBLE:]])

    def _sum(self, parts: Iterator[Daily]) -> Daily:
        return sum(parts, self.zeros)

    def _credit(self, *products: str, tac_area: str = "") -> Daily:
        own = (mw for name, area, mw in self.credits if name in products and tac_area in ("", area))
        return self._sum(own)

    def credited(self, kind: str, tac_area: str = "") -> Daily:
        """The backstop MW that count in one test. Those that replace nothing are system RA."""
        if kind == Shortfall.SYSTEM:
            spare: Daily = np.maximum(self._credit("replacement") - self.on_maintenance, 0)
            return self._credit("system", "local") + spare
        return self._credit(kind, tac_area=tac_area)

    def _flexible(self, need: Need) -> Daily:
        base, peak, super_peak = (
            self._sum(
                self._counted(each)[FLEXIBLE] * (each.supplied[CATEGORY] == category)
                for each in self.holdings.values()
            )
            for category in (1, 2, 3)
        )
        if need.category_3_maximum_w is not None:
            super_peak = np.minimum(super_peak, need.category_3_maximum_w)
        lower = peak + super_peak
        if need.category_1_minimum_w:
            lower = np.minimum(lower, need.required_w - need.category_1_minimum_w)
        return base + lower

    def _test(self, need: Need) -> Test:
        held, area = self.holdings.values(), need.tac_area
        if need.kind == Shortfall.FLEXIBLE:
            need = self._with_variable(need)
            counted = self._flexible(need)
        elif need.kind == Shortfall.LOCAL:
            counted = self._sum(each.local_in(area, self._counted(each)[LOCAL]) for each in held)
        else:
            counted = self._sum(self._counted(each)[:FLEXIBLE].sum(axis=0) for each in held)
        counted = counted + self.credited(need.kind, area)
        if need.own_side_w:
            counted = self._across_path_26(need, counted)
        return Test(need.kind, need.required_w, counted, need.basis, area, need.is_excused)

    def _with_variable(self, need: Need) -> Need:
        """40.10.5.1.1(2)."""
        outside = (self.holdings[pk] for pk in self.balanced_by_others if pk in self.holdings)
        if not (more_w := int(self._sum(self._counted(e)[FLEXIBLE] for e in outside).max())):
            return need
        more = f", plus {mw_text(from_watts(more_w))} for wind and solar outside its MSS"
        return replace(need, required_w=need.required_w + more_w, basis=need.basis + more)

    def _across_path_26(self, need: Need, counted: Daily) -> Daily:
        """What one side lacks is lacking in all, however much the other has to spare."""
        lacking = self.zeros
        for zone, own_w in need.own_side_w.items():
            across = (each for each in self.holdings.values() if each.zone not in ("", zone))
            here = counted - self._sum(self._counted(e)[:FLEXIBLE].sum(axis=0) for e in across)
            lacking = lacking + np.maximum(own_w - here, 0)
        return np.where(lacking > 0, np.minimum(counted, need.required_w - lacking), counted)

    @cached_property
    def tests(self) -> list[Test]:
        return [self._test(need) for need in self.needs]

    def enters_total(self, kind: str) -> bool:
        """40.10.2.2(b): a load-following MSS is outside the cumulative flexible deficiency."""
        return not (self.follows_load and kind == Shortfall.FLEXIBLE)

    def test_of(self, kind: str, tac_area: str = "") -> Test | None:
        return next((e for e in self.tests if (e.kind, e.tac_area) == (kind, tac_area)), None)

    @cached_property
    def on_maintenance(self) -> Daily:
        return self._sum(each.in_ucap(each.on_maintenance) for each in self.holdings.values())

    @cached_property
    def unreplaced(self) -> Daily:
        return self.on_maintenance - np.minimum(self.on_maintenance, self._credit("replacement"))

    def deficiencies(self) -> Iterator[Finding]:
        for test in (each for each in self.tests if each.short_mw):
            short = np.maximum(-test.surplus, 0)
            text = (
                f"{self.lse} needs {mw_text(test.required_mw)} of {test.kind} RA: {test.basis}. "
                f"It is short on {days_text(short)}, with as little as {mw_text(test.counted_mw)}."
            )
            missing = "" if self.has_plan else " It has no RA plan on file."
            yield Finding(self.lse, test.kind, short, text + missing, test.tac_area)

    def mismatches(self) -> Iterator[Finding]:
        for each in self.holdings.values() if self.has_plan and not self.is_settled else ():
            gaps = np.abs(each.shown - each.supplied)[:CATEGORY]
            shown, supplied = each.shown[CATEGORY], each.supplied[CATEGORY]
            differs = (shown > 0) & (supplied > 0) & (shown != supplied)
            gaps[FLEXIBLE] = np.where(differs, each.shown[FLEXIBLE], gaps[FLEXIBLE])
            if (daily := gaps.max(axis=0)).any():
                day = int(daily.argmax())
                text = (
                    f"The plans for {each.resource} differ on {days_text(daily)}. On day {day + 1} "
                    f"the RA plan of {self.lse} has {sale_text(each.shown[:, day])}, and the "
                    f"supply plan has {sale_text(each.supplied[:, day])}."
                )
                yield Finding(self.lse, Shortfall.MISMATCH, daily, text, resource=each.resource)

    def replacement_duties(self, system_is_short: NDArray[np.bool_]) -> Iterator[Finding]:
        """40.7(b). What it would lack even with no outage is a system deficiency, not a duty."""
        test, out, lacking = self.test_of(Shortfall.SYSTEM), self.on_maintenance, self.unreplaced
        duty = np.clip(lacking - test.surplus, 0, lacking) * system_is_short if test else self.zeros
        for each in self.holdings.values() if duty.any() else ():
            own_out = each.in_ucap(each.on_maintenance)
            rows = zip(duty.tolist(), own_out.tolist(), out.tolist(), strict=True)
            if (share := np.array([all_w * own // (of or 1) for all_w, own, of in rows])).any():
                text = (
                    f"{each.resource} is on approved maintenance with no replacement on "
                    f"{days_text(share)}, when both {self.lse} and the system are short. Up to "
                    f"{mw_text(from_watts(int(share.max())))} must be replaced."
                )
                yield Finding(self.lse, Shortfall.REPLACEMENT, share, text, resource=each.resource)


def sale_text(day: Daily) -> str:
    names = ("system", "local", "flexible" + f" in category {day[CATEGORY]}" * bool(day[CATEGORY]))
    parts = [f"{mw_text(from_watts(int(w)))} {n}" for w, n in zip(day, names, strict=False) if w]
    return " and ".join(parts) or "nothing"


@dataclass
class Evaluation:
    month: Month
    standings: list[Standing]
    other_surplus: Daily
    """Of the demand and supply that have no LSE's requirement of their own."""

    def _net(self, kind: str, tac_area: str, liable: Collection[int]) -> Daily:
        """Anyone's surplus helps. Only a `liable` LSE's deficiency counts."""
        net = np.maximum(self.other_surplus, 0) * (kind == Shortfall.SYSTEM)
        for each in (each for each in self.standings if each.enters_total(kind)):
            if test := each.test_of(kind, tac_area):
                net = net + (test.surplus if each.lse.pk in liable else np.maximum(test.surplus, 0))
            else:
                net = net + each.credited(kind, tac_area)
        return net

    @cached_property
    def _available_surplus(self) -> Daily:
        def surplus(each: Standing) -> Daily:
            test = each.test_of(Shortfall.SYSTEM)
            return test.surplus - each.unreplaced if test else each.credited(Shortfall.SYSTEM)

        return sum(map(surplus, self.standings), self.other_surplus)

    @cached_property
    def findings(self) -> list[Finding]:
        return [
            finding
            for each in self.standings
            if each.is_tested
            for finding in (
                *each.deficiencies(),
                *each.replacement_duties(self._available_surplus < 0),
                *each.mismatches(),
            )
        ]

    def worst_mw(self, daily: Daily, first_date: date = date.min) -> Decimal:
        """The most on any of the month's days from one on, and at least 0."""
        skipped = max((first_date - self.month.first_date).days, 0)
        return from_watts(int(daily[skipped:].max(initial=0)))

    def shortfall_mw(
        self, kind: str, tac_area: str, liable: Collection[int], *, first_date: date = date.min
    ) -> Decimal:
        """What some LSEs lack together on their worst day, after the others' surplus."""
        if kind == Shortfall.REPLACEMENT:
            duties = (f.daily for f in self.findings if f.kind == kind and f.lse.pk in liable)
            everyone = [each.lse.pk for each in self.standings]
            anyway = np.minimum(self._net(Shortfall.SYSTEM, "", everyone), 0)
            short = np.minimum(sum(duties, 0 * anyway), anyway - self._available_surplus)
        else:
            short = -self._net(kind, tac_area, liable)
        return self.worst_mw(short, first_date)
