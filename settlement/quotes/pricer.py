from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from outages.fleet.models import GENERIC, Resource
from outages.platform.clock import last_date
from outages.platform.errors import RuleBroken
from outages.platform.units import from_cents, round_half_up
from outages.requests.capacity import Scenario
from outages.requests.quotes import Outlook, Quote, QuoteLine
from outages.tariff.months import Month
from outages.tariff.parameters import Values, values_on
from settlement.availability.inputs import Inputs, read_inputs, supposing
from settlement.raaim import money
from settlement.statements import calculation

MOST_MONTHS = 3
NOTHING_OWED = Outlook(None, Decimal("0.00"))


@dataclass(frozen=True)
class Basis:
    """A month as it stands."""

    values: Values
    inputs: Inputs
    windows: list[list[int]]
    terms: money.Terms

    def outlooks(self, scenario: Scenario) -> dict[str, Outlook]:
        inputs = supposing(self.inputs, scenario, self.values)
        _, performances = calculation.assess(inputs, self.windows)
        return {
            code: Outlook(
                round_half_up(100 * each.availability, 4),
                from_cents(money.charge_cents(each, self.terms)),
            )
            for code, each in performances.items()
        }


class EnginePricer:
    """A charge depends on one resource alone, so no other is read. A payment does not."""

    def __init__(self, resources: Sequence[Resource]) -> None:
        self.resources = list(dict.fromkeys(resources))
        self._months: dict[Month, tuple[Basis, dict[str, Outlook]]] = {}

    def quote(self, scenario: Scenario) -> Quote:
        moves = [move for move in scenario.moves if move.product in GENERIC]
        spans = [*(loss.span for loss in scenario.lost), *(move.span for move in moves)]
        notes, lines = [], []
        if len(moves) < len(scenario.moves):
            notes.append("Flexible capacity is not assessed, so its charge is not shown.")
        if not spans:
            return Quote((), notes)
        first = Month.of(min(span[0] for span in spans))
        last = Month.of(last_date(max(span[1] for span in spans)))
        if last > first + (MOST_MONTHS - 1):
            last = first + (MOST_MONTHS - 1)
            notes.append(f"Months after {last.label} are not priced.")
        for month in first.through(last):
            try:
                lines += self._lines(month, scenario)
            except RuleBroken as refusal:
                notes.append(str(refusal))
        return Quote(lines, notes)

    def _lines(self, month: Month, scenario: Scenario) -> list[QuoteLine]:
        if month not in self._months:
            calculation.choose_rules(month)
            values = values_on(month.first_date)
            inputs = read_inputs(month, values, only=self.resources)
            basis = Basis(
                values, inputs, calculation.windows_of(month, values), calculation.terms_of(values)
            )
            self._months[month] = basis, basis.outlooks(Scenario())
        basis, before = self._months[month]
        after = basis.outlooks(scenario)
        lines = (
            QuoteLine(
                month, each, before.get(each.code, NOTHING_OWED), after.get(each.code, NOTHING_OWED)
            )
            for each in self.resources
        )
        # The first resource is the one asked about. The others matter only if they are charged.
        return [
            line
            for line in lines
            if line.before.charge_usd
            or line.after.charge_usd
            or (line.resource == self.resources[0] and line.resource.code in before | after)
        ]
