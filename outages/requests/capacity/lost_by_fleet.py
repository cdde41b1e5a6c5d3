"""The whole fleet's lost MW in a period, as an array.

Nearly all the rows are loaded history, which only another load or a match can change. So each
process keeps those by month, for as long as the latest load and the matched outages are the same.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from outages.platform.audit.selectors import history_of
from outages.platform.database import integer_columns, raw_rows
from outages.platform.files.models import Load
from outages.requests.models import Outage, Segment, Status
from outages.requests.selectors import segments_in_effect
from outages.tariff.months import Month, months_of

Integers = NDArray[np.int64]
MONTHS_KEPT = 12
OUTAGE = 4
"""The column that follows resource, start, end and watts."""
_COLUMNS = ("outage__resource", "start_at", "end_at", "curtailment_mw")


def _array(segments: QuerySet[Segment]) -> Integers:
    return np.column_stack(integer_columns(segments, *_COLUMNS))


def cut_rows(rows: Integers, start_at: datetime, end_at: datetime) -> Integers:
    """The second and third columns are each row's start and end."""
    first, last = int(start_at.timestamp()), int(end_at.timestamp())
    inside: Integers = rows.compress((rows[:, 1] < last) & (rows[:, 2] > first), axis=0)
    inside[:, 1:3] = np.clip(inside[:, 1:3], first, last)
    return inside


@dataclass(frozen=True)
class Loaded:
    """A month of loaded outages."""

    rows: Integers
    """Resource, start, end, watts, outage, and the place of its traits."""
    traits: list[tuple[str, str, bool]]
    """Kind, nature of work, and whether it began in an earlier month."""

    @cached_property
    def digest(self) -> str:
        """Of its rows."""
        return hashlib.sha256(self.rows.tobytes()).hexdigest()


def whole_steps(segments: QuerySet[Segment], start_at: datetime, end_at: datetime) -> Integers:
    """Rows with their `OUTAGE`, cut to the period, by resource and start.

    A report cuts a step at each midnight. Here each is whole.
    """
    rows = np.column_stack(integer_columns(segments, *_COLUMNS, "outage"))
    rows = cut_rows(rows[np.lexsort((rows[:, 1], rows[:, OUTAGE]))], start_at, end_at)
    begins = np.ones(len(rows), bool)
    begins[1:] = (rows[1:, 1] != rows[:-1, 2]) | (rows[1:, 3:] != rows[:-1, 3:]).any(axis=1)
    whole = rows[begins]
    whole[:, 2] = rows[np.roll(begins, -1), 2]
    return whole[np.lexsort((whole[:, 1], whole[:, 0]))]


def _read(month: Month) -> Loaded:
    period = month.start_at, month.end_at
    segments = segments_in_effect(*period).exclude(outage__load=None)
    rows = whole_steps(segments, *period)
    outages = Outage.objects.filter(start_at__lt=period[1], end_at__gt=period[0]).exclude(load=None)
    first, places = month.seconds[0], dict[tuple[str, str, bool], int]()
    trait_of = {
        pk: places.setdefault((kind, nature, start < first), len(places))
        for pk, kind, nature, start in raw_rows(
            outages.values_list("pk", "kind", "nature_of_work", "start_at")
        )
    }
    traits = np.array([trait_of[pk] for pk in rows[:, OUTAGE].tolist()], np.int64)
    return Loaded(np.column_stack([rows, traits]), list(places))


@lru_cache(maxsize=2 * MONTHS_KEPT)
def _kept(month: Month, load_digest: str, matched: tuple[int, ...]) -> Loaded:
    """The digest of the load's audit entry stands for it and for all that came before it."""
    return _read(month)


def loaded_months(months: Sequence[Month]) -> list[Loaded]:
    load = Load.objects.filter(kind="outages").order_by("pk").last()
    digest = load and history_of(load).values_list("digest", flat=True).first()
    if not digest:  # A load that is under way has no entry yet.
        return [_read(month) for month in months] if load else []
    aside = Outage.objects.filter(status=Status.MATCHED).order_by("pk")
    matched = tuple(aside.values_list("pk", flat=True))
    return [_kept(month, digest, matched) for month in months]


def lost_rows(start_at: datetime, end_at: datetime) -> Integers:
    """Rows of resource, start, end and watts."""
    segments, months = segments_in_effect(start_at, end_at), months_of(start_at, end_at)
    if len(months) > MONTHS_KEPT:
        return _array(segments)
    kept = (cut_rows(each.rows[:, :4], start_at, end_at) for each in loaded_months(months))
    return np.concatenate([_array(segments.filter(outage__load=None)), *kept])
