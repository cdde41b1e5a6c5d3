"""Computes a month's charges and payments from its inputs, as unsaved rows."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from outages.platform.errors import RuleBroken
from outages.platform.units import number_text, round_half_up
from outages.tariff.formats import RULE_SETS
from outages.tariff.months import Month
from outages.tariff.parameters import describe, values_on
from settlement import scp
from settlement.availability.outcomes import Outcome
from settlement.statements import selectors
from settlement.statements.computing import (
    backstop_rows,
    month_basis,
    month_inputs,
    other_rows,
    result_rows,
    rulesets,
)
from settlement.statements.computing.month_inputs import Sources
from settlement.statements.models import (
    Allocation,
    BackstopLine,
    Difference,
    Line,
    MissedOffer,
    OtherLine,
    Pool,
    Run,
    Sheet,
)

OUTAGE_BASED = "Outage-based: no bids are on file, so each resource is taken to have offered PMax."
PARTLY_OUTAGE_BASED = (
    "Partly outage-based: on a day with no bid on file, a resource is taken to have offered PMax."
)
ASSUMED_PLANS = "An estimate: real supply plans are not public, so RA is assumed to equal NQC."
UNSHARED = "That credit is not shared out: no metered demand is on file for the month."
FLEXIBLE_LEFT_OUT = (
    "This resource also sold flexible RA, which is not assessed. Its generic capacity is assessed "
    "in full, with no overlap taken off."
)
"""The note on such a line in a draft that release 0.1 stored."""


@dataclass(frozen=True)
class Result:
    pool: Pool
    lines: list[Line]
    windows: list[list[int]]
    values: list[dict[str, str]]
    notes: list[str]
    other_pools: list[Pool] = field(default_factory=list)
    allocations: list[Allocation] = field(default_factory=list)
    backstop: list[BackstopLine] = field(default_factory=list)
    missed: list[MissedOffer] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)
    basis: dict[str, Any] = field(default_factory=dict)
    revises: Run | None = None
    others: list[OtherLine] = field(default_factory=list)

    @property
    def pools(self) -> list[Pool]:
        return [self.pool, *self.other_pools]


def choose_rules(
    month: Month, requested: str | None = None, standard_pct: Decimal | None = None
) -> str:
    """The rule set for a month. Refuses now what the calculation would refuse later."""
    values = values_on(month.first_date)
    name = requested or values.text("rule_set")
    check_request(name, standard_pct)
    if name == scp.NAME:
        values.text("scp_price")
        issued = selectors.issued_run(month)
        if standard_pct is None and not (issued and month_basis.kept_standards(issued)):
            month_basis.require_history(month)
    else:
        rulesets.terms_of(month_basis.basis_of(month, name, values), rulesets.POOLS[name][0])
    return name


def check_request(rules: str, standard_pct: Decimal | None) -> None:
    if rules not in RULE_SETS:
        message = f"{rules!r} is not a rule set. Use one of: {', '.join(RULE_SETS)}."
        raise RuleBroken.because("rules", message, field="rules")
    if standard_pct is not None and rules != scp.NAME:
        message = f"A standard applies only to the scp rules, and these are {rules}."
        raise RuleBroken.because("standard", message, field="standard")
    if standard_pct is not None and not 1 < standard_pct <= 100:
        message = "Give the standard as a percentage above 1 and up to 100, such as 96."
        raise RuleBroken.because("standard", message, field="standard")


def compute(run: Run, found: Sources, outcomes: list[Outcome] | None = None) -> Result:
    """The amounts alone. It reads nothing, so the same sources always give the same cents."""
    basis = found.basis
    outcomes = rulesets.assess(found.units, basis) if outcomes is None else outcomes
    settled = rulesets.settle_pools(outcomes, basis, found.left_cents)
    pools = {name: result_rows.pool_row(run, name, each, found) for name, each in settled.items()}
    lines = [
        result_rows.line_row(each, pools[each.pool], settled[each.pool], basis) for each in outcomes
    ]
    allocations = [
        row for pool in pools.values() for row in result_rows.allocation_rows(pool, found)
    ]
    first, *others = pools.values()
    return Result(
        pool=first,
        other_pools=others,
        lines=lines,
        allocations=allocations,
        backstop=list(backstop_rows.rows(found)),
        others=list(other_rows.rows(found, pools.values())),
        windows=result_rows.windows_of(basis),
        values=values_used(found),
        notes=[*_notes(run, found, lines), *_pool_notes(run, found, [first, *others], allocations)],
    )


def values_used(found: Sources) -> list[dict[str, str]]:
    used = found.values.used
    return [describe(used[name]) for name in found.values.in_force if name in used]


def _notes(run: Run, found: Sources, lines: list[Line]) -> list[str]:
    """SCs read these too, so they name no resource and no amount."""
    basis, notes = found.basis, [ASSUMED_PLANS] if found.has_assumed_plans else []
    if basis.rules == scp.NAME:
        origin = "as given" if run.standard_pct is not None else "from the three years before"
        if found.revises and run.standard_pct is None:
            origin = "as on the statement"
        for pool, standard in basis.standards.items():
            percent = number_text(round_half_up(standard * 100, 4))
            notes.append(f"The {pool} availability standard is {percent}%, {origin}.")
    elif not any(unit.has_bids for unit in found.units):
        notes.append(OUTAGE_BASED)
    elif any(line.working.get("unbid_days", True) for line in lines):
        notes.append(PARTLY_OUTAGE_BASED)
    if any("weights" in line.working for line in lines):
        notes.append("The daily weights of overlapping generic and flexible RA are assumed.")
    if run.is_forecast:
        notes.append("The month is not over: this takes outages and cover to run as filed.")
    if month_inputs.is_advisory(found.values):
        notes.append("This month is advisory: its amounts are shown, and not invoiced.")
    return notes


def _pool_notes(
    run: Run, found: Sources, pools: list[Pool], allocations: list[Allocation]
) -> list[str]:
    month, before = run.month, next(iter(found.left_by.values()), None)
    if found.basis.rules == scp.NAME:
        note = "Nothing rolls over: what a pool leaves is credited to real-time neutrality."
        is_unshared = not found.demand and any(other_rows.is_credited(p, scp.NAME) for p in pools)
        return [note, *[UNSHARED] * is_unshared]
    if month.number == 1:
        notes = ["The pool opens at zero, as it does each January."]
    elif before:
        notes = [f"The pool opens with what {(month - 1).label} left, by run {before.run_id}."]
    elif found.has_month_before:
        notes = [f"Nothing rolls over from {(month - 1).label}, so the pool opens at zero."]
    else:
        notes = [f"{(month - 1).label} has no draft, so the pool opens at zero."]
    if month.number == 12:
        notes.append("What December leaves goes to LSEs. It does not roll over.")
        shared = {each.pool.product for each in allocations}
        if any(pool.closing_usd and pool.product not in shared for pool in pools):
            notes.append(
                f"It is not all shared out: the LSEs' shares for {month.year} are missing."
            )
    return notes
