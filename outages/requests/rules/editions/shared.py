"""The timing rules that more than one edition has."""

from datetime import datetime

from outages.platform.checks import Check
from outages.platform.clock import DAY, HOUR, SECOND, market_date, time_text, wall_clock
from outages.platform.units import count_text
from outages.requests.models import Link
from outages.requests.rules import reporting
from outages.requests.rules.editions.shape import Bounds, Timing
from outages.requests.rules.filing import Facts, Filing, refusal
from outages.tariff.calendar import market_days_between, next_on_peak
from outages.tariff.parameters import Values


def check_notice(
    filing: Filing,
    received_at: datetime,
    values: Values,
    section: str,
    name: str = "minimum_notice_days",
) -> Check:
    needed = values.whole(name)
    notice = market_days_between(received_at, filing.start_at)
    gives = count_text(notice, "day") if notice > 0 else "none"
    return Check(
        code="minimum_notice",
        section=section,
        passed=notice >= needed,
        message=f"Needs {needed} days' notice{values.caveat(name)}; this gives {gives}.",
        field="start",
    )


def check_not_begun(filing: Filing, received_at: datetime, section: str) -> Check:
    passed = received_at < filing.start_at
    return Check(
        code="not_begun",
        section=section,
        passed=passed,
        message="It has not begun." if passed else "It must be filed before it begins.",
        field="start",
    )


def check_off_peak(filing: Filing, values: Values) -> Check:
    peak_at = next_on_peak(filing.start_at, values)
    passed = filing.end_at <= peak_at
    if peak_at == filing.start_at:
        message = f"It must start off-peak. On-peak is {values.text('on_peak_hours')} on workdays"
    else:
        message = f"It {'ends' if passed else 'must end'} by on-peak, {time_text(peak_at)}"
    return Check(
        code="off_peak",
        section="9.3.1.3.3.3(b)",
        passed=passed,
        message=f"{message}{values.caveat('on_peak_hours')}.",
        field="start" if peak_at == filing.start_at else "end",
    )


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
        check_not_begun(filing, received_at, section),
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


def _short_notice_bounds(
    filing: Filing, received_at: datetime, values: Values, facts: Facts
) -> Bounds:
    opens_date = market_date(filing.start_at) - values.whole("short_notice_days") * DAY
    return Bounds(wall_clock(opens_date), filing.start_at - SECOND)


def _forced_bounds(filing: Filing, received_at: datetime, values: Values, facts: Facts) -> Bounds:
    known_at = reporting.discovery_time(filing, received_at)
    return Bounds(None, reporting.report_due_at(known_at, facts.reporting_pmax_mw, values))


FORCED = Timing(reporting.forced_window, _forced_bounds)
SHORT_NOTICE = Timing(_short_notice, _short_notice_bounds)
