"""Where an SC's part of a year begins, for what it files by the year."""

from datetime import date, datetime

from outages.fleet.ledger import Period
from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.clock import SECOND, market_date, wall_clock
from outages.platform.errors import RuleBroken


def year_period(year: int) -> Period:
    return wall_clock(date(year, 1, 1)), wall_clock(date(year + 1, 1, 1))


def rest_of(period: Period, now: datetime) -> Period:
    """What is left of it or, once it is over, its last second."""
    return min(max(period[0], now), period[1] - SECOND), period[1]


def first_own_day(actor: Actor, resource: Resource, year: int, *, now: datetime) -> date:
    """Today at the earliest. Refuses an SC that has none of what is left of the year."""
    start_at, end_at = year_period(year)
    for first, _, version in resource.during(max(now, start_at), end_at):
        if actor.sc_id in (None, version.sc_id):
            return market_date(first)
    message = f"{resource} is another SC's for all that is left of {year}."
    raise RuleBroken.because("other_sc", message, field="resource")
