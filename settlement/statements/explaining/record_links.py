"""Says in words what a unit's stored records are, and links to each."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.urls import reverse

from outages.fleet.models import Ground
from outages.platform.clock import from_epoch, period_text
from outages.platform.units import from_watts, mw_text
from outages.requests.models import nature_label
from settlement.availability.units import Event, Grant, Promise, Span, Unit, Version


@dataclass(frozen=True)
class Record:
    text: str
    url: str = ""
    section: str = ""


def watts_text(watts: int) -> str:
    return mw_text(from_watts(watts))


def _period(start: int, end: int) -> str:
    return period_text(from_epoch(start), from_epoch(end))


def resource_url(unit: Unit) -> str:
    return reverse("resource-detail", args=[unit.id])


def hours_url(unit: Unit, day: object) -> str:
    return f"{reverse('resource-hours', args=[unit.id])}?day={day}"


def event_name(event: Event) -> str:
    return f"Outage {event.id}" + (f" (MRID {event.mrid})" if event.mrid else "")


def of_event(event: Event) -> Record:
    return of_outage([event])


def of_outage(portions: Sequence[Event]) -> Record:
    text = f"{event_name(portions[0])}, {'; and '.join(map(_portion_text, portions))}"
    return Record(text, reverse("outage-detail", args=[portions[0].id]))


def _portion_text(event: Event) -> str:
    spans = sorted((*event.spans, *(event.charging or ())))
    charging = "" if event.charging is None else f" ({_levels_text(event.charging)} of charging)"
    period = _period(spans[0][0], max(span[1] for span in spans))
    return f"{nature_label(event.nature).lower()}: {_levels_text(event.spans)}{charging}, {period}"


def _levels_text(spans: Sequence[Span]) -> str:
    levels = {watts for _, _, watts in spans}
    return f"{'up to ' if len(levels) > 1 else ''}{watts_text(max(levels, default=0))}"


def of_version(version: Version, unit: Unit) -> Record:
    text = (
        f"{version.technology}, {watts_text(version.pmin_w)} to {watts_text(version.pmax_w)}, "
        f"starting in {version.startup_minutes} minutes, {_period(version.start, version.end)}"
    )
    return Record(text, resource_url(unit))


def versions_text(unit: Unit) -> str:
    return "; then ".join(of_version(each, unit).text for each in unit.versions) or "unchanged"


def of_promise(promise: Promise, unit: Unit, *, is_relief: bool = False) -> Record:
    category = f" in category {promise.category}" if promise.category else ""
    what = f"{watts_text(promise.watts)} {promise.product}{category}, {_period(*promise[:2])}"
    if promise.other is None:
        if promise.source == "backstop":
            url = reverse("designation-detail", args=[promise.source_id])
            return Record(f"Backstop designation {promise.source_id}: {what}", url, "40.9.4(a)")
        name = "RMR contract" if promise.source == "rmr" else "Supply plan"
        return Record(f"{name}: {what}", resource_url(unit), "40.9.4(a)")
    side = f"{'from' if is_relief else 'for'} {promise.other}"
    if promise.source == "substitution":
        url = reverse("substitution-detail", args=[promise.source_id])
        return Record(f"Substitution {promise.source_id} {side}: {what}", url, "40.9.3.6")
    url = reverse("outage-detail", args=[promise.source_id])
    return Record(f"Replacement {side}: {what}", url, "40.9.3.4(b)")


def of_grant(grant: Grant, unit: Unit) -> Record:
    extent = "" if grant.watts is None else f"{watts_text(grant.watts)}, "
    text = f"Exemption, {Ground(grant.ground).label}: {extent}{_period(grant.start, grant.end)}"
    return Record(text, resource_url(unit), "40.9.2")


def standing_records(unit: Unit) -> list[Record]:
    """All but its outages and hourly data."""
    return [
        *(of_promise(each, unit) for each in unit.promises),
        *(of_promise(each, unit, is_relief=True) for each in unit.reliefs),
        *(of_grant(each, unit) for each in unit.grants),
    ]
