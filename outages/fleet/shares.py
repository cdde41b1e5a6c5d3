"""Resources that stand in for another, as substitutes or as replacements."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from outages.fleet.areas import area_key
from outages.fleet.models import Resource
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
