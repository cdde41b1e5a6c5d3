"""What may be reported as an outage's actual start and end."""

from datetime import datetime

from outages.platform.checks import Check
from outages.platform.clock import time_text
from outages.requests.models import Link, Outage
from outages.requests.rules.filing import refusal
from outages.requests.rules.kinds import TERMS


def start_checks(outage: Outage, start_at: datetime, *, now: datetime) -> list[Check]:
    first, last = outage.scheduled.period
    if start_at > now:
        fault = "An actual start cannot be in the future."
    elif start_at >= last:
        fault = f"It must be before the scheduled end, {time_text(last)}."
    elif outage.link == Link.OVERRUN and start_at != first:
        fault = f"An overrun starts where the approval ends, on {time_text(first)}."
    elif start_at < first and not TERMS[outage.kind].is_report:
        fault = f"It is approved from {time_text(first)}. File any time before as a forced outage."
    else:
        return []
    return [refusal("actual_start", fault, field="start")]


def end_checks(
    outage: Outage, start_at: datetime, end_at: datetime, *, now: datetime
) -> list[Check]:
    if end_at > now:
        fault = "An actual end cannot be in the future. To move the expected end, edit the outage."
    elif end_at <= start_at:
        fault = f"It must be after the start, {time_text(start_at)}."
        if outage.link == Link.OVERRUN:
            fault += f" If the unit was back by then, report that on {outage.follows}."
    else:
        return []
    return [refusal("actual_end", fault, field="end")]
