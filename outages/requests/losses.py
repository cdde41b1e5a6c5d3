"""The whole fleet's lost MW in a period, as an array.

Nearly all the rows are loaded history, which only another load or a match can change. So each
process keeps those by month, for as long as the latest load and the matched outages are the same.
"""

from datetime import datetime
from functools import lru_cache

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from outages.platform.audit.selectors import history_of
from outages.platform.clock import last_date, market_date
from outages.platform.database import integer_columns
from outages.platform.files.models import Load
from outages.requests.models import Outage, Segment, Status
from outages.requests.selectors import segments_in_effect
from outages.tariff.months import Month

Integers = NDArray[np.int64]
MONTHS_KEPT = 12


def _array(segments: QuerySet[Segment]) -> Integers:
    columns = ("outage__resource", "start_at", "end_at", "curtailment_mw")
    return np.column_stack(integer_columns(segments, *columns))


def _cut(rows: Integers, start_at: datetime, end_at: datetime) -> Integers:
    first, last = int(start_at.timestamp()), int(end_at.timestamp())
    inside: Integers = rows[(rows[:, 1] < last) & (rows[:, 2] > first)]
    inside[:, 1:3] = np.clip(inside[:, 1:3], first, last)
    return inside


@lru_cache(maxsize=MONTHS_KEPT)
def _loaded(month: Month, load_digest: str, matched: tuple[int, ...]) -> Integers:
    """The digest of the load's audit entry stands for it and for all that came before it."""
    period = month.start_at, month.end_at
    return _cut(_array(segments_in_effect(*period).exclude(outage__load=None)), *period)


def lost_rows(start_at: datetime, end_at: datetime) -> Integers:
    """Rows of resource, start, end and watts."""
    segments = segments_in_effect(start_at, end_at)
    months = Month.of(market_date(start_at)).through(Month.of(last_date(end_at)))
    load = Load.objects.filter(kind="outages").order_by("pk").last()
    digest = load and history_of(load).values_list("digest", flat=True).first()
    if not digest or len(months) > MONTHS_KEPT:  # A load that is under way has no entry yet.
        return _array(segments)
    aside = Outage.objects.filter(status=Status.MATCHED).order_by("pk")
    matched = tuple(aside.values_list("pk", flat=True))
    kept = (_cut(_loaded(month, digest, matched), start_at, end_at) for month in months)
    return np.concatenate([_array(segments.filter(outage__load=None)), *kept])
