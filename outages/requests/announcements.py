"""Tells an outage's SC, or the coordinators, what the other side or the clock has done."""

from datetime import datetime

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.clock import period_text
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.platform.units import mw_text
from outages.requests.models import Change, Kind, Outage

COORDINATORS = Role.COORDINATOR.value

KIND_LABELS = dict(Kind.choices)


def sc_of(request: Outage | Change) -> str:
    return sc_audience(request.resource.sc_id)


def summary(request: Outage | Change) -> str:
    period = period_text(request.start_at, request.end_at)
    return f"{KIND_LABELS[request.kind]}, {mw_text(request.curtailment_mw)}, {period}."


def announce(
    request: Outage | Change,
    event: str,
    *details: str,
    actor: Actor,
    now: datetime,
    to_coordinators: bool = False,
    key: str | None = None,
) -> None:
    """The SC's users always hear, bar the one who acted. `event` follows the request's name."""
    tell(
        *(sc_of(request), *([COORDINATORS] if to_coordinators else [])),
        title=f"{request} {event}",
        body="\n".join(line for line in (summary(request), *details) if line),
        url=request.get_absolute_url(),
        key=key,
        actor=actor,
        now=now,
    )


def announce_status(
    request: Outage | Change,
    *details: str,
    actor: Actor,
    now: datetime,
    to_coordinators: bool = False,
) -> None:
    reason = request.reason and f"Reason: {request.reason}"
    event = f"is {request.status_text}"
    announce(
        request, event, reason, *details, to_coordinators=to_coordinators, actor=actor, now=now
    )
