"""How soon a forced outage, and any later word on it, must be reported (9.3.10)."""

from datetime import datetime
from decimal import Decimal

from outages.fleet.models import Resource, most_mw
from outages.platform.checks import Check, Severity
from outages.platform.clock import HOUR, MINUTE, market_date, time_text
from outages.platform.units import count_text, mw_text
from outages.requests.rules.deadlines import last_second
from outages.requests.rules.filing import Facts, Filing, refusal
from outages.tariff.calendar import add_business_days
from outages.tariff.months import Month
from outages.tariff.parameters import Values
from outages.tariff.steps import Steps


def discovery_time(filing: Filing, received_at: datetime) -> datetime:
    """With none stated, an outage that has begun is taken as discovered when it began."""
    return filing.discovered_at or min(filing.start_at, received_at.replace(microsecond=0))


def size_of(unit: Resource) -> Decimal | None:
    """The PMax that sets when it reports. A non-resource-specific import has none."""
    return None if unit.non_resource_specific else most_mw(unit)


def _reports_monthly(pmax_mw: Decimal | None, values: Values) -> bool:
    return pmax_mw is not None and pmax_mw < values.number("monthly_report_below_pmax")


def report_due_at(known_at: datetime, pmax_mw: Decimal | None, values: Values) -> datetime:
    if _reports_monthly(pmax_mw, values):
        days = values.whole("monthly_report_business_days")
        return last_second(add_business_days(Month.of(known_at).last_date, days, values))
    return known_at + values.whole("forced_report_minutes") * MINUTE


def forced_window(
    filing: Filing, received_at: datetime, values: Values, facts: Facts = Facts()
) -> list[Check]:
    received_at = received_at.replace(microsecond=0)
    discovered_at = discovery_time(filing, received_at)
    if discovered_at > received_at:
        message = "The time of discovery cannot be in the future."
        return [refusal("discovery", message, field="discovered_at")]
    due_at = report_due_at(discovered_at, facts.reporting_pmax_mw, values)
    if _reports_monthly(facts.reporting_pmax_mw, values):
        small = mw_text(values.number("monthly_report_below_pmax"))
        section = "40.9.5 (2010)"
        message = (
            f"A unit under {small} may report monthly: by {time_text(due_at)}"
            f"{values.caveat('monthly_report_business_days')}."
        )
    else:
        section, minutes = "9.3.10.3.1", -((discovered_at - received_at) // MINUTE)
        allowed = values.whole("forced_report_minutes")
        message = f"Due within {allowed} minutes of discovery; this took {minutes:,}."
    late = " A late report is accepted, and flagged for review." if received_at > due_at else ""
    return [
        Check(
            code="reported_in_time",
            section=section,
            passed=not late,
            severity=Severity.FLAG,
            message=message + late,
        )
    ]


def first_difference(before: Steps, after: Steps) -> datetime | None:
    differences = (before.beyond(after), after.beyond(before))
    return min((each.times[0] for each in differences if each), default=None)


def restatement_checks(
    since: datetime | None, *, pmax_mw: Decimal | None, now: datetime, values: Values
) -> list[Check]:
    """For a change to the record from `since` on. Rewriting the past moves money, so it shows."""
    if since is None or since >= now.replace(microsecond=0):
        return []
    in_time = now.replace(microsecond=0) <= report_due_at(since, pmax_mw, values)
    verdict = "within the time to report" if in_time else "which is flagged as late"
    return [
        Check(
            code="restatement",
            section="9.3.10.6",
            passed=in_time,
            severity=Severity.FLAG,
            message=f"This changes the record from {time_text(since)}, {verdict}.",
        )
    ]


def extension_checks(
    old_end_at: datetime, new_end_at: datetime, *, now: datetime, values: Values
) -> list[Check]:
    if new_end_at <= old_end_at:
        return []
    hours = values.whole("review_extension_hours")
    passed = old_end_at - now >= hours * HOUR
    return [
        Check(
            code="extension_notice",
            section="9.3.10.6",
            passed=passed,
            severity=Severity.FLAG,
            message=f"Extended past {time_text(old_end_at)} with "
            f"{'at least' if passed else 'under'} {count_text(hours, 'hour')} of notice"
            f"{values.caveat('review_extension_hours', 'an assumed threshold')}.",
        )
    ]


def needs_explanation(resource: Resource, curve: Steps, values: Values) -> bool:
    """Whether the loss is both deep enough and, at that depth, unbroken for long enough."""
    resource = resource.at(curve.times[0])
    if resource.non_resource_specific:
        return True
    share_mw = resource.pmax_mw * values.number("explanation_share") / 100
    depth_mw = max(values.number("explanation_mw"), share_mw)
    length = values.whole("explanation_minutes") * MINUTE
    deep_spans = curve.at_most(depth_mw).spans()
    return any(mw == depth_mw and last - first >= length for first, last, mw in deep_spans)


def explanation_due_at(reported_at: datetime, values: Values) -> datetime:
    days = values.whole("explanation_business_days")
    return last_second(add_business_days(market_date(reported_at), days, values))
