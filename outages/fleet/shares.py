"""Resources that stand in for another, as substitutes or as replacements."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import pairwise
from typing import cast

from outages.fleet.areas import area_key
from outages.fleet.models import Resource
from outages.platform.clock import date_text
from outages.platform.units import mw_text


@dataclass(frozen=True)
class Share:
    """One resource's part of a cover."""

    resource: Resource
    mw: Decimal

    def __str__(self) -> str:
        return f"{self.resource}: {mw_text(self.mw)}"


def share_fault(
    shares: Sequence[Share], resource: Resource, *, noun: str, own_only: bool = True
) -> str:
    """Why `shares` cannot stand in for `resource` at any time, or nothing."""
    ids = [share.resource.pk for share in shares]
    if any(share.mw <= 0 for share in shares):
        return f"Each {noun} must give more than 0 MW."
    if len(set(ids)) < len(ids):
        return f"Name each {noun} once."
    if resource.pk in ids:
        return "A resource cannot substitute for itself."
    if own_only and any(share.resource.sc_id != resource.sc_id for share in shares):
        return f"Each {noun} must be one of the SC's own resources."
    return ""


def in_same_area(resource: Resource, substitute: Resource) -> bool:
    area = area_key(resource.local_area)
    return bool(area) and area_key(substitute.local_area) == area


def version_pairs(
    resource: Resource, unit: Resource, start_at: datetime, end_at: datetime
) -> list[tuple[Resource, Resource]]:
    """Each version of a resource in a period, with each of `unit` that holds beside it."""
    return [
        (own, other)
        for first, last, own in resource.during(start_at, end_at)
        for _, _, other in unit.during(first, last)
    ]


def handover_fault(pairs: Sequence[tuple[Resource, Resource]]) -> str:
    """One SC's consent does not bind the next, so cover stays on one side of a change of SC."""
    for before, after in pairwise(pairs):
        moved = [new for old, new in zip(before, after, strict=True) if old.sc_id != new.sc_id]
        if moved and (after[0].sc_id != after[1].sc_id or before[0].sc_id != before[1].sc_id):
            day = date_text(cast(date, moved[0].effective_date))
            return f"{moved[0]} changes SC on {day}. Ask for the time on each side of that apart."
    return ""
