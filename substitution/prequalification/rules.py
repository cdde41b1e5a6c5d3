from datetime import datetime

from outages.platform.checks import Check, Severity
from outages.platform.clock import market_date
from outages.requests.rules.filing import refusal
from outages.requests.rules.kinds import MANUAL
from substitution.prequalification.models import Prequalification
from substitution.prequalification.study import Comparison, comparisons

SECTION = "40.9.3.6.1(b)(1)(B)"


def standing_checks(request: Prequalification, *, now: datetime) -> list[Check]:
    resource, substitute, year = request.resource, request.substitute, market_date(now).year
    is_in_reach = request.year in (year, year + 1)
    period = request.period if is_in_reach else (now, now)
    faults = {
        "year": not is_in_reach and f"The year must be {year} or {year + 1}.",
        "resource": not any(each.local_area for _, _, each in resource.during(*period))
        and f"{resource} is in no local area, so it needs none.",
        "substitute": (substitute == resource and "A resource cannot substitute for itself.")
        or (
            all(each.is_external for _, _, each in substitute.during(*period))
            and "An external resource cannot cover local RA."
        ),
    }
    return [
        refusal(name, text, field=name, section=SECTION) for name, text in faults.items() if text
    ]


def check_bus(request: Prequalification, *, reason: str) -> Check:
    """The SC reads this, so it does not name a bus that may be another SC's."""
    passed = all(
        bool(unit.bus) and unit.bus.casefold() == other.bus.casefold()
        for start_at, end_at, unit in request.resource.during(*request.period)
        for _, _, other in request.substitute.during(start_at, end_at)
    )
    if passed:
        message = "They are at the same bus."
    elif reason:
        message = "They are not on file at one bus. The coordinator found the buses compatible."
    else:
        message = (
            "They are not on file at one bus. Approval needs a reason why they are compatible."
        )
    return Check(
        code="same_bus",
        section=SECTION,
        passed=passed,
        severity=Severity.NOTE if reason else Severity.BLOCK,
        message=message,
        field="reason",
    )


def approval_checks(request: Prequalification, *, now: datetime, reason: str = "") -> list[Check]:
    """Where a study has compared the two, a coordinator needs a reason only to overrule it."""
    checks = [*standing_checks(request, now=now), check_bus(request, reason=reason)]
    compared = comparisons(request.resource, request.year)
    if found := next((each for each in compared if each.substitute == request.substitute), None):
        checks[-1:] = [*(checks[-1:] if checks[-1].passed else ()), _check_study(found, reason)]
    return checks


def _check_study(found: Comparison, reason: str) -> Check:
    message = "By the study's shift factors, their buses are compatible."
    if not found.is_compatible:
        outcome = "The coordinator overruled it." if reason else "Approval needs a reason."
        message = f"The study does not find them compatible. {found.verdict}. {outcome}"
    return Check(
        code="shift_factors",
        section=f"{MANUAL} 9.3.1",
        passed=found.is_compatible,
        severity=Severity.FLAG if reason else Severity.BLOCK,
        message=message,
        field="reason",
    )
