"""The outages behind a period's figures, each with its share of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from outages.overview.figures import Group
from outages.overview.fleet import OVERSOLD
from outages.platform.database import in_chunks
from outages.requests.models import Outage
from outages.requests.pages.timeline import UNSHOWN


@dataclass(frozen=True)
class Share:
    outage: Outage | None
    """None for the RA that was sold above PMax."""
    out_mw: Decimal
    ra_out_mw: Decimal


def shares_of(groups: Sequence[Group]) -> list[Share]:
    """`groups` are by outage, and hold only what their reader may see."""
    numbers = [int(each.group) for each in groups if each.group != OVERSOLD]
    rows = Outage.objects.select_related("resource__sc").defer(*UNSHOWN)
    found = {str(each.pk): each for some in in_chunks(numbers) for each in rows.filter(pk__in=some)}
    return [Share(found.get(each.group), each.out_mw, each.ra_out_mw) for each in groups]


def export_rows(groups: Sequence[Group]) -> Iterator[Sequence[object]]:
    yield ["No.", "Resource", "Kind", "Nature of work", "Mean MW out", "Mean RA out (MW)"]
    for each in shares_of(groups):
        outage, named = each.outage, list[object]([None, None, None, "RA sold above PMax"])
        if outage:
            named = [outage.pk, outage.resource.code, outage.kind, outage.nature_label]
        yield [*named, each.out_mw, each.ra_out_mw]
