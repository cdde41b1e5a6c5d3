from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np

from outages.fleet.models import Resource
from outages.platform.units import from_watts
from outages.tariff.months import Month
from settlement.availability import series
from settlement.availability.basis import hours_of
from settlement.availability.pieces import Integers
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


def latest_day(resource: Resource) -> date | None:
    """The last for which anything is on file."""
    row = Series.objects.filter(resource=resource).order_by("-month_date", "name").first()
    if row is None:
        return None
    days = hours_of(Month.of(row.month_date)).day[series.unpack(bytes(row.content)) != series.NONE]
    return row.month_date.replace(day=int(days.max(initial=1)))
