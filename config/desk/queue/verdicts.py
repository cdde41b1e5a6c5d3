"""Whether each waiting request could be approved as things stand."""

from dataclasses import dataclass
from datetime import datetime

from config.desk.queue.items import Item, Waiting
from outages.platform.checks import Check
from outages.requests.judging import assessment, elapsed_time
from outages.requests.models import Change, Correction, Outage
from outages.requests.rules.corrections import correction_checks
from substitution.judging.assessment import assess_approval as assess_cover
from substitution.models import Substitution
from substitution.prequalification import rules as prequalifications


@dataclass(frozen=True)
class Verdict:
    item: Item
    obstacles: list[Check]
    """Those that no reason overcomes are first."""

    @property
    def outcome(self) -> str:
        if not self.obstacles:
            return "passes"
        return "needs_reason" if self.obstacles[0].needs_reason else "fails"


def verdict_on(item: Item, *, now: datetime) -> Verdict:
    blocking = (each for each in _checks(item.record, now) if each.blocks)
    return Verdict(item, sorted(blocking, key=lambda each: each.needs_reason))


def _checks(record: Waiting, now: datetime) -> list[Check]:
    """The same that its page shows."""
    match record:
        case Outage() | Change():
            return assessment.assess_approval(record, now=now).checks
        case Substitution():
            return assess_cover(record, now=now).full_checks
        case Correction():
            return correction_checks(
                record, due_at=elapsed_time.recode_due_at(record.outage), reason=""
            )
    return prequalifications.approval_checks(record, now=now)
