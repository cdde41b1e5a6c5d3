"""Finds the cover that makes an SC's month cost least: its charges plus the price of that cover."""

from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from outages.platform.clock import DAY, OPEN_END, market_date, wall_clock
from outages.platform.memo import remembering
from outages.requests.models import Outage
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement.cover.books import Books
from settlement.cover.plans import Plan
from settlement.cover.search.blocks import Block
from settlement.cover.search.model import Model
from settlement.cover.search.requests import requests_of
from settlement.cover.search.solving import Search
from substitution.finding.awaited import awaited_cover
from substitution.finding.openings import coverable, needs_substitutes, prospects_of
from substitution.models import Market
from substitution.rules.cover_rules import earliest_start

_FRESH_ROUNDS, _ADDING_ROUNDS = 3, 2
_CLOSE_USD = 0.005


class _Attempt(NamedTuple):
    plan: Plan
    chosen: dict[Block, float]


def planned_until(outage: Outage, since_at: datetime) -> datetime:
    """How far ahead one outage's cover is worth showing. One with no end may soon be over."""
    return min(outage.end_at, since_at + (3 if outage.end_at == OPEN_END else 31) * DAY)


def cover_plan(sc_id: int, month: Month, *, now: datetime) -> Plan:
    with remembering():
        books = Books.read(sc_id, month)
        start_at = earliest_start(
            Market.REAL_TIME, received_at=now, values=values_on(market_date(now))
        )
        start_at = max(start_at, month.start_at)
        ids = {each.pk for each in books.fleet}
        awaited = awaited_cover(sc_id, ids, month.start_at, month.end_at, now=now)
        before = books.after(awaited.moves)
        plan = Plan(month, books, before, before, awaited)
        if start_at >= month.end_at or not before.charge_cents:
            return plan
        short = before.short
        found = coverable(ids, start_at, month.end_at)
        outages = [each for each in found if each.resource_id in short or needs_substitutes(each)]
        period = start_at, month.end_at
        if month.end_at - start_at < 3 * DAY:  # Real-time cover may have to run into the next.
            period = start_at, wall_clock(month.last_date + 2 * DAY)
        prospects = prospects_of(sc_id, books.fleet, outages, period, awaited, now=now)
        plan = replace(plan, prospects=prospects)
        if not (prospects.openings and prospects.sources):
            return plan
        return _best(plan, Model(before, prospects, period, now), now)


def _best(nothing: Plan, model: Model, now: datetime) -> Plan:
    """The engine prices each plan, and the search is corrected by what it got wrong.

    Plans made afresh need not converge, so the last rounds only add to the best so far.
    """
    search = Search(model)

    def attempt() -> _Attempt:
        chosen = search.best()
        left = model.limits.left((each.draws, mw) for each, mw in chosen.items())
        return _Attempt(nothing.filing(requests_of(chosen, left, nothing.before, now)), chosen)

    best = last = attempt()
    for keeps in (True,) if model.is_large else (False,) * _FRESH_ROUNDS + (True,) * _ADDING_ROUNDS:
        start = best if keeps else last
        error = search.correct(start.chosen, start.plan.after, keeps=keeps)
        if (error.under_usd if keeps else max(error)) < _CLOSE_USD:
            if start is best:
                break
            continue
        last = attempt()
        if last.plan.saving_usd > best.plan.saving_usd:
            best = last
        elif keeps:
            break
    return best.plan if best.plan.saving_usd > 0 else nothing
