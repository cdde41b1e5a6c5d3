"""Decisions that staff made out of turn, against a failed check, or on a late correction."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit.models import Entry
from outages.platform.audit.selectors import entries_for
from outages.platform.checks import Check
from outages.platform.clock import wall_clock
from outages.requests.services.decisions import OUT_OF_TURN, PASSED_OVER

KINDS = {
    "out_of_turn": "Out of turn",
    "failed_check": "Against a failed check",
    "late_correction": "On a late correction",
}
_KIND_OF = {
    OUT_OF_TURN: "out_of_turn",
    "recode_in_time": "late_correction",
    "restatement": "late_correction",
}
_DECIDERS = (Role.COORDINATOR, Role.SETTLEMENT, Role.ADMIN)


@dataclass(frozen=True)
class Decision:
    """One that overrode several checks is listed once for each."""

    entry: Entry
    kind: str
    check: Check
    passed: list[dict[str, Any]] | None
    """The type, ID and label of each request that it went ahead of, if the trail has them."""

    @property
    def kind_label(self) -> str:
        return KINDS[self.kind]


def exceptional_decisions(
    actor: Actor,
    *,
    person: str = "",
    kind: str = "",
    first_day: date | None = None,
    last_day: date | None = None,
) -> list[Decision]:
    """The latest first."""
    entries = entries_for(actor).filter(role__in=_DECIDERS)
    if person:
        entries = entries.filter(actor=person)
    if first_day:
        entries = entries.filter(at__gte=wall_clock(first_day))
    if last_day:
        entries = entries.filter(at__lt=wall_clock(last_day, 24))
    named = entries.filter(record_type="user", action=PASSED_OVER).values_list("after", flat=True)
    passed = {each["decision"]: each["passed"] for each in named}
    # Units that are not at one bus are approved on a reason, which flags nothing.
    marked = Q(flagged=True) | Q(record_type="prequalification", action="approved")
    found = [
        Decision(entry, each, check, passed.get(entry.id) if check.code == OUT_OF_TURN else [])
        for entry in entries.filter(marked).defer("before", "after")
        for check in _overridden(entry)
        if (each := _KIND_OF.get(check.code, "failed_check"))
    ]
    return [each for each in found if kind in ("", each.kind)]


def _overridden(entry: Entry) -> list[Check]:
    """A denial goes with the checks that failed, and can only be out of turn."""
    unmet = (check for each in entry.checks if not (check := Check(**each)).passed)
    if entry.action == "denied":
        return [each for each in unmet if each.code == OUT_OF_TURN and each.flags]
    return [each for each in unmet if each.flags or each.field == "reason"]
