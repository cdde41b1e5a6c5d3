"""What a coordinator's approval needs, beyond their judgement of system conditions."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from outages.platform.checks import Check, Severity
from outages.platform.clock import DAY, date_text, market_date, time_text
from outages.platform.units import count_text, mw_text
from outages.requests.models import Kind
from outages.requests.rules.filing import Filing
from outages.requests.rules.kinds import PROPOSAL, TERMS, Terms
from outages.tariff.months import Month
from outages.tariff.parameters import Values


@dataclass(frozen=True)
class HeadroomDay:
    """The system's RA at its lowest on one day, as things stand and with a request approved."""

    date: date
    required_mw: Decimal | None
    available_mw: Decimal
    available_after_mw: Decimal
    is_affected: bool = False
    """Whether the request takes RA away on this day."""

    @property
    def headroom_mw(self) -> Decimal | None:
        return None if self.required_mw is None else self.available_mw - self.required_mw

    @property
    def headroom_after_mw(self) -> Decimal | None:
        return None if self.required_mw is None else self.available_after_mw - self.required_mw


def earliest_approval_date(start_at: datetime, values: Values) -> date:
    return Month.of(start_at).first_date - values.whole("earliest_approval_days") * DAY


def _section(terms: Terms, clause: str) -> str:
    """Only the four kinds of 9.3.1.3.3 have numbered clauses on approval."""
    section = terms.section
    return section + clause if section.startswith("9.3.1.3.3") else section


def approval_checks(
    start_at: datetime,
    *,
    out_of_turn: bool,
    reason: str,
    now: datetime,
    values: Values,
    kind: str = Kind.WITHOUT_REPLACEMENT,
    days: Sequence[HeadroomDay] | None = None,
    terms: Terms | None = None,
    due_at: datetime | None = None,
) -> list[Check]:
    """`terms` are those of the request's edition, if that sets others for the kind.

    `due_at` is when a change first departs from what was approved, which may be before its start.
    """
    checks, terms = [], terms or TERMS[kind]
    deadline = f"Must be approved before it starts, on {time_text(start_at)}."
    if due_at and due_at != start_at:
        deadline = f"Decide by {time_text(due_at)}, when it first differs from what was approved."
    if kind == Kind.WITHOUT_REPLACEMENT:
        from_date = earliest_approval_date(start_at, values)
        checks.append(
            Check(
                code="earliest_approval",
                section=_section(terms, "(c)(3)"),
                passed=market_date(now) >= from_date,
                message=f"May be approved from {date_text(from_date)}, "
                f"{values.whole('earliest_approval_days')} days before the RA month.",
            )
        )
    checks += [
        Check(
            code="before_start",
            section=_section(terms, "(c)"),
            passed=now < start_at,
            message=deadline,
        ),
        check_order(out_of_turn=out_of_turn, reason=reason, terms=terms),
    ]
    if terms.needs_headroom:
        checks.append(_check_enough_ra(days, _section(terms, "(c)(2)")))
    return checks


def check_order(
    *,
    out_of_turn: bool,
    reason: str,
    kind: str = Kind.WITHOUT_REPLACEMENT,
    terms: Terms | None = None,
) -> Check:
    """The SC reads this on its own record, so it names no other SC's request."""
    terms = terms or TERMS[kind]
    other = "earlier or higher-priority request" if terms.priority else "earlier request"
    if not out_of_turn:
        which = other if terms.priority else f"{other} of this kind"
        message = f"No {which} is waiting for the same days."
    elif reason:
        message = f"Decided ahead of an {other} for the same days, with a reason."
    else:
        message = f"An {other} for the same days is waiting. Deciding first needs a reason."
    return Check(
        code="order_of_receipt",
        section=_section(terms, "(c)(1)"),
        passed=not out_of_turn,
        severity=Severity.FLAG if reason else Severity.BLOCK,
        message=message,
        field="reason",
    )


def _check_enough_ra(days: Sequence[HeadroomDay] | None, section: str) -> Check:
    def check(message: str, *, passed: bool, severity: Severity = Severity.BLOCK) -> Check:
        return Check(
            code="enough_ra", section=section, passed=passed, severity=severity, message=message
        )

    affected = [day for day in days or () if day.is_affected]
    if days is not None and not affected:
        return check("It takes no RA away, so it cannot leave the system short.", passed=True)
    left = [(day.headroom_after_mw, day.date) for day in affected]
    known = [(mw, day) for mw, day in left if mw is not None]
    lowest_mw, lowest_date = min(known, default=(Decimal(0), date.min))
    if lowest_mw < 0:
        short_days = count_text(sum(mw < 0 for mw, _ in known), "day")
        return check(
            f"It would leave the system short of RA on {short_days}, "
            f"by up to {mw_text(-lowest_mw)} on {date_text(lowest_date)}.",
            passed=False,
        )
    if known and len(known) == len(left):
        return check(
            f"Enough RA is left on each day. The least is {mw_text(lowest_mw)} above the "
            f"requirement, on {date_text(lowest_date)}.",
            passed=True,
        )
    months = ", ".join(dict.fromkeys(Month.of(day).label for mw, day in left if mw is None))
    return check(
        f"No RA requirement is on file{f' for {months}' if known else ''}, so whether enough RA "
        "is left is the coordinator's judgement.",
        passed=False,
        severity=Severity.NOTE,
    )


def check_immediate_repair(filing: Filing, values: Values) -> Check:
    days = values.whole("immediate_repair_days")
    return Check(
        code="immediate_repair",
        section="9.3.1.3.3.4(c)(3)",
        passed=filing.immediate_repair,
        message=f"At {days} days' notice or less, approval needs repairs that cannot wait. "
        f"The request {'states' if filing.immediate_repair else 'does not state'} that.",
        field="immediate_repair",
    )


def check_no_conflict(*, outranked: bool) -> Check:
    return Check(
        code="priority",
        section=PROPOSAL,
        passed=not outranked,
        message=f"{'An' if outranked else 'No'} outage of a higher priority is filed on this "
        "resource for the same time.",
    )
