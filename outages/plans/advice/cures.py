"""What would cure a deficiency: first MW that are already bought, then the SC's unsold ones.

Each step is tried on the LSE's own test, after those before it, so none is offered in vain.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

import numpy as np

from outages.fleet.areas import area_key
from outages.fleet.models import Resource
from outages.fleet.tenures import fleet_of
from outages.plans import path_26, selectors
from outages.plans.compliance import (
    CATEGORY,
    FLEXIBLE,
    LOCAL,
    SYSTEM,
    Daily,
    Holding,
    Standing,
    sale_text,
)
from outages.plans.in_ucap import WHOLE, factors_in
from outages.plans.models import Deficiency, PlanRow, Shortfall
from outages.plans.periods import timetable_of
from outages.plans.reading import evaluate
from outages.plans.services.review import UNRESOLVED
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Organisation
from outages.platform.clock import DAY
from outages.platform.units import HUNDREDTH, from_watts, mw_text, to_watts
from outages.requests.capacity.resource_positions import positions

"""Some editions take a plan's MW to two decimals only."""
_PRODUCTS: dict[str, int] = {Shortfall.LOCAL: LOCAL, Shortfall.FLEXIBLE: FLEXIBLE}


@dataclass(frozen=True)
class Remedy:
    resource: Resource
    text: str
    mw: Decimal
    """The most that it cures on any day."""
    parties: tuple[Organisation, ...]
    """Whose plans must change."""
    rows: list[PlanRow]
    """What those plans would then have of the resource, for the LSE and the month."""


@dataclass(frozen=True)
class Advice:
    remedies: list[Remedy]
    left_mw: Decimal = Decimal(0)
    """What all of them together leave, for the LSE to buy from another SC."""


def cures_for(actor: Actor, row: Deficiency, *, now: datetime) -> Advice | None:
    """None once it is resolved or its month is over. No rival is told of an SC's unsold MW."""
    if actor.regulator_id:
        return None
    is_own = selectors.parties_for(actor).filter(pk=row.lse_id).exists()
    is_mismatch, period = row.kind == Shortfall.MISMATCH, row.showing.period
    if row.status not in UNRESOLVED or now >= row.month.end_at or not (is_own or is_mismatch):
        return None
    evaluation = evaluate(period, row.month, is_settled=now >= timetable_of(period).closes_at)
    key = row.lse, row.kind, row.tac_area, row.resource
    found = (e for e in evaluation.findings if (e.lse, e.kind, e.tac_area, e.resource) == key)
    if not (finding := next(found, None)):
        return None
    standing = next(each for each in evaluation.standings if each.lse == row.lse)
    if is_mismatch and row.resource_id:
        return Advice(list(_agreeing(row, standing.holdings[row.resource_id], finding.daily)))
    return _Search(row, standing, np.sign(finding.daily)).advice()


def _agreeing(row: Deficiency, held: Holding, gaps: Daily) -> Iterator[Remedy]:
    """Either will do."""
    day, seller, mw = int(gaps.argmax()), held.resource.sc, from_watts(int(gaps.max()))
    for party, plan, sale in ((row.lse, "RA", held.supplied), (seller, "supply", held.shown)):
        text = f"Have the {plan} plan of {party} show {sale_text(sale[:, day])}, as the other does."
        yield Remedy(held.resource, text, mw, (party,), list(_rows_of(held.resource, sale, row)))


class _Search:
    def __init__(self, row: Deficiency, standing: Standing, days: Daily) -> None:
        self.row, self.standing, self.days = row, standing, days
        self.product = _PRODUCTS.get(row.kind, SYSTEM)
        self.sc_id = selectors.sc_of(row.lse)
        self.remedies: list[Remedy] = []
        self._areas = selectors.tac_areas_in(row.month.year)
        self._northern = path_26.northern_areas(row.month)

    def advice(self) -> Advice:
        for held in list(self.standing.holdings.values()):
            self._show_what_is_bought(held)
        for held in list(self.standing.holdings.values()) if self.product == LOCAL else ():
            self._show_as_local(held)
        for unit, free_mw, category in self._unsold() if self._short_mw() else ():
            self._sell(unit, free_mw, category)
        return Advice(self.remedies, self._short_mw())

    def _short(self, standing: Standing) -> Daily:
        is_duty = self.row.kind == Shortfall.REPLACEMENT
        test = standing.test_of(Shortfall.SYSTEM if is_duty else self.row.kind, self.row.tac_area)
        assert test
        short: Daily = np.maximum(standing.unreplaced * is_duty - test.surplus, 0) * self.days
        return short

    def _short_mw(self) -> Decimal:
        return from_watts(int(self._short(self.standing).max()))

    def _wanted_w(self, held: Holding, most_mw: Decimal) -> int:
        factor = 1 if self.product == FLEXIBLE else held.ucap_factor or 1
        short_mw = (self._short_mw() / factor).quantize(HUNDREDTH, ROUND_CEILING)
        return to_watts(min(short_mw, most_mw.quantize(HUNDREDTH, ROUND_FLOOR)))

    def _try(self, held: Holding, sale: Daily, text: str) -> None:
        holdings = self.standing.holdings | {
            held.resource.pk: replace(held, shown=sale, supplied=sale)
        }
        trial = replace(self.standing, holdings=holdings)
        gain = self._short(self.standing) - self._short(trial)
        if gain.any() and gain.min() >= 0:
            sides = (held.resource.sc, held.supplied), (self.row.lse, held.shown)
            parties = tuple(party for party, stated in sides if (stated != sale).any())
            mw = from_watts(int(gain.max()))
            rows = list(_rows_of(held.resource, sale, self.row))
            self.remedies.append(Remedy(held.resource, text, mw, parties, rows))
            self.standing = trial

    def _show_what_is_bought(self, held: Holding) -> None:
        day = int((held.supplied - held.shown)[:CATEGORY].sum(axis=0).argmax())
        text = f"Show the {sale_text(held.supplied[:, day])} that its supply plan already sells."
        self._try(held, held.supplied, text)

    def _show_as_local(self, held: Holding) -> None:
        moved = self._wanted_w(held, from_watts(int(held.supplied[SYSTEM].min())))
        sale = held.supplied.copy()
        sale[SYSTEM] -= moved
        sale[LOCAL] += moved
        text = f"Show {mw_text(from_watts(moved))} of its system RA as local, in both plans."
        self._try(held, sale, text)

    def _unsold(self) -> list[tuple[Resource, Decimal, int | None]]:
        """The most first. MW that an outage takes would be charged, so they are not offered."""
        span = self.row.month.start_at, self.row.month.end_at
        fleet = [
            unit
            for unit in fleet_of(self.sc_id, *span)
            if all(e.sc_id == self.sc_id and not e.is_external for _, _, e in unit.during(*span))
        ]
        held = positions(fleet, *span, flexible=self.product == FLEXIBLE).values()
        found = [
            (each.resource, each.free.lowest_mw, each.category or each.resource.best_category)
            for each in held
        ]
        return sorted(found, key=lambda each: (-each[1], each[0].code))

    def _sell(self, unit: Resource, free_mw: Decimal, category: int | None) -> None:
        if not self._short_mw():
            return
        held = self.standing.holdings.get(unit.pk) or self._nothing_of(unit)
        added = self._wanted_w(held, free_mw)
        if not added or (self.product == FLEXIBLE and not category):
            return
        sale = held.supplied.copy()
        sale[self.product] += added
        if self.product == FLEXIBLE:
            sale[CATEGORY] = np.where(sale[CATEGORY], sale[CATEGORY], category or 0)
        name = ("system", "local", "flexible")[self.product]
        text = (
            f"Sell {self.row.lse} {mw_text(from_watts(added))} more of {name} RA. It has "
            f"{mw_text(free_mw)} unsold and clear of outages all month."
        )
        self._try(held, sale, text)

    def _nothing_of(self, unit: Resource) -> Holding:
        zeros = self.standing.zeros
        area = self._areas.get(area_key(unit.local_area), "")
        blank = np.zeros((CATEGORY + 1, len(zeros)), np.int64)
        factor = factors_in(self.row.month, [unit.pk]).get(unit.pk, WHOLE)
        zone = path_26.zone_of(unit, area, self._northern)
        return Holding(unit, area, blank, blank, zeros, ucap_factor=factor, zone=zone)


def with_cures(
    rows: list[PlanRow], party: Organisation, row: Deficiency, advice: Advice
) -> list[PlanRow]:
    """A party's plan, with its part in each remedy. Other months stay as they are."""
    month = row.month
    for remedy in (each for each in advice.remedies if party in each.parties):
        old = [e for e in rows if (e.resource, e.lse) == (remedy.resource, row.lse)]
        rows = [
            *(each for each in rows if not any(each is one for one in old)),
            *selectors.clipped(old, row.showing.period.first_date, month.first_date - DAY),
            *remedy.rows,
            *selectors.clipped(old, month.last_date + DAY, row.showing.period.last_date),
        ]
    return rows


def _rows_of(resource: Resource, sale: Daily, row: Deficiency) -> Iterator[PlanRow]:
    """One for each run of days that are alike."""
    dates = row.month.dates
    starts = [0, *(np.flatnonzero(np.diff(sale).any(axis=0)) + 1)]
    for first, until in zip(starts, [*starts[1:], len(dates)], strict=True):
        system, local, flexible, category = sale[:, first].tolist()
        if system or local or flexible:
            yield PlanRow(
                resource=resource,
                lse=row.lse,
                start_date=dates[first],
                end_date=dates[until - 1],
                system_mw=from_watts(system),
                local_mw=from_watts(local),
                flexible_mw=from_watts(flexible),
                flexible_category=category if flexible and category else None,
            )
