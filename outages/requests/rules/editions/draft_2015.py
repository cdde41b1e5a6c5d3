"""The tariff's draft of 2015 (9.3.1.3.3), which is the default."""

from dataclasses import replace
from datetime import datetime
from functools import partial

from outages.platform.checks import Check
from outages.platform.clock import date_text, market_date, wall_clock
from outages.requests.models import Kind
from outages.requests.rules import deadlines
from outages.requests.rules.editions import shared
from outages.requests.rules.editions.cover import CoverRules
from outages.requests.rules.editions.shape import Bounds, Edition, PlanRules, Timing
from outages.requests.rules.filing import Facts, Filing
from outages.requests.rules.kinds import kinds_of
from outages.tariff.models import Standing
from outages.tariff.months import Month
from outages.tariff.parameters import Values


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
        shared.check_notice(filing, received_at, values, section),
    ]


def _maintenance_bounds(
    filing: Filing, received_at: datetime, values: Values, facts: Facts
) -> Bounds:
    opens_at = wall_clock(deadlines.window_opens_date(filing.start_at, values))
    return Bounds(opens_at, deadlines.notice_closes_at(filing.start_at, values))


def _planned_maintenance(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    month, section = Month.of(filing.start_at), "40.9.3.4(a)(1)"
    last_date = deadlines.showing_date(month, values)
    early = market_date(received_at) <= last_date
    if not early and not facts.has_ra:
        check = shared.check_notice(filing, received_at, values, section)
        return [replace(check, message=f"The unit has no RA in this period. {check.message}")]
    message = (
        f"For a unit with RA in {month.label} it {'is' if early else 'was'} due by "
        f"{date_text(last_date)}, {values.whole('showing_days')} days before the month."
    )
    return [
        Check(code="before_showing", section=section, passed=early, message=message, field="start")
    ]


def _planned_maintenance_bounds(
    filing: Filing, received_at: datetime, values: Values, facts: Facts
) -> Bounds:
    last_at = deadlines.last_second(deadlines.showing_date(Month.of(filing.start_at), values))
    notice_at = deadlines.notice_closes_at(filing.start_at, values)
    return Bounds(None, last_at if facts.has_ra else max(last_at, notice_at))


def _off_peak(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    in_window = _maintenance(filing, received_at, values, section="9.3.1.3.3.3(b)")
    return [*in_window, shared.check_off_peak(filing, values)]


def _in_window(section: str) -> Timing:
    return Timing(partial(_maintenance, section=section), _maintenance_bounds)


EDITION = Edition(
    code="2015",
    audience="For programs and studies that were built on it. It is the default.",
    standing=Standing.TARIFF,
    source="CAISO tariff",
    kinds=kinds_of("2015"),
    usual_kind=Kind.WITHOUT_REPLACEMENT,
    maintenance="Filed before the month's showing, or later with replacement or enough RA left.",
    timings={
        Kind.FORCED: shared.FORCED,
        Kind.PLANNED_MAINTENANCE: Timing(_planned_maintenance, _planned_maintenance_bounds),
        Kind.OFF_PEAK: Timing(_off_peak, _maintenance_bounds),
        Kind.WITHOUT_REPLACEMENT: _in_window("9.3.1.3.3.2(b)"),
        Kind.WITH_REPLACEMENT: _in_window("9.3.1.3.3.1(b)"),
        Kind.SHORT_NOTICE: shared.SHORT_NOTICE,
    },
    cover=CoverRules(),
    plans=PlanRules(notice_days="plan_notice_days", correction_days="plan_correction_days"),
)
