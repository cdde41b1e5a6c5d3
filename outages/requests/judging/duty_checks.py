"""What a planned outage's checklists say of its substitutes, at filing and at approval."""

from collections.abc import Sequence
from datetime import datetime

from outages.platform.checks import Check, Severity
from outages.platform.clock import OPEN_END, SECOND, date_text, market_date
from outages.platform.units import mw_text
from outages.requests.judging.duties import Deadline, Owed, deadlines_of, foreseen, owed_by, owed_if
from outages.requests.judging.elapsed_time import months_of
from outages.requests.judging.proposals import Proposal
from outages.requests.models import Outage
from outages.requests.rules import deadlines
from outages.requests.rules.kinds import MANUAL
from outages.tariff.months import Month

_SECTION, _SHARE_SECTION = f"{MANUAL} 9.2.2.1", f"{MANUAL} 9.2.2.2"


def _note(code: str, message: str, section: str = _SECTION) -> Check:
    return Check(code=code, section=section, passed=False, severity=Severity.NOTE, message=message)


def filing_checks(
    proposal: Proposal, *, now: datetime, outage: Outage | None = None
) -> list[Check]:
    """They stop nothing: substitutes are asked for once it is filed."""
    if proposal.duty_waived:
        message = "By its nature of work, or as an import's, it needs no substitute."
        return [Check(code="substitutes", section=f"{MANUAL} 9.2.1", passed=True, message=message)]
    if (owed := owed_if(proposal, outage)) is None:
        return []
    unmet = foreseen(owed, now=now, outage=None if proposal.kept else outage)
    notes = _deadline_notes(unmet, proposal.filing.start_at)
    return [*(notes or [_check_covered(owed, OPEN_END)]), *_share_notes(owed)]


def change_checks(proposal: Proposal, outage: Outage, *, now: datetime) -> list[Check]:
    """Cover lies within an outage, so a change is approved first and held to a deadline after."""
    checks, start_at = filing_checks(proposal, now=now, outage=outage), proposal.filing.start_at
    if not (owed := owed_if(proposal, outage)) or not (short := owed.short.trimmed()):
        return checks
    if deadlines.substitutes_due_at(Month.of(start_at), now) < start_at:
        return checks
    message = (
        f"It would begin before its substitutes were due, and up to {mw_text(short.highest_mw)} "
        "has none. It is too late to approve."
    )
    return [Check(code="substitutes", section=_SECTION, passed=False, message=message)]


def _deadline_notes(unmet: Sequence[Deadline], start_at: datetime) -> list[Check]:
    return [
        _note(
            "conditional", e.warning(start_at), _SHARE_SECTION if e.duty.is_statement else _SECTION
        )
        for e in unmet
    ]


def _share_notes(owed: Owed) -> list[Check]:
    if owed.unavoidable_mw is None:
        return []
    message = (
        f"Up to {mw_text(owed.unavoidable_mw)} falls on RA, more than is stated: the unit "
        "cannot give the RA that it has sold."
    )
    return [_note("ra_share", message, _SHARE_SECTION)]


def approval_checks(outage: Outage, *, now: datetime) -> list[Check]:
    """Its first month must be covered, and each later one that is already assessed."""
    owed, months = owed_by(outage), months_of(outage.start_at, outage.end_at)
    opened = (month for month in months if deadlines.first_assessment_at(month) <= now)
    until_at = max(opened, default=months[0]).end_at
    unmet = deadlines_of(owed, outage.duties.all())
    later = [e for e in unmet if e.duty.month.start_at >= until_at and not e.duty.is_statement]
    checks = [_check_covered(owed, until_at), *_deadline_notes(later, outage.start_at)]
    if owed.unshared:
        message = "Its resource supports an export, so its SC must say how many MW fall on RA."
        checks.append(Check(code="ra_share", section=_SHARE_SECTION, passed=False, message=message))
    return checks + _share_notes(owed)


def lacks_substitutes(outage: Outage, *, now: datetime) -> bool:
    """So that it cannot be approved yet. It goes by the next deadline, and reads no ledger."""
    unopened = (
        deadlines.substitutes_due_at(month, now)
        for month in months_of(outage.start_at, outage.end_at)[1:]
        if deadlines.first_assessment_at(month) > now
    )
    return outage.condition_due_at is not None and outage.condition_due_at not in unopened


def _check_covered(owed: Owed, until_at: datetime) -> Check:
    gaps = [span for span in owed.short.spans() if span[2] and span[0] < until_at]
    if gaps:
        first, _, mw = max(gaps, key=lambda span: span[2])
        message = (
            f"Up to {mw_text(mw)} of the RA that it takes away has no approved substitute, as on "
            f"{date_text(market_date(first))}."
        )
    elif owed.short.highest_mw:
        message = f"It lacks no substitute through {Month.of(until_at - SECOND).label}."
    elif owed.duty.highest_mw:
        message = (
            f"All the RA that it takes away, up to {mw_text(owed.duty.highest_mw)}, is covered."
        )
    else:
        message = "It needs no substitute for the RA that is now on file."
    severity = Severity.NOTE if until_at == OPEN_END else Severity.BLOCK
    return Check(
        code="substitutes", section=_SECTION, passed=not gaps, severity=severity, message=message
    )
