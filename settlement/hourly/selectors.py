from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

import numpy as np

from outages.fleet import tenures
from outages.fleet.models import Resource
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.clock import date_text, market_date
from outages.platform.errors import NotFound
from outages.platform.units import from_watts
from outages.tariff.months import Month
from outages.tariff.pieces import Integers
from settlement.availability import series
from settlement.availability.basis import hours_of
from settlement.hourly.models import Series

Reading = Decimal | bool | None


@dataclass(frozen=True)
class Hour:
    hour_ending: int
    readings: dict[str, Reading]


def readings_at(found: Mapping[str, Integers], hour: int) -> dict[str, Reading]:
    """MW, or None where there is no row. A flag is true or false."""

    def read(name: str) -> Reading:
        value = int(found[name][hour])
        if name in series.FLAGS:
            return value > 0
        return None if value == series.NONE else from_watts(value)

    return {name: read(name) for name in series.LABELS if name in found}


def day_of(resource: Resource, day: date) -> list[Hour]:
    rows = Series.objects.filter(resource=resource, month_date=day.replace(day=1))
    found, hours = (
        {row.name: series.unpack(bytes(row.content)) for row in rows},
        hours_of(Month.of(day)),
    )
    return [
        Hour(int(hours.ending[hour]), readings_at(found, hour))
        for hour in np.flatnonzero(hours.day == day.day).tolist()
    ]


def require_own_day(actor: Actor, resource: Resource, day: date) -> date:
    if actor.is_sc and resource.on(day).sc_id != actor.sc_id:
        message = f"{resource} is another SC's on {date_text(day)}."
        raise NotFound.because("not_found", message, field="day")
    return day


def usual_day(actor: Actor, resource: Resource, now: datetime) -> date:
    """The actor's latest with anything on file, or else the one of its own nearest to today."""
    today = market_date(now)
    own = (each.dates for each in tenures.tenures_of(resource) if each.sc_id == actor.sc_id)
    nearest = (min(max(today, first), last) for first, last in own)
    return latest_day(resource, actor) or min(nearest, key=lambda d: abs(d - today), default=today)


def latest_day(resource: Resource, actor: Actor = SCHEDULER) -> date | None:
    """The last for which anything that the actor may see is on file."""
    months = tenures.by_dates("month_date", "month_date")
    rows = tenures.own(actor, Series.objects.filter(resource=resource), overlap=months)
    row = rows.order_by("-month_date", "name").first()
    if row is None:
        return None
    days = hours_of(Month.of(row.month_date)).day[series.unpack(bytes(row.content)) != series.NONE]
    return row.month_date.replace(day=int(days.max(initial=1)))
