"""An SC speaks for a resource's outages only in its own time."""

from datetime import datetime
from decimal import Decimal

from outages.fleet.models import Resource
from outages.platform.checks import Check
from outages.platform.clock import date_text, market_date
from outages.requests.rules.filing import refusal
from outages.tariff.steps import Steps


def own_time_checks(
    sc_id: int | None, resource: Resource, changed: Steps | None, *, now: datetime
) -> list[Check]:
    """`changed` is above 0 where the act changes the record. Staff have no `sc_id`.

    Whoever runs the unit today also says how long a present outage will last, whoever has it next.
    """
    if sc_id is None or changed is None:
        return []
    runs_it = resource.at(now).sc_id == sc_id
    for start_at, end_at, _ in (span for span in changed.spans() if span[2]):
        for first, _, version in resource.during(start_at, end_at):
            if version.sc_id != sc_id and not (runs_it and first > now):
                return [_not_yours(resource, first)]
    return []


def filing_time_checks(
    sc_id: int | None, resource: Resource, extent: Steps, *, now: datetime
) -> list[Check]:
    start_at = extent.times[0]
    if sc_id is not None and resource.at(start_at).sc_id != sc_id:
        return [_not_yours(resource, start_at)]
    return own_time_checks(sc_id, resource, Steps.constant(Decimal(1), *extent.period), now=now)


def _not_yours(resource: Resource, instant: datetime) -> Check:
    message = f"{resource} is another SC's on {date_text(market_date(instant))}."
    return refusal("not_your_time", message, field="start")
