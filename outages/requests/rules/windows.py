"""When each kind may be filed: its checks, and the first and last moments that pass them."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Protocol

from outages.platform.checks import Check
from outages.platform.clock import (
    DAY,
    HOUR,
    SECOND,
    date_text,
    market_date,
    time_text,
    wall_clock,
)
from outages.platform.units import count_text
from outages.requests.kinds import PROPOSAL, kinds_in_force
from outages.requests.models import Kind, Link
from outages.requests.rules import deadlines, reporting
from outages.requests.rules.filing import Facts, Filing, end_checks, refusal
from outages.tariff.calendar import market_days_between, next_on_peak
from outages.tariff.months import Month
from outages.tariff.parameters import Values


class Window(Protocol):
    def __call__(
        self, filing: Filing, received_at: datetime, values: Values, facts: Facts = ...
    ) -> list[Check]: ...


def _check_notice(filing: Filing, received_at: datetime, values: Values, section: str) -> Check:
    needed = values.whole("minimum_notice_days")
    notice = market_days_between(received_at, filing.start_at)
    gives = count_text(notice, "day") if notice > 0 else "none"
    return Check(
        code="minimum_notice",
        section=section,
        passed=notice >= needed,
        message=f"Needs {needed} days' notice; this gives {gives}.",
        field="start",
    )


def _check_not_begun(filing: Filing, received_at: datetime, section: str) -> Check:
    passed = received_at < filing.start_at
    return Check(
        code="not_begun",
        section=section,
        passed=passed,
        message="It has not begun." if passed else "It must be filed before it begins.",
        field="start",
    )


def _maintenance(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts(), *, section: str
) -> list[Check]:
    opens_date = deadlines.window_opens_date(filing.start_at, values)
    return [
        Check(
            code="window_open",
            section=section,
            passed=market_date(received_at) >= opens_date,
            message=f"Requests for {Month.of(filing.start_at).label} are taken from "
            f"{date_text(opens_date)}, {values.whole('window_opens_days')} days before the month.",
            field="start",
        ),
        _check_notice(filing, received_at, values, section),
    ]


def _planned_maintenance(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    month, section = Month.of(filing.start_at), "40.9.3.4(a)(1)"
    last_date = deadlines.showing_date(month, values)
    early = market_date(received_at) <= last_date
    if not early and not facts.has_ra:
        check = _check_notice(filing, received_at, values, section)
        return [replace(check, message=f"The unit has no RA in this period. {check.message}")]
    message = (
        f"For a unit with RA in {month.label} it {'is' if early else 'was'} due by "
        f"{date_text(last_date)}, {values.whole('showing_days')} days before the month."
    )
    return [
        Check(code="before_showing", section=section, passed=early, message=message, field="start")
    ]


def _off_peak(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    section, peak_at = "9.3.1.3.3.3(b)", next_on_peak(filing.start_at, values)
    passed = filing.end_at <= peak_at
    if peak_at == filing.start_at:
        message = f"It must start off-peak. On-peak is {values.text('on_peak_hours')} on workdays"
    else:
        message = f"It {'ends' if passed else 'must end'} by on-peak, {time_text(peak_at)}"
    stretch = Check(
        code="off_peak",
        section=section,
        passed=passed,
        message=f"{message}{values.caveat('on_peak_hours')}.",
        field="start" if peak_at == filing.start_at else "end",
    )
    return [*_maintenance(filing, received_at, values, section=section), stretch]


def _short_notice(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    section = "9.3.1.3.3.4(b)"
    days, hours = values.whole("short_notice_days"), values.whole("short_notice_hours")
    notice = market_days_between(received_at, filing.start_at)
    limit_at = filing.start_at + hours * HOUR
    checks = [
        Check(
            code="maximum_notice",
            section=section,
            passed=notice <= days,
            message=f"Taken at most {days} days before the start; this is {max(notice, 0)}.",
            field="start",
        ),
        _check_not_begun(filing, received_at, section),
        Check(
            code="maximum_length",
            section=section,
            passed=filing.end_at <= limit_at,
            message=f"It may last {hours} hours, until {time_text(limit_at)}.",
            field="end",
        ),
    ]
    if filing.link == Link.CONVERSION and filing.follows and filing.follows.start_at <= received_at:
        message = "The outage has already begun as a forced one."
        checks.append(refusal("not_begun", message, field="kind", section=section))
    return checks


def _planned(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    received_at = received_at.replace(microsecond=0)
    closes_at, study = deadlines.mid_range_closes_at(filing.start_at, values), "mid"
    if received_at > closes_at:
        closes_at, study = deadlines.short_range_closes_at(filing.start_at, values), "short"
    passed = received_at <= closes_at
    return [
        Check(
            code="study_deadline",
            section=PROPOSAL,
            passed=passed,
            message=f"The {study}-range study {'closes' if passed else 'closed'} on "
            f"{time_text(closes_at)}.",
            field="start",
        )
    ]


def _opportunity(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    closes_at = deadlines.short_range_closes_at(filing.start_at, values)
    missed = Check(
        code="study_missed",
        section=PROPOSAL,
        passed=received_at.replace(microsecond=0) > closes_at,
        message=f"Taken only after the short-range study closes, on {time_text(closes_at)}.",
        field="start",
    )
    return [missed, _check_not_begun(filing, received_at, PROPOSAL)]


def _urgent(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    return [_check_not_begun(filing, received_at, PROPOSAL)]


def _any_time(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    return []


WINDOWS: dict[str, Window] = {
    Kind.FORCED: reporting.forced_window,
    Kind.PLANNED_MAINTENANCE: _planned_maintenance,
    Kind.OFF_PEAK: _off_peak,
    Kind.WITHOUT_REPLACEMENT: partial(_maintenance, section="9.3.1.3.3.2(b)"),
    Kind.WITH_REPLACEMENT: partial(_maintenance, section="9.3.1.3.3.1(b)"),
    Kind.SHORT_NOTICE: _short_notice,
    Kind.PLANNED: _planned,
    Kind.OPPORTUNITY: _opportunity,
    Kind.URGENT: _urgent,
    Kind.INFORMATIONAL: _any_time,
}
"""The kinds that an SC can file, each with its timing rules."""


def obstacles(filing: Filing, received_at: datetime, values: Values, facts: Facts) -> list[Check]:
    """What closes the filing's kind for its dates."""
    checks = WINDOWS[filing.kind](filing, received_at, values, facts)
    return [check for check in (*end_checks(filing), *checks) if check.blocks]


def open_kinds(
    filing: Filing, *, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[str]:
    """The kinds under which these dates and MW could be filed."""
    return [
        kind
        for kind in kinds_in_force(values)
        if not obstacles(replace(filing, kind=kind), received_at, values, facts)
        and (kind == Kind.INFORMATIONAL) != any(filing.levels_mw)
    ]


@dataclass(frozen=True)
class Bounds:
    opens_at: datetime | None = None
    last_at: datetime | None = None
    """For a forced outage, the last moment before it is flagged as late."""


def bounds(filing: Filing, received_at: datetime, values: Values, facts: Facts) -> Bounds:
    start_at = filing.start_at
    match filing.kind:
        case Kind.FORCED:
            known_at = reporting.discovery_time(filing, received_at)
            return Bounds(None, reporting.report_due_at(known_at, facts.pmax_mw, values))
        case Kind.PLANNED_MAINTENANCE:
            last_at = deadlines.last_second(deadlines.showing_date(Month.of(start_at), values))
            notice_at = deadlines.notice_closes_at(start_at, values)
            return Bounds(None, last_at if facts.has_ra else max(last_at, notice_at))
        case Kind.OFF_PEAK | Kind.WITHOUT_REPLACEMENT | Kind.WITH_REPLACEMENT:
            opens_at = wall_clock(deadlines.window_opens_date(start_at, values))
            return Bounds(opens_at, deadlines.notice_closes_at(start_at, values))
        case Kind.SHORT_NOTICE:
            opens_date = market_date(start_at) - values.whole("short_notice_days") * DAY
            return Bounds(wall_clock(opens_date), start_at - SECOND)
        case Kind.PLANNED:
            return Bounds(None, deadlines.short_range_closes_at(start_at, values))
        case Kind.OPPORTUNITY:
            opens_at = deadlines.short_range_closes_at(start_at, values) + SECOND
            return Bounds(opens_at, start_at - SECOND)
        case Kind.URGENT:
            return Bounds(None, start_at - SECOND)
    return Bounds()


def is_excused_by_notice(filing: Filing, received_at: datetime, values: Values) -> bool:
    """Whether it falls in the shorter of short notice's two bands (9.3.1.3.3.4(c)(3))."""
    notice = market_days_between(received_at, filing.start_at)
    return filing.kind == Kind.SHORT_NOTICE and notice <= values.whole("immediate_repair_days")
