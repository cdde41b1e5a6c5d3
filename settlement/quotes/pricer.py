from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from outages.fleet.models import Resource
from outages.platform.clock import last_date
from outages.platform.errors import RuleBroken
from outages.platform.units import from_cents, mwh, round_half_up
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging.quotes import Outlook, Quote, QuoteLine
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement import scp
from settlement.availability.basis import Basis
from settlement.availability.units import COMBINED, FLEXIBLE, GENERIC, Unit
from settlement.gathering.units_on_file import read_units, supposing
from settlement.statements.computing import month_basis, rulesets

Outlooks = dict[tuple[int, str], Outlook]
MOST_MONTHS = 3
NOTHING_OWED = Outlook(None, Decimal("0.00"))


@dataclass(frozen=True)
class Standing:
    """A month as it stands."""

    basis: Basis
    units: list[Unit]

    def outlooks(self, scenario: Scenario) -> Outlooks:
        return {
            (each.unit.id, each.product): Outlook(
                round_half_up(100 * each.availability, 4),
                from_cents(each.charge_cents),
                mwh(sum(day.owed_ws - day.met_ws for day in each.days)),
            )
            for each in rulesets.assess(
                supposing(self.units, scenario, self.basis.month), self.basis
            )
        }


def read_standing(month: Month, resource_ids: Sequence[int]) -> Standing:
    values = values_on(month.first_date)
    if (rules := values.text("rule_set")) == scp.NAME:
        raise RuleBroken.because("rules", f"{month.label} is under scp, which is not priced.")
    units = read_units(month, only=resource_ids)
    return Standing(month_basis.basis_of(month, rules, values), units)


class EnginePricer:
    """A charge depends on one resource alone, so no other is read. A payment does not."""

    def __init__(self, resources: Sequence[Resource]) -> None:
        self.resources = list(dict.fromkeys(resources))
        self._months: dict[Month, tuple[Standing, Outlooks]] = {}

    def quote(self, scenario: Scenario) -> Quote:
        spans = [*(loss.span for loss in scenario.lost), *(move.span for move in scenario.moves)]
        if not spans:
            return Quote()
        notes, lines = [], []
        first = Month.of(min(span[0] for span in spans))
        last = Month.of(last_date(max(span[1] for span in spans)))
        if last > first + (MOST_MONTHS - 1) and not scenario.months:
            last = first + (MOST_MONTHS - 1)
            notes.append(f"Months after {last.label} are not priced.")
        for month in scenario.months or first.through(last):
            try:
                lines += self._lines(month, scenario)
            except RuleBroken as refusal:
                notes.append(str(refusal))
        return Quote(lines, notes)

    def _lines(self, month: Month, scenario: Scenario) -> list[QuoteLine]:
        if month not in self._months:
            standing = read_standing(month, [each.pk for each in self.resources])
            self._months[month] = standing, standing.outlooks(Scenario())
        standing, before = self._months[month]
        after = standing.outlooks(scenario)
        lines = (
            QuoteLine(
                month, each, before.get(key, NOTHING_OWED), after.get(key, NOTHING_OWED), product
            )
            for each in self.resources
            for product in (GENERIC, COMBINED, FLEXIBLE)
            if (key := (each.pk, product)) in before or key in after
        )
        # The first resource is the one asked about. The others matter only if they are charged.
        return [
            line
            for line in lines
            if line.before.charge_usd or line.after.charge_usd or line.resource == self.resources[0]
        ]
