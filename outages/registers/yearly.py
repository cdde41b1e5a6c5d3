"""Where an SC's part of a year begins, for what it files by the year."""

from datetime import date, datetime

from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.clock import market_date, wall_clock
from outages.platform.errors import RuleBroken


def first_own_day(actor: Actor, resource: Resource, year: int, *, now: datetime) -> date:
    """Today at the earliest. Refuses an SC that has none of what is left of the year."""
    start_at, end_at = max(now, wall_clock(date(year, 1, 1))), wall_clock(date(year + 1, 1, 1))
    for first, _, version in resource.during(start_at, end_at):
        if actor.sc_id in (None, version.sc_id):
            return market_date(first)
    message = f"{resource} is another SC's for all that is left of {year}."
    raise RuleBroken.because("other_sc", message, field="resource")
