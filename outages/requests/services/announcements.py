"""Tells an outage's SC, or the coordinators, what the other side or the clock has done."""

from collections.abc import Mapping
from datetime import datetime

from django.urls import reverse

from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.clock import period_text
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.platform.units import mw_text
from outages.requests.models import Change, Kind, Outage
from outages.tariff.steps import Steps

COORDINATORS = Role.COORDINATOR.value

KIND_LABELS = dict(Kind.choices)


def sc_of(request: Outage | Change) -> str:
    return sc_audience(request.sc.pk)


def scs_of(outage: Outage) -> list[str]:
    return list(map(sc_audience, outage.sc_ids))


def summary(request: Outage | Change) -> str:
    period = period_text(request.start_at, request.end_at)
    lost = request.curve if isinstance(request, Outage) else request.schedule
    return f"{KIND_LABELS[request.kind]}, {lost.peak_text}, {period}."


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
        *scs_of(request if isinstance(request, Outage) else request.outage),
        *([COORDINATORS] if to_coordinators else []),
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


def cover_text(cut: Mapping[Resource, Steps], resumed: Mapping[Resource, Steps]) -> str:
    return "\n".join(
        f"{unit} gives up to {mw_text(mw.highest_mw)} {word}, {period_text(*mw.period)}."
        for word, each in (("less", cut), ("again", resumed))
        for unit, mw in each.items()
    )


def announce_replacement(
    outage: Outage,
    cut: Mapping[Resource, Steps],
    resumed: Mapping[Resource, Steps],
    *,
    actor: Actor,
    now: datetime,
) -> None:
    """Another SC hears of each change to what its unit gives, and the outage's SC of a return."""
    if resumed:
        event, system = "has its replacement back", Actor.system(actor.via)
        announce(outage, event, cover_text({}, resumed), actor=system, now=now)
    for unit in {**cut, **resumed}:
        own = [{unit: each[unit]} if unit in each else {} for each in (cut, resumed)]
        if (sc_id := unit.at(outage.start_at).sc_id) not in outage.sc_ids:
            title, url = f"The replacement from {unit} has changed", reverse("replacement-list")
            tell(
                sc_audience(sc_id),
                title=title,
                body=cover_text(*own),
                url=url,
                actor=actor,
                now=now,
            )
