"""The named result of one rule. Forms, the API, checklists and the audit trail all show these."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from outages.platform.errors import Problem, Refusal, RuleBroken


class Severity(StrEnum):
    """What it means when a check does not pass."""

    BLOCK = "block"  # The action is refused.
    FLAG = "flag"  # The action goes ahead, marked for a person to review.
    NOTE = "note"  # The product cannot tell, and leaves it to a person.


@dataclass(frozen=True, kw_only=True)
class Check:
    code: str
    section: str
    passed: bool
    message: str
    field: str | None = None
    severity: Severity = Severity.BLOCK

    @property
    def blocks(self) -> bool:
        return not self.passed and self.severity == Severity.BLOCK

    @property
    def needs_reason(self) -> bool:
        """It blocks only until a reason is given."""
        return self.blocks and self.field == "reason"

    @property
    def flags(self) -> bool:
        return not self.passed and self.severity == Severity.FLAG


def enforce(checks: Iterable[Check], refusal: type[Refusal] = RuleBroken) -> None:
    """Refuse with every blocking check at once."""
    problems = [
        Problem(check.code, check.message, check.field, check.section or None)
        for check in checks
        if check.blocks
    ]
    if problems:
        raise refusal(problems)
