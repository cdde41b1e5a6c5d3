"""Drafts a month from one consistent read of the data: its amounts, and what explains them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from django.conf import settings

from outages.platform.jobs.parts import fan_out
from outages.platform.progress import Report, part_of
from settlement.statements import selectors
from settlement.statements.computing import groups, month_basis, month_inputs
from settlement.statements.computing.amounts import Result, compute, values_used
from settlement.statements.computing.month_inputs import Sources
from settlement.statements.explaining import backstop_lines, differences, other_lines
from settlement.statements.models import (
    Difference,
    MissedOffer,
    Run,
    Sheet,
)


def calculate(run: Run, report: Report, await_earlier: Callable[[], None] | None = None) -> Result:
    """All that a run stores. With `await_earlier`, the month before may still be under way."""
    report(0.05, f"Reading {run.month.label}")
    found = month_inputs.on_file(run)
    report(0.4, f"Assessing {run.month.label}")
    if run.job and settings.FANS_OUT and groups.is_large(found):
        spread = partial(fan_out, run.job, report=part_of(report, 0.4, 0.8))
        assessed = groups.assess_in_groups(found, spread)
    else:
        assessed = groups.assess_at_once(found)
    if await_earlier:
        await_earlier()
        found = month_inputs.opened_by(selectors.previous_pools(run), found, run)
    result = compute(run, found, assessed.outcomes)
    report(0.8, f"Explaining {run.month.label}")
    return complete(result, found, assessed.missed)


def complete(result: Result, found: Sources, missed: list[MissedOffer] | None = None) -> Result:
    """Adds what explains the amounts."""
    basis, old = found.basis, found.revises
    missed = groups.missed_rows(found.units, basis) if missed is None else missed
    codes = {unit.id: unit.code for unit in found.units}
    return replace(
        result,
        missed=sorted(missed, key=lambda row: (codes[row.resource_id], row.market)),
        values=values_used(found),
        sheets=[Sheet(resource_id=u.id, sc_id=u.sc_id, content=u.encode()) for u in found.units],
        basis=month_basis.kept(basis)
        | {"shares": [list(each) for each in found.shares], "backstop": found.terms}
        | {"demand": found.demand, "subsystems": found.subsystems},
        others=other_lines.with_changes(old, result.others),
        revises=old,
        differences=_differences(old, result, found) if old else [],
    )


def _differences(old: Run, result: Result, found: Sources) -> list[Difference]:
    backstop = backstop_lines.differences(old, result.backstop, found)
    return [*differences.between(old, result.lines, found), *backstop]
