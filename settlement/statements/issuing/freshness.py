"""Finds the months whose amounts a late change has overtaken.

It computes each month again and compares, so no way of changing a record can be overlooked, and a
change that moves no figure marks nothing.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from django.db import transaction
from django.db.models import F, Min, Q

from outages.platform.accounts.actors import SCHEDULER
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.audit.selectors import last_entry_id
from outages.platform.database import lock_name
from outages.platform.errors import Refusal
from outages.platform.notices.services import tell
from outages.platform.units import count_text
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement.statements import selectors
from settlement.statements.computing import month_inputs, rulesets
from settlement.statements.computing.amounts import Result, compute
from settlement.statements.computing.month_inputs import Sources
from settlement.statements.explaining import backstop_lines, causes, differences, other_lines
from settlement.statements.models import STATEMENTS_LOCK, Allocation, Freshness, Pool, Run


def _money(pools: list[Pool], allocations: list[Allocation]) -> set[tuple[object, ...]]:
    return {(p.product, p.opening_usd, p.closing_usd, p.is_advisory) for p in pools} | {
        (each.pool.product, each.lse_id, each.amount_usd) for each in allocations
    }


def mismatches(run: Run, result: Result) -> int:
    """How many of a run's lines a result differs in, with 1 more if its pools differ."""
    kept = _money(list(run.pools.all()), list(run.allocations.select_related("pool")))
    lines = differences.changed(run.lines.defer("days", "working"), result.lines)
    backstop = [backstop_lines.amounts(each) for each in (run.backstoplines.all(), result.backstop)]
    others = [other_lines.amounts(each) for each in (run.otherlines.all(), result.others)]
    return (
        len(lines)
        + len(others[0] ^ others[1])
        + len(backstop[0] ^ backstop[1])
        + (kept != _money(result.pools, result.allocations))
    )


def recompute(run: Run) -> int:
    """From its own inputs and values. Returns its mismatches, which should be none."""
    return mismatches(run, compute(run, month_inputs.as_kept(run)))


def _opens_otherwise(run: Run, found: Sources) -> bool:
    opened = rulesets.openings(found.basis.rules, found.left_cents)
    kept = {pool.product: month_inputs.cents(pool.opening_usd) for pool in run.pools.all()}
    return {item for item in opened.items() if item[1]} != {
        item for item in kept.items() if item[1]
    }


def reasons(run: Run, found: Sources, result: Result) -> list[str]:
    """Why a run differs from what is now on file. SCs read these, so they name no resource."""
    if not mismatches(run, result):
        return []
    by_method = differences.moved_by_method(run, result.lines, found)
    why = [*[causes.METHOD_CORRECTED.text] * bool(by_method), *_reasons(run, found)]
    return why or ["The calculation now gives other amounts."]


def _reasons(run: Run, found: Sources) -> Iterator[str]:
    yield from (each.text for each in causes.of_basis(run, found))
    if run.keeps_inputs:
        old, new = (causes.as_read_by(run, u) for u in (month_inputs.kept_units(run), found.units))
        if count := sum(old.get(pk) != new.get(pk) for pk in old | new):
            yield f"The records of {count_text(count, 'resource')} have changed."
        if run.basis["shares"] != [list(each) for each in found.shares]:
            yield "The LSEs' shares have changed."
        if month_inputs.kept_terms(run) != found.terms:
            yield "The backstop designations, or who bears them, have changed."
        if month_inputs.kept_demand(run) != found.demand:
            yield "The metered demand has changed."
        if month_inputs.kept_subsystems(run) != found.subsystems:
            yield "The bid costs or revenues of an MSS, or its resources, have changed."
    if _opens_otherwise(run, found):
        yield f"{(run.month - 1).label} now leaves another amount."


def check_freshness(*, now: datetime, most_years: int | None = None) -> None:
    """A year at a time, since roll-over ends with it. The year longest unchecked goes first."""
    head = last_entry_id()
    due = selectors.watched_runs().filter(Q(freshness=None) | Q(freshness__checked_entry__lt=head))
    by_year = due.values("month_date__year").annotate(
        unchecked=Min("freshness__checked_entry", default=0)
    )
    years = by_year.order_by("unchecked", F("month_date__year").desc())
    for year in years.values_list("month_date__year", flat=True)[:most_years]:
        _check_year(year, head, now)


def _check_year(year: int, head: int, now: datetime) -> None:
    would_leave: dict[Month, list[Pool]] = {}
    runs = selectors.watched_runs().filter(month_date__year=year).select_related("statement")
    for run in sorted(runs, key=lambda run: (run.month, run.is_issued)):  # A statement prevails.
        try:
            own, inherited, would_leave[run.month] = _examine(run, would_leave.get(run.month - 1))
        except Refusal as refusal:
            own, inherited = [f"It can no longer be computed. {refusal}"], []
        _mark(run, own + inherited, is_inherited=not own, head=head, now=now)


def _examine(run: Run, before: list[Pool] | None) -> tuple[list[str], list[str], list[Pool]]:
    """Its own reasons, those that it inherits, and its pools if all were brought up to date."""
    rules = values_on(run.month_date).text("rule_set") if run.is_issued else run.rules
    probe = Run(month_date=run.month_date, rules=rules, basis=run.basis, is_forecast=False)
    found = month_inputs.on_file(probe)
    result = compute(probe, found)
    own, inherited = reasons(run, found, result), []
    if before is not None:
        handed = month_inputs.handed_on(before, probe, found.values).items()
        left_cents = {
            name: month_inputs.cents(p.closing_usd) for name, p in handed if p.closing_usd
        }
        if left_cents != {name: each for name, each in found.left_cents.items() if each}:
            inherited = [f"{(run.month - 1).label} is stale, and will leave it another amount."]
            result = compute(probe, replace(found, left_cents=left_cents))
    return own, inherited, result.pools


@transaction.atomic
def _mark(run: Run, why: list[str], *, is_inherited: bool, head: int, now: datetime) -> None:
    lock_name(STATEMENTS_LOCK)
    row = Freshness.objects.filter(run=run).first() or Freshness(run=run)
    was_stale = row.is_stale
    row.checked_entry, row.checked_at = head, now
    row.reasons, row.is_inherited = why, is_inherited and bool(why)
    row.save()
    if row.is_stale != was_stale:
        action = "marked_stale" if row.is_stale else "no_longer_stale"
        trail.record(run, action, reason=" ".join(why), actor=SCHEDULER, now=now)
    if row.is_stale and not was_stale and run.is_issued:
        title, url = f"The statement for {run.month.label} is stale", run.get_absolute_url()
        tell(Role.SETTLEMENT, title=title, body=" ".join(why), url=url, actor=SCHEDULER, now=now)
