"""An SC's own lines for a month, computed from the records as they are now."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Self

from outages.fleet.models import Commitment, Resource
from outages.fleet.tenures import fleet_of
from outages.platform.units import from_cents
from outages.requests.capacity.scenarios import Scenario
from outages.tariff.months import Month
from settlement.availability.basis import Basis
from settlement.availability.outcomes import Outcome
from settlement.availability.units import Unit
from settlement.gathering.units_on_file import supposing
from settlement.quotes.pricer import read_standing
from settlement.raaim.assessment import outcomes_of
from settlement.raaim.days import Days, days_of


@dataclass(frozen=True)
class Books:
    """Each mapping is by resource. A line belongs to the SC of the month's first day."""

    basis: Basis
    fleet: list[Resource]
    units: Mapping[int, Unit]
    days: Mapping[int, Days]
    outcomes: Mapping[tuple[int, str], Outcome]
    """By resource and product."""
    _known: dict[Hashable, tuple[Days, list[Outcome]]] = field(default_factory=dict, repr=False)
    """Shared by all the books that come of one reading, since plans differ in few resources."""

    @classmethod
    def read(cls, sc_id: int, month: Month) -> Self:
        fleet = fleet_of(sc_id, month.start_at, month.end_at)
        standing = read_standing(month, [each.pk for each in fleet])
        empty = cls(standing.basis, fleet, {}, {}, {})
        return empty._with([each for each in standing.units if each.sc_id == sc_id])

    @property
    def charge_cents(self) -> int:
        return sum(each.charge_cents for each in self.outcomes.values())

    @cached_property
    def charges_usd(self) -> Mapping[int, Decimal]:
        """Of any resource, for all its products."""
        found: dict[int, Decimal] = defaultdict(lambda: from_cents(0))
        for (pk, _), each in self.outcomes.items():
            found[pk] += from_cents(each.charge_cents)
        return found

    @property
    def short(self) -> set[int]:
        """The resources that fail to meet some of their obligation."""
        return {pk for (pk, _), each in self.outcomes.items() if each.availability < 1}

    def after(self, moves: Iterable[Commitment]) -> Self:
        """Only the resources that the moves touch are computed again."""
        scenario = Scenario(moves=tuple(moves))
        touched = {pk for each in scenario.moves for pk in (each.resource_id, each.relieves_id)}
        units = [each for pk, each in self.units.items() if pk in touched]
        return self._with(supposing(units, scenario, self.basis.month))

    def _with(self, units: list[Unit]) -> Self:
        keys = {each.id: (each.id, each.promises, each.reliefs) for each in units}
        new = list(days_of((u for u in units if keys[u.id] not in self._known), self.basis))
        self._known.update((keys[each.unit.id], (each, [])) for each in new)
        for outcome in outcomes_of(new, self.basis):
            self._known[keys[outcome.unit.id]][1].append(outcome)
        days = dict(self.days)
        outcomes = {key: each for key, each in self.outcomes.items() if key[0] not in keys}
        for pk, key in keys.items():
            if found := self._known.get(key):
                days[pk] = found[0]
                outcomes |= {(pk, each.product): each for each in found[1]}
        changed = {**self.units, **{each.id: each for each in units}}
        return replace(self, units=changed, days=days, outcomes=outcomes)
