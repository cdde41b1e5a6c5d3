"""Replacement capacity: how much is needed, who gives it, and whether it is free."""

from collections.abc import Sequence
from datetime import datetime

from outages.fleet.models import Resource
from outages.fleet.shares import Share, in_same_area, share_fault
from outages.platform.checks import Check
from outages.platform.clock import date_text, market_date, time_text
from outages.platform.units import mw_text
from outages.tariff.steps import ZERO, Steps

FIELD = "replacements"


def allot(need: Steps, shares: Sequence[Share]) -> tuple[list[Steps], Steps]:
    """What each gives, in order and no more than is needed, and what then remains."""
    given = []
    for share in shares:
        given.append(need.at_most(share.mw))
        need -= given[-1]
    return given, need


def naming_checks(shares: Sequence[Share], resource: Resource, *, is_local: bool) -> list[Check]:
    fault = share_fault(shares, resource, noun="replacement")
    away = [share.resource for share in shares if not in_same_area(resource, share.resource)]
    if is_local and away and not fault:
        area = resource.local_area or "the resource's local area, which is not on file"
        fault = f"{resource} owes local RA, so {away[0]} must be in {area}."
    check = Check(code=FIELD, section="40.9.3.6", passed=False, message=fault, field=FIELD)
    return [check] if fault else []


def check_free(share: Share, given: Steps, free: Steps) -> Check:
    spare = free - given
    at = spare.lowest_at
    passed = spare.lowest_mw >= 0
    return Check(
        code="free_capacity",
        section="40.9.3.6(b)",
        passed=passed,
        message=f"{share.resource} is free to give up to {mw_text(given.highest_mw)}."
        if passed
        else f"{share.resource} has {mw_text(free.at(at))} free on {time_text(at)}; "
        f"this asks for {mw_text(given.at(at))}.",
        field=FIELD,
    )


def check_replaced(need: Steps, missing: Steps, *, due_until: datetime, section: str) -> Check:
    """Only what is missing before `due_until` is held against the request."""
    gaps = [span for span in missing.spans() if span[2] and span[0] < due_until]
    if gaps:
        first, _, mw = max(gaps, key=lambda span: span[2])
        message = (
            f"Up to {mw_text(mw)} of the {mw_text(need.at(first))} of RA that it takes away has "
            f"no replacement, as on {date_text(market_date(first))}."
        )
    elif missing.highest_mw:
        message = f"Up to {mw_text(missing.highest_mw)} must be replaced by the month's showing."
    elif need.highest_mw > ZERO:
        message = f"All the RA that it takes away, up to {mw_text(need.highest_mw)}, is replaced."
    else:
        message = "It takes away no RA that is now on file, so nothing needs replacing."
    return Check(code="replaced", section=section, passed=not gaps, message=message, field=FIELD)
