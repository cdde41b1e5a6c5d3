"""The rules of filing and approving an outage (9.3.1.3.3, 9.3.10), as pure functions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from outages.platform.checks import Check, Severity
from outages.platform.clock import DAY, date_text, market_date, time_text
from outages.platform.units import count_text, mw_text
from outages.requests.models import Kind, nature_label
from outages.tariff.calendar import market_days_between
from outages.tariff.months import Month
from outages.tariff.parameters import Values


@dataclass(frozen=True, kw_only=True)
class Filing:
    """What an SC states about an outage. Instants are whole UTC seconds."""

    kind: str
    nature_of_work: str
    start_at: datetime
    end_at: datetime
    curtailment_mw: Decimal
    description: str = ""
    discovered_at: datetime | None = None
    immediate_repair: bool = False


def filing_checks(
    filing: Filing, *, pmax_mw: Decimal, received_at: datetime, values: Values
) -> list[Check]:
    """Every check at filing. A broken window also says which kinds are still open."""
    checks = [
        check_period(filing.start_at, filing.end_at),
        _check_size(filing, pmax_mw),
        _check_nature(filing, values),
    ]
    if filing.kind not in WINDOWS:
        message = f"Only these kinds can be filed: {', '.join(WINDOWS)}."
        return [
            *checks,
            Check(code="kind", section="", passed=False, message=message, field="kind"),
        ]
    still_open = ", ".join(open_kinds(filing, received_at=received_at, values=values)) or "none"
    for check in WINDOWS[filing.kind](filing, received_at, values):
        hint = f" Kinds still open for these dates: {still_open}."
        closed = check.blocks and check.field == "start"
        checks.append(replace(check, message=check.message + hint) if closed else check)
    return checks


def open_kinds(filing: Filing, *, received_at: datetime, values: Values) -> list[str]:
    return [
        kind
        for kind, window in WINDOWS.items()
        if not any(check.blocks for check in window(filing, received_at, values))
    ]


def check_period(start_at: datetime, end_at: datetime) -> Check:
    passed = end_at > start_at
    message = "The end is after the start." if passed else "The end must be after the start."
    return Check(code="period", section="", passed=passed, message=message, field="end")


def _check_size(filing: Filing, pmax_mw: Decimal) -> Check:
    passed = 0 < filing.curtailment_mw <= pmax_mw
    lost, pmax = mw_text(filing.curtailment_mw), mw_text(pmax_mw)
    return Check(
        code="curtailment",
        section="",
        passed=passed,
        message=f"{lost} is within the PMax of {pmax}."
        if passed
        else f"The MW lost must be above 0 and at most the PMax of {pmax}; this is {lost}.",
        field="curtailment_mw",
    )


def _check_nature(filing: Filing, values: Values) -> Check:
    passed = filing.nature_of_work in values.codes("natures_of_work")
    return Check(
        code="nature_of_work",
        section="40.9.3.5(c)",
        passed=passed,
        message=f"{nature_label(filing.nature_of_work)} is one of CAISO's natures of work."
        if passed
        else f"{filing.nature_of_work!r} is not one of CAISO's natures of work.",
        field="nature_of_work",
    )


def discovery_time(filing: Filing, received_at: datetime) -> datetime:
    """With none stated, an outage that has begun is taken as discovered when it began."""
    return filing.discovered_at or min(filing.start_at, received_at.replace(microsecond=0))


def _forced_window(filing: Filing, received_at: datetime, values: Values) -> list[Check]:
    delay = received_at.replace(microsecond=0) - discovery_time(filing, received_at)
    if delay < timedelta(0):
        message = "The time of discovery cannot be in the future."
        return [
            Check(
                code="discovery", section="", passed=False, message=message, field="discovered_at"
            )
        ]
    allowed = values.whole("forced_report_minutes")
    minutes = -(-delay // timedelta(minutes=1))
    late = "" if minutes <= allowed else " A late report is accepted, and flagged for review."
    return [
        Check(
            code="reported_in_time",
            section="9.3.10.3.1",
            passed=not late,
            severity=Severity.FLAG,
            message=f"Due within {allowed} minutes of discovery; this took {minutes:,}.{late}",
        )
    ]


def _maintenance_window(filing: Filing, received_at: datetime, values: Values) -> list[Check]:
    month = Month.of(filing.start_at)
    ahead, needed = values.whole("window_opens_days"), values.whole("minimum_notice_days")
    opens_date = month.first_date - ahead * DAY
    notice = market_days_between(received_at, filing.start_at)
    gives = count_text(notice, "day") if notice > 0 else "none"
    return [
        Check(
            code="window_open",
            section="9.3.1.3.3.2(b)",
            passed=market_date(received_at) >= opens_date,
            message=f"Requests for {month.label} are taken from {date_text(opens_date)}, "
            f"{ahead} days before the month.",
            field="start",
        ),
        Check(
            code="minimum_notice",
            section="9.3.1.3.3.2(b)",
            passed=notice >= needed,
            message=f"Needs {needed} days' notice; this gives {gives}.",
            field="start",
        ),
    ]


WINDOWS: dict[str, Callable[[Filing, datetime, Values], list[Check]]] = {
    Kind.FORCED: _forced_window,
    Kind.WITHOUT_REPLACEMENT: _maintenance_window,
}
"""The kinds that an SC can file, each with its timing rules."""


def earliest_approval_date(start_at: datetime, values: Values) -> date:
    return Month.of(start_at).first_date - values.whole("earliest_approval_days") * DAY


def approval_checks(
    start_at: datetime, *, out_of_turn: bool, reason: str, now: datetime, values: Values
) -> list[Check]:
    from_date = earliest_approval_date(start_at, values)
    return [
        Check(
            code="earliest_approval",
            section="9.3.1.3.3.2(c)(3)",
            passed=market_date(now) >= from_date,
            message=f"May be approved from {date_text(from_date)}, "
            f"{values.whole('earliest_approval_days')} days before the RA month.",
        ),
        Check(
            code="before_start",
            section="9.3.1.3.3.2(c)",
            passed=now < start_at,
            message=f"Must be approved before it starts, on {time_text(start_at)}.",
        ),
        check_order(out_of_turn=out_of_turn, reason=reason),
        Check(
            code="enough_ra",
            section="9.3.1.3.3.2(c)(2)",
            passed=False,
            severity=Severity.NOTE,
            message="No RA requirement is on file, so whether enough RA is left is the "
            "coordinator's judgement.",
        ),
    ]


def check_order(*, out_of_turn: bool, reason: str) -> Check:
    """The SC reads this on its own record, so it names no other SC's request."""
    if not out_of_turn:
        message = "No earlier request of this kind is waiting for the same days."
    elif reason:
        message = "Decided ahead of an earlier request for the same days, with a reason."
    else:
        message = "An earlier request for the same days is waiting. Deciding first needs a reason."
    return Check(
        code="order_of_receipt",
        section="9.3.1.3.3.2(c)(1)",
        passed=not out_of_turn,
        severity=Severity.FLAG if reason else Severity.BLOCK,
        message=message,
        field="reason",
    )
