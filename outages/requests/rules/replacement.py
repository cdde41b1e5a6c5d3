"""Replacement capacity: how much is needed, who gives it, and whether it is free."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from outages.fleet.models import Resource
from outages.fleet.shares import Share, handover_fault, in_same_area, share_fault, version_pairs
from outages.platform.checks import Check
from outages.platform.clock import date_text, market_date, time_text
from outages.platform.units import mw_text
from outages.requests.models import Replacement
from outages.tariff.steps import ZERO, Steps

FIELD = "replacements"


def allot(need: Steps, shares: Sequence[Share]) -> tuple[list[Steps], Steps]:
    """What each gives, in order and no more than is needed, and what then remains."""
    given = []
    for share in shares:
        given.append(need.at_most(share.mw))
        need -= given[-1]
    return given, need


def naming_checks(
    shares: Sequence[Share],
    resource: Resource,
    *,
    is_local: bool,
    period: tuple[datetime, datetime] | None = None,
) -> list[Check]:
    """Of each version in the period."""
    fault = share_fault(shares, resource, noun="replacement", own_only=False)
    for share in () if fault else shares:
        pairs = (
            version_pairs(resource, share.resource, *period)
            if period
            else [(resource, share.resource)]
        )
        away = [own for own, unit in pairs if not in_same_area(own, unit)]
        if is_local and away:
            area = away[0].local_area or "the resource's local area, which is not on file"
            fault = fault or f"{resource} owes local RA, so {share.resource} must be in {area}."
        fault = fault or handover_fault(pairs)
    check = Check(code=FIELD, section="40.9.3.6", passed=False, message=fault, field=FIELD)
    return [check] if fault else []


def veiled(unit: Resource, check: Check) -> Check:
    """For another SC's unit, whose MW are its own business."""
    verdict = "has the MW free" if check.passed else "does not have the MW free throughout"
    return replace(check, message=f"{unit} {verdict}.")


def check_confirmed(named: Replacement) -> Check:
    passed = not named.awaits_confirmation
    verdict = (
        "has confirmed" if passed else "has declined" if named.declined_at else "has yet to confirm"
    )
    return Check(
        code="confirmed",
        section="9.3.1.3.3.1(b)",
        passed=passed,
        message=f"{named.sc.name} {verdict} {named.resource}.",
    )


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
