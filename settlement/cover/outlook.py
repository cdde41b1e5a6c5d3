"""What an SC can expect of a month, from the records as they are at this moment.

A charge rests on one resource alone, so it is computed now. A payment rests on the whole fleet,
so it takes its rate from the month's latest run.
"""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from outages.fleet.models import Resource
from outages.platform.units import mwh, round_half_up
from outages.tariff.months import Month
from settlement.cover.books import Books
from settlement.raaim.assessment import terms_of
from settlement.statements import selectors
from settlement.statements.computing.result_rows import own_figures
from settlement.statements.models import Run

_NEAREST = 5
_NOTHING = Decimal("0.00")


@dataclass(frozen=True)
class Expected:
    """One line."""

    resource: Resource
    product: str
    availability_pct: Decimal
    margin_mwh: Decimal
    charge_usd: Decimal
    payment_usd: Decimal


@dataclass(frozen=True)
class Outlook:
    month: Month
    lines: list[Expected]
    bound_pct: Decimal
    """Under this availability, a line is charged."""
    run: Run | None
    changed: list[Resource]
    """Those whose lines are no longer the run's."""

    @property
    def charge_usd(self) -> Decimal:
        return sum((each.charge_usd for each in self.lines), _NOTHING)

    @property
    def payment_usd(self) -> Decimal | None:
        return sum((each.payment_usd for each in self.lines), _NOTHING) if self.run else None

    @property
    def charged(self) -> int:
        return len({each.resource for each in self.lines if each.charge_usd})

    @property
    def nearest(self) -> list[Expected]:
        """To the bound, on either side of it. One that has lost nothing is not near."""
        short = (each for each in self.lines if each.availability_pct < 100)
        ranked = sorted(short, key=lambda each: abs(each.availability_pct - self.bound_pct))
        return ranked[:_NEAREST]


def outlook_of(sc_id: int, books: Books) -> Outlook:
    month, fleet = books.basis.month, {each.pk: each for each in books.fleet}
    run = selectors.forecast_of(month)
    rates = dict(run.pools.values_list("product", "rate_usd")) if run else {}
    stored = run.lines.filter(sc=sc_id).defer("days", "working", "notes") if run else ()
    kept = {(each.resource_id, each.product): each for each in stored}
    lines, changed = [], {pk for pk, _ in kept.keys() - books.outcomes.keys()}
    for (pk, product), outcome in books.outcomes.items():
        own, line = own_figures(outcome), kept.get((pk, product))
        if line and all(getattr(line, name) == value for name, value in own.items()):
            payment_usd = line.payment_usd
        else:
            changed.add(pk)
            payment_usd = 0 - round_half_up(
                outcome.eligible_mw * Fraction(rates.get(product, 0)), 2
            )
        margin_mwh = mwh(outcome.margin_ws)
        figures = own["availability_pct"], margin_mwh, own["charge_usd"], payment_usd
        lines.append(Expected(fleet[pk], product, *figures))
    bound_pct = round_half_up(100 * terms_of(books.basis).lower_bound, 4)
    return Outlook(month, lines, bound_pct, run, [e for pk, e in fleet.items() if pk in changed])
