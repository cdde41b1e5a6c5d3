"""Writes an accepted supply plan to the capacity ledger."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from outages.fleet import ledger
from outages.fleet.loaders.supply_plans import Sale
from outages.fleet.models import Source, SupplyPlan
from outages.plans import rules, selectors
from outages.plans.validation import Filing
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.clock import DAY
from outages.platform.database import in_chunks
from outages.requests.services.refitting import refit


def _texts(rows: Iterable[Any]) -> list[str]:
    return sorted(str(Sale(*(getattr(row, name) for name in selectors.SALE))) for row in rows)


def write_supply(filing: Filing, *, reason: str, actor: Actor, now: datetime) -> None:
    """It takes the place of all that the SC's resources had sold on its open days."""
    old: list[Any] = []
    for first_date, last_date in filing.open_days(now):
        sales = selectors.sales_during(first_date, last_date).filter(resource__sc=filing.party)
        stored = list(sales.select_related("resource", "lse"))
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
    """Audit each resource that changed, and release cover for RA that it no longer owes."""
    before, after = rules.by_resource(old), rules.by_resource(filing.open_rows(now))
    for resource in before | after:
        sides = before.get(resource, []), after.get(resource, [])
        was, now_is = ({"supply_plans": _texts(rows)} for rows in sides)
        if was == now_is:
            continue
        details: dict[str, Any] = {"before": was, "after": now_is, "reason": reason}
        trail.record(resource, "plans_filed", actor=actor, now=now, **details)
        for flexible in (False, True):
            sold, sells = (rules.total(rows, filing.period, flexible=flexible) for rows in sides)
            if freed := sold.beyond(sells):
                refit(resource, freed, actor=actor, now=now)
