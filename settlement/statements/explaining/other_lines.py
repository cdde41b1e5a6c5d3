"""The arithmetic of a run's neutrality credits and MSS bid cost recovery, and their changes."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from outages.platform.units import MINUS, OVER, TIMES, count_text, from_cents, number_text, usd_text
from settlement import scp
from settlement.other_amounts.netting import Day
from settlement.statements.explaining.arithmetic import Step
from settlement.statements.models import OtherKind, OtherLine, Run


def amounts(lines: Iterable[OtherLine]) -> set[tuple[object, ...]]:
    return {(*each.key, each.net_usd) for each in lines if each.net_usd}


def with_changes(old: Run | None, lines: list[OtherLine]) -> list[OtherLine]:
    if old is None:
        return lines
    before, after = ({e.key: e for e in side} for side in (old.otherlines.order_by("pk"), lines))
    for kind, sc_id, lse_id, pool in (k for k in before if before[k].net_usd and k not in after):
        same = {"kind": kind, "sc_id": sc_id, "lse_id": lse_id, "pool": pool}
        after[kind, sc_id, lse_id, pool] = OtherLine(**same, net_usd=Decimal("0.00"), working={})
    for key, line in after.items():
        was = before.get(key)
        line.change_usd = line.net_usd - (was.net_usd if was else 0)
        if line.change_usd:
            line.cause = _cause(line.kind, was.working if was else {}, line.working)
    return list(after.values())


def _cause(kind: str, was: dict[str, Any], now_is: dict[str, Any]) -> str:
    if kind == OtherKind.RECOVERY:
        before, after = ({row[0]: row for row in side.get("days", ())} for side in (was, now_is))
        days = ", ".join(str(d) for d in sorted(before | after) if before.get(d) != after.get(d))
        return f"The costs or revenues that are netted changed on day {days}."
    if not (was and now_is):
        return (
            "It now has metered demand on file, and the pool a remainder to share."
            if now_is
            else "It has no metered demand on file any more, or the pool has no remainder."
        )
    moves = (
        f"{words} went from {number_text(was[name])} to {number_text(now_is[name])} {unit}."
        for name, words, unit in (
            ("demand_mwh", "Its metered demand", "MWh"),
            ("rate_usd", "The rate", "dollars a MWh"),
        )
        if was[name] != now_is[name]
    )
    return " ".join(moves) or "The pool's remainder, or its spare cents, changed a little."


def explain(line: OtherLine) -> list[Step]:
    """An SC reads it, so it gives the rate, and neither the pool nor the others' demand."""
    amount = usd_text(line.net_usd)
    if not line.working:
        return [Step("Payment", line.cause, amount, "11.29")]
    if line.kind == OtherKind.RECOVERY:
        days = days_of(line)
        working = (
            f"Each day's bid cost {MINUS} market revenue, over all its resources, where above 0: "
        )
        ahead, later = (
            [max(getattr(each, name), Decimal(0)) for each in days]
            for name in ("ahead_usd", "later_usd")
        )
        return [
            Step("Day-ahead", working + _count(ahead), usd_text(sum(ahead)), "11.8.2.3.2"),
            Step("RUC and real time", working + _count(later), usd_text(sum(later)), "11.8.4.3.2"),
            Step("Payment", "The two together", amount, "11.8"),
        ]
    section = "40.9.7.3 (2010)" if line.pool == scp.IMPORTS else "40.9.6.3 (2010)"
    rate, demand = (number_text(line.working[name]) for name in ("rate_usd", "demand_mwh"))
    return [
        Step("Rate", f"What the pool left {OVER} all metered demand", f"${rate} a MWh", section),
        Step("Credit", f"{demand} MWh {TIMES} that rate, to the cent", amount, section),
    ]


def _count(shortfalls: list[Decimal]) -> str:
    return f"{sum(map(bool, shortfalls))} of {count_text(len(shortfalls), 'day')}"


@dataclass(frozen=True)
class NettedDay:
    date: date
    ahead_cost_usd: Decimal
    ahead_revenue_usd: Decimal
    later_cost_usd: Decimal
    later_revenue_usd: Decimal
    paid_usd: Decimal

    @property
    def ahead_usd(self) -> Decimal:
        return self.ahead_cost_usd - self.ahead_revenue_usd

    @property
    def later_usd(self) -> Decimal:
        return self.later_cost_usd - self.later_revenue_usd


def days_of(line: OtherLine) -> list[NettedDay]:
    days = (Day(*each) for each in line.working.get("days", ()))
    return [
        NettedDay(
            line.run.month_date.replace(day=each.day), *map(from_cents, (*each[1:], each.paid))
        )
        for each in days
    ]
