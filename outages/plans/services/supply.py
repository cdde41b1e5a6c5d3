"""Writes an accepted supply plan to the capacity ledger."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from outages.fleet import ledger
from outages.fleet.loaders.supply_plans import Sale
from outages.fleet.models import Source, SupplyPlan
from outages.plans import rules, selectors
from outages.plans.validation import Filing
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.clock import DAY, wall_clock
from outages.platform.database import in_chunks
from outages.platform.units import to_watts


def _texts(rows: Iterable[Any]) -> list[str]:
    return sorted(str(Sale(*(getattr(row, name) for name in selectors.SALE))) for row in rows)


def write_supply(filing: Filing, *, reason: str, actor: Actor, now: datetime) -> None:
    """It takes the place of all that was sold, on its open days, by the SC's resources of each."""
    old: list[Any] = []
    for first_date, last_date in filing.open_days(now):
        sales = selectors.sales_by(filing.party, first_date, last_date)
        stored = [each for each in sales if each.resource.on(first_date).sc_id == filing.party.pk]
        old += selectors.clipped(stored, first_date, last_date)
        kept = selectors.clipped(stored, date.min, first_date - DAY)
        kept += selectors.clipped(stored, last_date + DAY, date.max)
        for ids in in_chunks([each.pk for each in stored]):
            ledger.release(Source.PLAN, ids)
            SupplyPlan.objects.filter(pk__in=ids).delete()
        kept += [
            SupplyPlan(resource=row.resource, **{n: getattr(row, n) for n in selectors.SALE})
            for row in selectors.clipped(filing.rows, first_date, last_date)
        ]
        SupplyPlan.objects.bulk_create(kept, batch_size=1000)
        ledger.commit(each for sale in kept for each in ledger.commitments_of(sale))
    _follow_up(old, filing, reason=reason, actor=actor, now=now)


def _follow_up(old: list[Any], filing: Filing, *, reason: str, actor: Actor, now: datetime) -> None:
    """Audit each resource that changed, and have its cover follow what it now owes."""
    periods: dict[int, list[ledger.Period]] = {}
    before, after = rules.by_resource(old), rules.by_resource(filing.open_rows(now))
    for resource in before | after:
        sides = before.get(resource, []), after.get(resource, [])
        was, now_is = ({"supply_plans": _texts(rows)} for rows in sides)
        if was == now_is:
            continue
        details: dict[str, Any] = {"before": was, "after": now_is, "reason": reason}
        trail.record(resource, "plans_filed", actor=actor, now=now, **details)
        periods[resource.pk] = _changed_periods(*sides)
    ledger.tell_of_change({pk: each for pk, each in periods.items() if each}, actor=actor, now=now)


def _changed_periods(old: list[Any], new: list[Any]) -> list[ledger.Period]:
    """The runs of days on which a resource sells other MW, more or fewer, whoever buys them."""
    rows, periods = (*old, *new), list[ledger.Period]()
    edges = sorted({*(row.start_date for row in rows), *(row.end_date + DAY for row in rows)})
    for day, until in pairwise(edges):
        if _sold_on(old, day) != _sold_on(new, day):
            runs_on = periods and periods[-1][1] == wall_clock(day)
            periods.append((periods.pop()[0] if runs_on else wall_clock(day), wall_clock(until)))
    return periods


def _sold_on(rows: list[Any], day: date) -> Counter[object]:
    sold = Counter[object]()
    for row in (row for row in rows if row.start_date <= day <= row.end_date):
        sold["system"] += to_watts(row.system_mw)
        sold["local"] += to_watts(row.local_mw)
        sold["flexible", row.flexible_category] += to_watts(row.flexible_mw)
    return sold
