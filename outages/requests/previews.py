"""What filing an outage would mean, for the form as it is typed and for the API."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from outages.fleet.models import Resource
from outages.platform.checks import Check
from outages.platform.clock import market_date
from outages.requests import capacity, rules, services, treatment
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Steps


@dataclass(frozen=True)
class Preview:
    checks: list[Check]
    treatment: str
    ra_lost_mw: Decimal
    """The most RA that the outage would take away at any time."""


def preview_filing(resource: Resource, filing: rules.Filing, *, now: datetime) -> Preview:
    period, ra_lost_mw = (filing.start_at, filing.end_at), ZERO
    if filing.end_at > filing.start_at:
        lost = Steps.constant(filing.curtailment_mw, *period)
        held = capacity.position(resource, *period)
        ra_lost_mw = capacity.ra_taken(held, lost, in_effect=False).highest_mw
    values = values_on(market_date(filing.start_at))
    return Preview(
        services.check_filing(resource, filing, now=now),
        treatment.explain(resource, filing, values),
        ra_lost_mw,
    )
