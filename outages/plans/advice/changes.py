"""How a plan's MW differ from those on file, so that a slip of the finger shows."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from outages.fleet.models import Resource, with_versions
from outages.plans import selectors
from outages.plans.models import PlanKind, PlanRow
from outages.plans.periods import Period
from outages.plans.validation import Filing
from outages.platform.accounts.models import Organisation
from outages.platform.clock import DAY, market_date, wall_clock
from outages.platform.units import number_text
from outages.ratings.selectors import qualified
from outages.tariff.steps import ZERO, Span, Steps

_PRODUCTS = ("system", "local", "flexible")
_LARGE_RATIO, _SMALL_SHARE = 2, Decimal("0.1")

_Key = tuple[Resource, Organisation | None, str]


@dataclass(frozen=True, kw_only=True)
class Change:
    """One product that one resource sells to one LSE, on the day on which it changes most."""

    resource: Resource
    lse: Organisation | None
    product: str
    day: date
    is_every_day: bool
    before_mw: Decimal
    after_mw: Decimal
    qualified_mw: Decimal | None
    """Its NQC or, for flexible RA, its EFC. Not of another SC's resource."""
    is_against_last_month: bool

    @property
    def change_mw(self) -> Decimal:
        return self.after_mw - self.before_mw

    @property
    def is_large(self) -> bool:
        """Halved, doubled or gone. What last month had need not be sold again."""
        low, high = sorted((self.before_mw, self.after_mw))
        if not self.before_mw or (self.is_against_last_month and not self.after_mw):
            return False
        return high >= _LARGE_RATIO * low

    @property
    def caution(self) -> str:
        before, after = self.before_mw, self.after_mw
        if not self.is_large:
            is_small = not before and after <= _SMALL_SHARE * (self.qualified_mw or ZERO)
            return "A tenth or less of what it qualifies for." if is_small else ""
        if not after:
            return "It is left out."
        how = "less" if after < before else "more"
        size = f"{number_text(abs(after - before) * 100 / before, 0)}% {how}."
        has_same_digits = (
            before.normalize().as_tuple().digits == after.normalize().as_tuple().digits
        )
        return size + " Has the decimal point slipped?" * has_same_digits


def _spans(rows: Iterable[PlanRow], days: list[tuple[date, date]]) -> dict[_Key, list[Span]]:
    spans, rows = defaultdict(list), list(rows)
    for row in (row for run in days for row in selectors.clipped(rows, *run)):
        for product in (each for each in _PRODUCTS if getattr(row, f"{each}_mw")):
            period = wall_clock(row.start_date), wall_clock(row.end_date, 24)
            spans[row.resource, row.lse, product].append((*period, getattr(row, f"{product}_mw")))
    return spans


def _carried_on(party: Organisation, period: Period) -> list[PlanRow]:
    """What held on the day before a month, as if it held all through that month."""
    eve = period.first_date - DAY
    rows = selectors.clipped(selectors.starting_rows(party, Period(eve.replace(day=1))), eve, eve)
    for row in rows:
        row.start_date, row.end_date = period.first_date, period.last_date
    return rows


def changes_of(filing: Filing, *, now: datetime) -> list[Change]:
    """The doubtful first. With nothing on file for a month, they are against the month before."""
    period, sc_id = filing.period, selectors.sc_of(filing.party)
    on_file = selectors.starting_rows(filing.party, period)
    is_first = not (on_file or period.is_yearly)
    whole = [(period.first_date, period.last_date)]
    days = filing.open_days(now) if filing.kind == PlanKind.SUPPLY else whole
    old = _spans(_carried_on(filing.party, period) if is_first else on_file, days)
    new = _spans(filing.rows, days)
    units = {each.pk: each for each in with_versions({unit for unit, _, _ in old | new})}
    ratings = {each: qualified(units, *period.span, flexible=each) for each in (False, True)}
    found = []
    for key in old | new:
        before, after = (Steps.total(each.get(key, ()), *period.span) for each in (old, new))
        gaps = after.mapped(lambda mw, was: abs(mw - was), before)
        if not gaps.highest_mw:
            continue
        at = gaps.times[gaps.levels_mw.index(gaps.highest_mw)]
        unit, rating = units[key[0].pk], ratings[key[2] == "flexible"][key[0].pk]
        is_rated = unit.at(at).sc_id == sc_id and not unit.at(at).follows_commitments
        found.append(
            Change(
                resource=unit,
                lse=key[1],
                product=key[2],
                day=market_date(at),
                is_every_day=len(gaps.levels_mw) == 1,
                before_mw=before.at(at),
                after_mw=after.at(at),
                qualified_mw=rating.at(at) if is_rated else None,
                is_against_last_month=is_first,
            )
        )
    return sorted(found, key=lambda each: (not each.caution, -abs(each.change_mw)))
