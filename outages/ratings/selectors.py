from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from outages.fleet import tenures
from outages.fleet.models import Resource, with_versions
from outages.platform.accounts.actors import Actor
from outages.platform.clock import market_date
from outages.ratings.flexible import Flexibility, compute_efc
from outages.ratings.models import Efc, ImportAllocation, Nqc, Ucap
from outages.registers.dated import holding_at
from outages.tariff.months import Month
from outages.tariff.steps import ZERO, Span, Steps

ByMonth = dict[int, dict[date, Decimal]]


@dataclass(frozen=True)
class Rating:
    resource: Resource
    nqc_mw: Decimal
    has_nqc: bool
    efc: Flexibility


def _qualifying_mw(resource: Resource, nqc_mw: Decimal | None) -> Decimal:
    return resource.pmax_mw if nqc_mw is None else nqc_mw


def _rate(resource: Resource, nqc_mw: Decimal | None, efc_mw: Decimal | None) -> Rating:
    qualifying_mw = _qualifying_mw(resource, nqc_mw)
    efc = compute_efc(resource, qualifying_mw) if efc_mw is None else Flexibility(efc_mw, "Given")
    return Rating(resource, qualifying_mw, nqc_mw is not None, efc)


def _during(rows: QuerySet[Any], start_at: datetime, end_at: datetime) -> QuerySet[Any]:
    return rows.filter(month_date__range=(Month.of(start_at).first_date, market_date(end_at)))


def _by_month(rows: QuerySet[Any], ids: Collection[int], *period: datetime) -> ByMonth:
    found: ByMonth = defaultdict(dict)
    wanted = _during(rows, *period).filter(resource__in=ids)
    for pk, month_date, mw in wanted.values_list("resource", "month_date", "mw"):
        found[pk][month_date] = mw
    return found


def held_in(actor: Actor, month: Month, resources: QuerySet[Resource]) -> QuerySet[Resource]:
    """Those whose ratings for the month the actor may see."""
    return tenures.own(actor, resources, "", holding_at(month.start_at))


def ratings_in(month: Month, resources: Iterable[Resource]) -> list[Rating]:
    """Each of the version that opens the month."""
    by_id, day = {each.pk: each for each in with_versions(resources)}, month.first_date
    period = month.start_at, month.start_at
    nqc, efc = (_by_month(rows, by_id, *period) for rows in (Nqc.objects.all(), Efc.objects.all()))
    return [_rate(each.on(day), nqc[pk].get(day), efc[pk].get(day)) for pk, each in by_id.items()]


def qualified(
    resources: dict[int, Resource],
    start_at: datetime,
    end_at: datetime,
    *,
    flexible: bool,
    unrated: Collection[str] = (),
) -> dict[int, Steps]:
    """Each resource's NQC over a period or, for flexible capacity, its EFC.

    PMax stands in for an NQC that is not on file, but not for the `unrated` technologies.
    """
    nqc = _by_month(Nqc.objects.all(), resources, start_at, end_at)
    efc = _by_month(Efc.objects.all(), resources if flexible else (), start_at, end_at)

    def level(version: Resource, day: date) -> Decimal:
        nqc_mw = nqc[version.pk].get(day)
        if nqc_mw is None and version.technology in unrated:
            nqc_mw = ZERO
        if flexible:
            return _rate(version, nqc_mw, efc[version.pk].get(day)).efc.mw
        return _qualifying_mw(version, nqc_mw)

    def curve(pk: int) -> Steps:
        if pk not in nqc and pk not in efc:
            return resources[pk].curve(lambda each: level(each, date.min), start_at, end_at)
        spans = []
        for first, last, version in resources[pk].during(start_at, end_at):
            usual_mw = level(version, date.min)
            spans.append((first, last, usual_mw))
            for month in map(Month.of, {*nqc[pk], *efc[pk]}):
                part = max(first, month.start_at), min(last, month.end_at)
                if part[0] < part[1]:
                    spans.append((*part, level(version, month.first_date) - usual_mw))
        return Steps.total(spans, start_at, end_at)

    return {pk: curve(pk) for pk in resources}


def import_allocation(resource: Resource, start_at: datetime, end_at: datetime) -> Steps:
    """That of the resource's SC at its scheduling point. A month with none has 0."""
    spans: list[Span] = []
    for first, last, version in resource.during(start_at, end_at):
        rows = ImportAllocation.objects.filter(
            sc=version.sc_id, scheduling_point__iexact=version.scheduling_point
        )
        spans += Steps.total((row.span for row in _during(rows, first, last)), first, last).spans()
    return Steps.total(spans, start_at, end_at)


def ucap_factors(ids: Collection[int], *period: datetime) -> dict[Month, dict[int, Decimal]]:
    """UCAP over NQC, at most 1, for those of some resources that have a UCAP in force."""
    factors: dict[Month, dict[int, Decimal]] = defaultdict(dict)
    if ucap := _by_month(Ucap.objects.all(), ids, *period):
        nqc = _by_month(Nqc.objects.all(), ucap, *period)
        for each in with_versions(Resource.objects.filter(pk__in=ucap)):
            for day, mw in ucap[each.pk].items():
                nqc_mw = max(nqc[each.pk].get(day, each.on(day).pmax_mw), mw)
                factors[Month.of(day)][each.pk] = mw / nqc_mw if nqc_mw else mw
    return factors
