"""The hours in which demand response was dispatched, for the ratings that rest on them."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from outages.tariff.months import Month
from outages.tariff.pieces import Integers
from settlement.availability import series
from settlement.hourly.models import Series


class Dispatches(NamedTuple):
    """Watts for each hour of a month, or NONE."""

    reduction_w: Integers
    dispatched_w: Integers


def dispatches_of(
    ids: Collection[int], months: Collection[Month]
) -> dict[int, dict[Month, Dispatches]]:
    rows = Series.objects.filter(
        resource__in=ids,
        month_date__in=[each.first_date for each in months],
        name__in=series.DISPATCHES,
    )
    stored = {(e.resource_id, e.month_date, e.name): series.unpack(bytes(e.content)) for e in rows}
    found: dict[int, dict[Month, Dispatches]] = defaultdict(dict)
    for (pk, day, name), reduced in stored.items():
        if name == series.REDUCTION:
            asked = stored.get((pk, day, series.DISPATCHED), np.full_like(reduced, series.NONE))
            found[pk][Month.of(day)] = Dispatches(reduced, asked)
    return found
