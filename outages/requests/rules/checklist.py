"""Every check at filing that needs no more than the filing itself."""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from outages.platform.checks import Check, Severity
from outages.platform.units import count_text
from outages.requests.models import Kind
from outages.requests.rules import windows
from outages.requests.rules.approval import check_immediate_repair
from outages.requests.rules.editions import edition_in
from outages.requests.rules.filing import Facts, Filing, refusal, shape_checks
from outages.requests.rules.kinds import PROPOSAL
from outages.tariff.parameters import Values


def filing_checks(
    filing: Filing,
    *,
    pmax_mw: Decimal,
    received_at: datetime,
    values: Values,
    has_ra: bool = True,
    is_import: bool = False,
) -> list[Check]:
    checks = shape_checks(filing, pmax_mw=pmax_mw, values=values)
    if any(check.code in ("kind", "end_known") for check in checks):
        return checks
    facts = Facts(pmax_mw=pmax_mw, has_ra=has_ra, is_import=is_import)
    return checks + kind_checks(filing, received_at=received_at, values=values, facts=facts)


def kind_checks(
    filing: Filing, *, received_at: datetime, values: Values, facts: Facts
) -> list[Check]:
    """A broken window also says which kinds are still open."""
    if filing.kind in (edition := edition_in(values)).kinds:
        timing = windows.timing_checks(filing, received_at, values, facts)
    else:
        message = f"The edition in force, “{edition}”, has no such kind."
        timing = [refusal("kind", message, field="kind")]
    still_open = windows.open_kinds(filing, received_at=received_at, values=values, facts=facts)
    hint = f" Kinds still open for these dates: {', '.join(still_open) or 'none'}."
    checks = [
        replace(check, message=check.message + hint)
        if check.blocks and check.code != "discovery"
        else check
        for check in timing
    ]
    if windows.needs_immediate_repair(filing, received_at, values):
        checks.append(replace(check_immediate_repair(filing, values), severity=Severity.NOTE))
    if filing.kind == Kind.URGENT:
        checks.append(_check_justified(filing))
    if filing.kind == Kind.OPPORTUNITY:
        checks.append(_check_emergency_return(filing, values))
    return checks


def _check_justified(filing: Filing) -> Check:
    passed = bool(filing.description.strip())
    return Check(
        code="justification",
        section=PROPOSAL,
        passed=passed,
        message="The coordinator will read the description for why it is urgent."
        if passed
        else "Say in the description why it is urgent.",
        field="description",
    )


def _check_emergency_return(filing: Filing, values: Values) -> Check:
    hours, minutes = values.whole("opportunity_return_hours"), filing.emergency_return_minutes
    given = "none is given" if minutes is None else f"this takes {count_text(minutes, 'minute')}"
    return Check(
        code="emergency_return",
        section=PROPOSAL,
        passed=minutes is not None and minutes <= 60 * hours,
        severity=Severity.FLAG,
        message=f"Its emergency return should take {count_text(hours, 'hour')} or less; {given}.",
    )
