"""When a new outage may follow an earlier one."""

from datetime import datetime

from outages.fleet.models import Resource
from outages.platform.checks import Check
from outages.platform.clock import period_text, time_text
from outages.requests.models import IN_EFFECT, VOID, Kind, Link, Outage, Status
from outages.requests.rules.filing import Filing, refusal
from outages.requests.rules.kinds import TERMS
from outages.requests.rules.reporting import extension_checks
from outages.tariff.parameters import Values

FILED_LINKS = (Link.OVERRUN, Link.CONVERSION, Link.REFILING)
"""Those that an SC can file. The fourth comes of an approved change."""


def pairing_checks(filing: Filing, resource: Resource) -> list[Check]:
    """These hold for a draft too."""
    earlier = filing.follows
    if earlier is None and not filing.link:
        return []
    if earlier is None or filing.link not in FILED_LINKS:
        message = f"Give the outage that it follows, and a link: {', '.join(FILED_LINKS)}."
        return [refusal("link", message, field="link")]
    if earlier.resource_id != resource.pk:
        return [refusal("link", f"It must be on {earlier.resource} too.", field="resource")]
    if earlier.load_id:
        return [refusal("link", f"{earlier} is loaded history.", field="follows")]
    return []


def link_checks(filing: Filing, *, now: datetime, values: Values) -> list[Check]:
    earlier = filing.follows
    if earlier is None:
        return []
    if filing.link == Link.OVERRUN:
        extended = extension_checks(earlier.end_at, filing.end_at, now=now, values=values)
        return [_check_overrun(filing, earlier, now), *extended]
    if filing.link == Link.CONVERSION:
        return [_check_conversion(filing, earlier)]
    if earlier.status not in VOID:
        message = f"{earlier} is {earlier.status_text}. Change it instead of filing it again."
        return [refusal("link", message, field="follows")]
    return []


def can_overrun(outage: Outage, now: datetime) -> bool:
    is_under_way = outage.status in (Status.APPROVED, Status.OUT) and outage.start_at <= now
    return is_under_way and not TERMS[outage.kind].is_report and not outage.load_id


def can_convert(outage: Outage) -> bool:
    return outage.kind == Kind.FORCED and outage.status in IN_EFFECT and not outage.load_id


def _check_overrun(filing: Filing, earlier: Outage, now: datetime) -> Check:
    section = "9.3.1.3.3.4(c)(4)"
    if not can_overrun(earlier, now):
        message = "Only an approved outage that is under way can overrun."
        return refusal("overrun", message, field="follows", section=section)
    if filing.kind != Kind.FORCED:
        return refusal("overrun", "An overrun is a forced outage.", field="kind", section=section)
    passed = filing.start_at == earlier.end_at
    return Check(
        code="overrun",
        section=section,
        passed=passed,
        message=f"It {'starts' if passed else 'must start'} where the approval ends, on "
        f"{time_text(earlier.end_at)}.",
        field="start",
    )


def _check_conversion(filing: Filing, earlier: Outage) -> Check:
    section = "40.9.4.2 (2010)"
    if not can_convert(earlier):
        message = "Only a forced outage that is in effect can be turned into maintenance."
        return refusal("conversion", message, field="follows", section=section)
    if TERMS[filing.kind].is_report:
        message = "Choose a kind of maintenance to turn it into."
        return refusal("conversion", message, field="kind", section=section)
    passed = earlier.start_at < filing.start_at <= earlier.end_at
    return Check(
        code="conversion",
        section=section,
        passed=passed,
        message=f"If this is approved, {earlier} ends on {time_text(filing.start_at)}. "
        "If not, it goes on."
        if passed
        else f"It must start during the forced outage, "
        f"{period_text(earlier.start_at, earlier.end_at)}.",
        field="start",
    )
