"""Forced-outage MWh by resource and nature of work, over some hours: the CPUC staff's measure."""

from collections import Counter

import numpy as np

from outages.platform.clock import from_epoch
from outages.platform.database import consistent_read, raw_rows
from outages.requests.kinds import COVERED_KINDS
from outages.requests.models import IN_EFFECT, Outage
from outages.requests.selectors import segments_in_effect
from settlement.availability.pieces import Integers, table
from settlement.ucap.formulas import seconds_within

SPAN = ("start_at", "end_at", "curtailment_mw")


def forced_watt_seconds(windows: Integers) -> Counter[int]:
    """By outage, for those that have any."""
    found = Counter[int]()
    if len(windows):
        period = from_epoch(int(windows[0, 0])), from_epoch(int(windows[-1, 1]))
        forced = segments_in_effect(*period).filter(outage__kind__in=COVERED_KINDS)
        rows = table(raw_rows(forced.values_list("outage", *SPAN)))
        energy = rows[:, 3] * seconds_within(windows, rows[:, 1], rows[:, 2])
        some = np.flatnonzero(energy)
        for pk, watt_seconds in zip(rows[some, 0].tolist(), energy[some].tolist(), strict=True):
            found[pk] += watt_seconds
    return found


def by_resource_and_nature(windows: Integers) -> Counter[tuple[str, str]]:
    """Watt-seconds. Concurrent outages add up, even beyond PMax, as in the staff's tool."""
    forced = Outage.objects.filter(kind__in=COVERED_KINDS, status__in=IN_EFFECT)
    with consistent_read():
        energy = forced_watt_seconds(windows)
        names = raw_rows(forced.values_list("pk", "resource__code", "nature_of_work"))
    totals = Counter[tuple[str, str]]()
    for pk, code, nature in names:
        totals[code, nature] += energy[pk]
    return +totals
