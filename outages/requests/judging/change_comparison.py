"""A change request beside the version that was approved when it was filed."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

from outages.requests.models import Change
from outages.tariff.steps import Steps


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
    return _side_by_side(change.previous_schedule, change.schedule)


def between(before: Steps, after: Steps) -> list[Stretch]:
    """Only where they differ."""
    return [each for each in _side_by_side(before, after) if each.added_mw]


def _side_by_side(before: Steps, after: Steps) -> list[Stretch]:
    times = sorted({*before.times, *after.times})
    approved, asked = (curve.over(times[0], times[-1]) for curve in (before, after))
    stretches = (Stretch(a, b, approved.at(a), asked.at(a)) for a, b in pairwise(times))
    return [each for each in stretches if each.approved_mw or each.asked_mw]
