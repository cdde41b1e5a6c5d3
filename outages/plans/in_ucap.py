"""What measures a showing under the 2020 edition. Plans and the ledger stay in MW of NQC."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from outages.fleet import ledger
from outages.fleet.areas import area_key
from outages.fleet.models import GENERIC, Resource, Source, with_versions
from outages.plans import selectors
from outages.plans.periods import Period
from outages.platform.units import from_watts
from outages.ratings.models import Ucap
from outages.ratings.selectors import ratings_in, ucap_factors
from outages.requests.rules.editions import edition_at
from outages.tariff.months import Month
from outages.tariff.steps import ZERO, Span, Steps

WHOLE = Decimal(1)


def is_in_ucap(month: Month) -> bool:
    return edition_at(month.first_date).measures_in_ucap


def factors_in(month: Month, ids: Collection[int]) -> dict[int, Decimal]:
    """The UCAP of each MW, for those that have one. Empty under the other editions."""
    if not is_in_ucap(month):
        return {}
    return ucap_factors(ids, month.start_at, month.start_at).get(month, {})


def in_ucap(mw: Decimal, factor: Decimal) -> Decimal:
    """To the nearest watt, so that a resource's whole NQC gives its whole UCAP."""
    return (mw * factor).quantize(from_watts(1), ROUND_HALF_UP)


def local_ratios(month: Month) -> dict[str, Decimal]:
    """UCAP over NQC of each TAC area's local resources: a year earlier, or with none, now."""
    if not is_in_ucap(month):
        return {}
    areas = selectors.tac_areas_in(month.year)
    return _ratios(month, areas) | _ratios(month - 12, areas)


def _ratios(month: Month, areas: dict[str, str]) -> dict[str, Decimal]:
    ucap = dict(Ucap.objects.filter(month_date=month.first_date).values_list("resource", "mw"))
    totals: dict[str, list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    for each in ratings_in(month, Resource.objects.filter(pk__in=ucap)) if ucap else ():
        if area := areas.get(area_key(each.resource.local_area)):
            totals[area][0] += min(ucap[each.resource.pk], each.nqc_mw)
            totals[area][1] += each.nqc_mw
    return {area: ucap_mw / nqc_mw for area, (ucap_mw, nqc_mw) in totals.items() if nqc_mw}


@dataclass(frozen=True)
class AreaAdequacy:
    """A local area on its lowest day. LSEs can all pass in UCAP and leave it short in NQC."""

    month: Month
    local_area: str
    required_mw: Decimal
    nqc_mw: Decimal
    ucap_mw: Decimal

    @property
    def short_mw(self) -> Decimal:
        return max(self.required_mw - self.nqc_mw, ZERO)


def area_adequacy(period: Period) -> list[AreaAdequacy]:
    return [each for month in filter(is_in_ucap, period.months) for each in _adequacy(month)]


def _adequacy(month: Month) -> list[AreaAdequacy]:
    span = month.start_at, month.end_at
    shown = ledger.commitments_during(*span).filter(
        product__in=GENERIC, source__in=(Source.PLAN, Source.BACKSTOP)
    )
    rows = list(shown.select_related("resource"))
    with_versions(row.resource for row in rows)
    factors = factors_in(month, {row.resource_id for row in rows})
    nqc, ucap = defaultdict[str, list[Span]](list), defaultdict[str, list[Span]](list)
    for row in rows:
        factor = factors.get(row.resource_id, WHOLE)
        for first, last, version in row.resource.during(row.start_at, row.end_at):
            nqc[area_key(version.local_area)].append((first, last, row.mw))
            ucap[area_key(version.local_area)].append((first, last, in_ucap(row.mw, factor)))
    return [
        AreaAdequacy(
            month,
            area.local_area,
            area.requirement_mw,
            *(Steps.total(spans[key], *span).lowest_mw for spans in (nqc, ucap)),
        )
        for key, area in sorted(selectors.local_areas_in(month.year).items())
        if area.requirement_mw
    ]
