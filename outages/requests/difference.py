"""A change request beside the version that was approved when it was filed."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

from outages.requests.models import Change


@dataclass(frozen=True)
class Stretch:
    start_at: datetime
    end_at: datetime
    approved_mw: Decimal
    asked_mw: Decimal

    @property
    def added_mw(self) -> Decimal:
        return self.asked_mw - self.approved_mw


def difference(change: Change) -> list[Stretch]:
    times = sorted({*change.previous_schedule.times, *change.schedule.times})
    approved, asked = (
        curve.over(times[0], times[-1]) for curve in (change.previous_schedule, change.schedule)
    )
    stretches = (Stretch(a, b, approved.at(a), asked.at(a)) for a, b in pairwise(times))
    return [each for each in stretches if each.approved_mw or each.asked_mw]
