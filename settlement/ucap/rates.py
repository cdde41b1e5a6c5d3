"""Forced-outage MWh by resource and nature of work, over some hours: the CPUC staff's measure."""

from collections import Counter
from typing import Any

import numpy as np
from django.db.models.functions import Coalesce

from outages.platform.clock import from_epoch
from outages.platform.database import raw_rows
from outages.requests.rules.kinds import COVERED_KINDS
from outages.requests.selectors import segments_in_effect
from outages.tariff.pieces import Integers, table
from settlement.ucap.formulas import seconds_within

SPAN = ("start_at", "end_at", "curtailment_mw")
NATURE = Coalesce("nature_of_work", "outage__nature_of_work")
"""A segment's own, where its outage was recoded only from some time on."""


def forced_watt_seconds(windows: Integers) -> Counter[int]:
    """By outage, for those that have any."""
    return Counter({pk: energy for (pk,), energy in _forced(windows, "outage").items()})


def by_resource_and_nature(windows: Integers) -> Counter[tuple[str, str]]:
    """Watt-seconds. Concurrent outages add up, even beyond PMax, as in the staff's tool."""
    return _forced(windows, "outage__resource__code", NATURE)


def _forced(windows: Integers, *key: Any) -> Counter[Any]:
    found = Counter[Any]()
    if len(windows):
        period = from_epoch(int(windows[0, 0])), from_epoch(int(windows[-1, 1]))
        forced = segments_in_effect(*period).filter(outage__kind__in=COVERED_KINDS)
        rows = raw_rows(forced.values_list(*SPAN, *key))
        spans = table((0, *row[:3]) for row in rows)
        energy = spans[:, 3] * seconds_within(windows, spans[:, 1], spans[:, 2])
        some = np.flatnonzero(energy)
        for at, watt_seconds in zip(some.tolist(), energy[some].tolist(), strict=True):
            found[tuple(rows[at][3:])] += watt_seconds
    return found
