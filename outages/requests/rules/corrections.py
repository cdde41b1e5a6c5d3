"""What a coordinator's acceptance of a correction needs, beyond their judgement of the facts."""

from datetime import datetime

from outages.platform.checks import Check, Severity
from outages.platform.clock import time_text
from outages.requests.models import Correction


def correction_checks(
    correction: Correction, *, due_at: datetime, reason: str | None
) -> list[Check]:
    """`reason` is the coordinator's, and None before there is a decision."""
    if not correction.nature_of_work:
        return []
    verdict = (
        "This one is late, so accepting it needs a reason"
        if correction.is_late
        else "This one is in time"
    )
    return [
        Check(
            code="recode_in_time",
            section="40.9.3.5(c)",
            passed=not correction.is_late,
            severity=Severity.BLOCK if reason == "" else Severity.FLAG,
            message=f"A recoding of the nature of work is due by {time_text(due_at)}. {verdict}.",
            field="reason",
        )
    ]
