"""The yearly report of 40.9.7: each month's average availability, charges and payments."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from outages.platform.accounts.actors import Actor
from outages.platform.clock import market_date
from outages.platform.units import round_half_up
from settlement.statements.models import Pool, Run
from settlement.statements.selectors import standing_runs

COLUMNS = (
    *("month", "edition", "product", "obligation_mw", "availability_pct"),
    *("charges_usd", "payments_usd", "to_lses_usd", "is_advisory"),
)


@dataclass(frozen=True)
class Row:
    run: Run
    product: str
    obligation_mw: Decimal
    availability_pct: Decimal | None
    """Of the pool's lines, weighted by obligation."""
    charges_usd: Decimal
    payments_usd: Decimal
    to_lses_usd: Decimal
    is_advisory: bool

    @property
    def month(self) -> str:
        return str(self.run.month)

    @property
    def edition(self) -> str:
        return self.run.edition


@dataclass(frozen=True)
class Report:
    year: int
    rows: list[Row]

    @property
    def due_date(self) -> date:
        return date(self.year + 1, 7, 1)

    @property
    def totals(self) -> dict[str, Decimal]:
        """Advisory amounts were never assessed or paid."""
        binding = [row for row in self.rows if not row.is_advisory]
        names = ("charges_usd", "payments_usd", "to_lses_usd")
        return {
            name: sum((getattr(row, name) for row in binding), Decimal("0.00")) for name in names
        }


def _row(pool: Pool) -> Row:
    lines = list(pool.lines.values_list("obligation_mw", "availability_pct"))
    total_mw = sum((mw for mw, _ in lines), Decimal(0))
    weighted = sum(Fraction(mw) * Fraction(percent) for mw, percent in lines)
    return Row(
        pool.run,
        pool.product,
        round(total_mw, 4),
        round_half_up(weighted / Fraction(total_mw), 4) if total_mw else None,
        pool.charges_usd,
        pool.payments_usd,
        sum((each.amount_usd for each in pool.allocations.all()), Decimal("0.00")),
        pool.is_advisory,
    )


def usual_year(actor: Actor, now: datetime) -> int:
    """Staff follow the report as it builds up. An SC reads last year's."""
    return market_date(now).year - actor.is_sc


def latest_year(actor: Actor, now: datetime) -> int:
    """The usual year or, if that has nothing to show, the last before it that has."""
    usual = usual_year(actor, now)
    runs = standing_runs().filter(month_date__year__lte=usual, is_forecast=False)
    last = (runs.exclude(statement=None) if actor.is_sc else runs).order_by("month_date").last()
    return last.month_date.year if last else usual


def yearly_report(actor: Actor, year: int, *, now: datetime) -> Report:
    """The report is public, so an SC sees it too: issued months only, once the year is over."""
    runs = standing_runs().filter(month_date__year=year, is_forecast=False)
    if actor.is_sc:
        runs = runs.exclude(statement=None) if year < market_date(now).year else runs.none()
    pools = Pool.objects.filter(run__in=runs).select_related("run__statement")
    return Report(year, [_row(pool) for pool in pools.order_by("run__month_date", "pk")])
