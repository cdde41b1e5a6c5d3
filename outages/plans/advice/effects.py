"""All that filing a plan would do: its checks, its changes, and the findings that would follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from outages.plans import selectors
from outages.plans.advice.changes import Change, changes_of
from outages.plans.compliance import Finding
from outages.plans.models import PlanKind, Shortfall
from outages.plans.reading import evaluations
from outages.plans.services.filing import preview_plan
from outages.plans.validation import Filing
from outages.platform.accounts.actors import Actor
from outages.platform.checks import Check
from outages.tariff.months import Month
from outages.tariff.steps import ZERO

_UNSOUND = ("dates", "overlap", "other_sc", "period_over")
"""Rows that fail these say nothing that could be tested."""
_TRENDS = ("new", "larger", "smaller", "cured", "unchanged")


@dataclass(frozen=True)
class Shift:
    """A deficiency or a mismatch, without the plan and with it."""

    month: Month
    finding: Finding
    before_mw: Decimal
    after_mw: Decimal

    @property
    def trend(self) -> str:
        if self.after_mw > self.before_mw:
            return "larger" if self.before_mw else "new"
        if self.after_mw < self.before_mw:
            return "smaller" if self.after_mw else "cured"
        return "unchanged"

    @property
    def is_worse(self) -> bool:
        return self.after_mw > self.before_mw

    @property
    def title(self) -> str:
        each = self.finding
        noun = Shortfall(each.kind).label + ("" if each.resource else " deficiency")
        where = (
            f" on {each.resource}"
            if each.resource
            else f" in {each.tac_area}" * bool(each.tac_area)
        )
        return f"{noun} of {each.lse}{where}, {self.month.label}"


@dataclass(frozen=True)
class Effect:
    checks: list[Check]
    changes: Sequence[Change] = ()
    shifts: Sequence[Shift] = ()
    is_tested: bool = False

    @property
    def faults(self) -> list[Check]:
        return [each for each in self.checks if not each.passed]

    @property
    def is_refused(self) -> bool:
        return any(each.blocks for each in self.checks)

    @property
    def adds_mismatch(self) -> bool:
        return any(e.is_worse and e.finding.kind == Shortfall.MISMATCH for e in self.shifts)

    @property
    def needs_a_look(self) -> bool:
        """A mismatch alone does not: one of the two plans has to be filed first."""
        short = (each for each in self.shifts if each.finding.kind != Shortfall.MISMATCH)
        return any(each.is_large for each in self.changes) or any(each.is_worse for each in short)


def effect_of(*, actor: Actor, now: datetime, filing: Filing) -> Effect:
    checks = preview_plan(actor=actor, now=now, filing=filing)
    if any(each.blocks and each.code in _UNSOUND for each in checks):
        return Effect(checks)
    before, after = (_findings(actor, now, filing, each) for each in (None, filing))
    shifts = [
        Shift(key[0], each, *(side[key].mw if key in side else ZERO for side in (before, after)))
        for key, each in (before | after).items()
    ]
    if filing.kind == PlanKind.SUPPLY:  # Others' plans may be at fault.
        shifts = [each for each in shifts if each.trend != "unchanged" or each.finding.resource]
    shifts.sort(key=lambda each: _TRENDS.index(each.trend))
    return Effect(checks, changes_of(filing, now=now), shifts, is_tested=True)


def _findings(
    actor: Actor, now: datetime, filing: Filing, supposing: Filing | None
) -> dict[tuple[Month, object], Finding]:
    """Of another SC's LSE, a seller learns only where that LSE's plan differs from its own."""
    is_supply = filing.kind == PlanKind.SUPPLY
    own = set(selectors.parties_for(actor)) if is_supply else {filing.party}

    def is_shown(each: Finding, month: Month) -> bool:
        seller_id = each.resource and each.resource.on(month.first_date).sc_id
        is_sellers = each.kind == Shortfall.MISMATCH and seller_id == filing.party.pk
        return each.lse in own or is_sellers

    return {
        (evaluation.month, (each.lse, each.kind, each.tac_area, each.resource)): each
        for evaluation in evaluations(filing.period, now=now, supposing=supposing)
        for each in evaluation.findings
        if is_shown(each, evaluation.month)
    }
