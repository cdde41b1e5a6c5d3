"""The lines in which a run and another result differ."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from outages.fleet.models import Resource
from settlement.statements.models import Line

NOTHING = Decimal("0.00")
COLUMNS = ("resource_id", "product", "ours_usd", "other_usd", "change_usd")

Key = tuple[int, str]


@dataclass(frozen=True)
class Side:
    usd: Decimal
    availability_pct: Decimal | None = None
    url: str = ""


@dataclass(frozen=True)
class Gap:
    resource_id: str
    product: str
    ours: Side | None
    other: Side | None

    @property
    def ours_usd(self) -> Decimal | None:
        return self.ours.usd if self.ours else None

    @property
    def other_usd(self) -> Decimal | None:
        return self.other.usd if self.other else None

    @property
    def change_usd(self) -> Decimal:
        return (self.other_usd or NOTHING) - (self.ours_usd or NOTHING)


@dataclass(frozen=True)
class Comparison:
    gaps: list[Gap]
    """The largest first."""
    agreeing: int
    ours_usd: Decimal
    other_usd: Decimal
    notes: list[str]

    @property
    def change_usd(self) -> Decimal:
        return self.other_usd - self.ours_usd


def sides(lines: Iterable[Line], amount: str = "net_usd") -> dict[Key, Side]:
    return {
        (each.resource_id, each.product): Side(
            getattr(each, amount), each.availability_pct, each.get_absolute_url() if each.pk else ""
        )
        for each in lines
    }


def compare(ours: Mapping[Key, Side], other: Mapping[Key, Side], notes: list[str]) -> Comparison:
    codes = dict(Resource.objects.values_list("pk", "code"))
    keys = {*ours, *other}
    found = [Gap(codes[key[0]], key[1], ours.get(key), other.get(key)) for key in keys]
    gaps = sorted(
        (each for each in found if each.change_usd),
        key=lambda each: (-abs(each.change_usd), each.resource_id, each.product),
    )
    ours_usd, other_usd = (sum((e.usd for e in side.values()), NOTHING) for side in (ours, other))
    return Comparison(gaps, len(found) - len(gaps), ours_usd, other_usd, notes)
