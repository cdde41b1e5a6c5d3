"""What LSEs lack on the days that can still be bought, after credits and others' surplus."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from typing import Self

from outages.plans.compliance import Evaluation
from outages.plans.models import Credit, Cure, Deficiency
from outages.plans.periods import Period
from outages.plans.reading import evaluate, with_credits
from outages.platform.clock import DAY, market_date
from outages.tariff.months import Month
from outages.tariff.steps import ZERO
from settlement.backstop.models import Case, Kind


@dataclass(frozen=True)
class Uncured:
    """It reads each month once, so take a new one after writing a credit."""

    now: datetime
    supposed: tuple[Credit, ...] = ()
    """Unsaved credits, of designations that are expected."""
    read: dict[tuple[Period, Month], Evaluation] = field(default_factory=dict)

    @property
    def first_date(self) -> date:
        return market_date(self.now) + DAY

    def supposing(self, credits: Iterable[Credit]) -> Self:
        return replace(self, supposed=(*self.supposed, *credits))

    def evaluation(self, period: Period, month: Month) -> Evaluation:
        if (period, month) not in self.read:
            self.read[period, month] = evaluate(period, month, is_settled=True)
        return with_credits(self.read[period, month], self.supposed)

    def of_payers(self, case: Case, period: Period) -> Decimal:
        liable = set(case.payers.values_list("lse", flat=True))
        area = case.tac_areas[0] if case.kind == Kind.LOCAL else ""
        months = (self._mw(period, each, case.kind, area, liable) for each in case.months)
        return max(months, default=ZERO)

    def by_kind(self, case: Case) -> dict[tuple[str, str], Decimal]:
        """For each other kind of deficiency and TAC area: the most on any day of a case's term."""
        found: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
        for (period, month, kind, area), liable in _liable_beside(case):
            found[kind, area] = max(found[kind, area], self._mw(period, month, kind, area, liable))
        return found

    def _mw(
        self, period: Period, month: Month, kind: str, area: str, liable: Collection[int]
    ) -> Decimal:
        if month.last_date < self.first_date:
            return ZERO
        evaluation = self.evaluation(period, month)
        return evaluation.shortfall_mw(kind, area, liable, first_date=self.first_date)


def _liable_beside(case: Case) -> Iterator[tuple[tuple[Period, Month, str, str], set[int]]]:
    rows = Deficiency.objects.select_related("showing").filter(
        status=Cure.UNCURED,
        kind__in=[each for each in Kind.values if each != case.kind],
        month_date__in=[each.first_date for each in case.months],
    )
    liable = defaultdict(set)
    for row in rows:
        liable[row.showing.period, row.month, row.kind, row.tac_area].add(row.lse_id)
    return iter(liable.items())
