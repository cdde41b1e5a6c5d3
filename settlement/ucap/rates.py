"""Forced-outage MWh by resource and nature of work, over some hours: the CPUC staff's measure."""

from collections import Counter

import numpy as np
from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from outages.platform.clock import from_epoch
from outages.platform.database import consistent_read, in_chunks, integer_columns, raw_rows
from outages.requests.models import Outage, Segment
from outages.requests.rules.kinds import COVERED_KINDS
from outages.requests.selectors import segments_in_effect
from outages.tariff.pieces import Integers
from settlement.ucap.formulas import seconds_within

SPAN = ("start_at", "end_at", "curtailment_mw")
NATURE = Coalesce("nature_of_work", "outage__nature_of_work")
"""A segment's own, where its outage was recoded only from some time on."""
_NAMED = ("pk", "resource__code", "nature_of_work")


def forced_watt_seconds(windows: Integers) -> Counter[int]:
    """By outage, for those that have any."""
    return _by_outage(_forced(windows), windows)


def by_resource_and_nature(windows: Integers) -> Counter[tuple[str, str]]:
    """Watt-seconds. Concurrent outages add up, even beyond PMax, as in the staff's tool."""
    found, segments = Counter[tuple[str, str]](), _forced(windows)
    with consistent_read():
        recoded = segments.exclude(nature_of_work=None).values_list("nature_of_work", flat=True)
        for own in (None, *recoded.distinct()):
            energy = _by_outage(segments.filter(nature_of_work=own), windows)
            for ids in in_chunks(list(energy)):
                named = Outage.objects.filter(pk__in=ids)
                for pk, code, usual in raw_rows(named.values_list(*_NAMED)):
                    found[code, own or usual] += energy[pk]
    return found


def _forced(windows: Integers) -> QuerySet[Segment]:
    if not len(windows):
        return Segment.objects.none()
    period = from_epoch(int(windows[0, 0])), from_epoch(int(windows[-1, 1]))
    return segments_in_effect(*period).filter(outage__kind__in=COVERED_KINDS)


def _by_outage(segments: QuerySet[Segment], windows: Integers) -> Counter[int]:
    found = Counter[int]()
    outages, starts, ends, watts = integer_columns(segments, "outage", *SPAN)
    if len(outages):
        energy = watts * seconds_within(windows, starts, ends)
        some = np.flatnonzero(energy)
        for pk, watt_seconds in zip(outages[some].tolist(), energy[some].tolist(), strict=True):
            found[pk] += watt_seconds
    return found
