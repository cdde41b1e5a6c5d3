"""Which pairs the loaded shift factors pre-qualify (manual 9.3.1). No request is needed."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models.functions import Lower

from outages.fleet.models import Resource, with_versions
from outages.fleet.shares import in_same_area, version_pairs
from outages.platform.clock import wall_clock
from outages.tariff.parameters import values_on
from substitution.prequalification.models import ShiftFactor, Status

_Factors = Mapping[str, Decimal]


@dataclass(frozen=True)
class Comparison:
    """Of a resource with one other of the same study."""

    resource: Resource
    substitute: Resource
    year: int
    limit: Decimal
    gap: Decimal | None
    """The most by which the substitute's factor falls short. None if it lacks one of them."""
    constraint: str
    is_in_area: bool
    is_revoked: bool
    """A coordinator's revocation stands over the study, until a request is approved anew."""

    @property
    def is_compatible(self) -> bool:
        return self.is_in_area and self.gap is not None and self.gap <= self.limit

    @property
    def qualifies(self) -> bool:
        return self.is_compatible and not self.is_revoked

    @property
    def verdict(self) -> str:
        """It gives no figure, since the substitute may be another SC's."""
        if not self.is_in_area:
            return "Not in the same local area"
        if self.gap is None:
            return "It lacks a shift factor that the resource has"
        if not self.is_compatible:
            return f"A shift factor falls short by more than {self.limit}"
        return "Revoked by a coordinator" if self.is_revoked else "Pre-qualified"


def years_studied(resource: Resource) -> list[int]:
    own = ShiftFactor.objects.filter(resource=resource).order_by("year")
    return list(own.values_list("year", flat=True).distinct())


def comparisons(resource: Resource, year: int) -> list[Comparison]:
    """With each other resource that has a factor on one of its constraints."""
    rows = ShiftFactor.objects.filter(year=year).annotate(key=Lower("constraint"))
    own_rows = list(rows.filter(resource=resource).order_by("key"))
    own, names = {e.key: e.shift_factor for e in own_rows}, {e.key: e.constraint for e in own_rows}
    others: dict[int, dict[str, Decimal]] = defaultdict(dict)
    shared = rows.filter(key__in=list(own)).exclude(resource=resource)
    for pk, key, factor in shared.values_list("resource", "key", "shift_factor"):
        others[pk][key] = factor
    limit = values_on(date(year, 1, 1)).number("compatible_shift_factor")
    period = wall_clock(date(year, 1, 1)), wall_clock(date(year + 1, 1, 1))
    revoked = resource.prequalifications.filter(year=year, status=Status.REVOKED)
    revoked_ids = set(revoked.values_list("substitute", flat=True))

    def compare(unit: Resource) -> Comparison:
        key, gap = _worst(own, others[unit.pk])
        pairs = version_pairs(resource, unit, *period)
        is_in_area = all(in_same_area(*each) and not each[1].is_external for each in pairs)
        return Comparison(
            resource, unit, year, limit, gap, names[key], is_in_area, unit.pk in revoked_ids
        )

    return list(map(compare, with_versions(Resource.objects.filter(pk__in=list(others)))))


def _worst(own: _Factors, theirs: _Factors) -> tuple[str, Decimal | None]:
    if lacking := next((key for key in own if key not in theirs), None):
        return lacking, None
    key = max(own, key=lambda each: own[each] - theirs[each])
    return key, own[key] - theirs[key]
