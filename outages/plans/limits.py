"""The most that a plan may show of each resource, and where it shows more."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from outages.fleet import ledger, tenures
from outages.fleet.models import Product, Resource, Source, most_mw, with_versions
from outages.plans import rules
from outages.plans.models import PlanRow
from outages.plans.periods import Period
from outages.platform.units import MAX_MW
from outages.ratings.models import Efc, Nqc
from outages.ratings.selectors import import_allocation, qualified
from outages.tariff.steps import ZERO, Span, Steps


def excesses(
    rows: Sequence[PlanRow], period: Period, *, sc_id: int | None, is_supply: bool
) -> Iterator[str]:
    """`sc_id` files the plan. Only a supply plan must leave room for cover, backstop and RMR."""
    grouped = rules.by_resource(rows)
    units = {each.pk: each for each in with_versions(grouped)}
    for flexible, name in ((False, "NQC"), (True, "flexible capacity")):
        asked = {unit: rules.total(own, period, flexible=flexible) for unit, own in grouped.items()}
        promised = _promised(sc_id, period, flexible=flexible) if is_supply else {}
        ratings = qualified(units, *period.span, flexible=flexible)
        for unit, shown in asked.items():
            limits = {name: _rated(unit, ratings[unit.pk], period, flexible=flexible)}
            if any(each.follows_commitments for each in unit.versions):
                others = [each for each in (*asked.items(), *promised.items()) if each[0] != unit]
                limits["import allocation"] = _allocated(unit, others, period)
            for what, limit in limits.items():
                room = (limit - promised.get(unit, ZERO)).at_least(ZERO)
                is_own = unit.at((room - shown).lowest_at).sc_id == sc_id
                label = what + " free" * is_supply
                if fault := rules.excess(unit, shown, room, label, is_own=is_own):
                    yield fault


def _promised(sc_id: int | None, period: Period, *, flexible: bool) -> dict[Resource, Steps]:
    """What an SC's resources owe apart from plans. RMR MW are free for neither product."""
    rows = ledger.commitments_during(*period.span).exclude(source=Source.PLAN)
    spans: dict[Resource, list[Span]] = defaultdict(list)
    for row in rows.filter(tenures.held_by(sc_id)).select_related("resource"):
        if row.product == Product.RMR or (row.product == Product.FLEXIBLE) == flexible:
            spans[row.resource].append(row.span)
    return {unit: Steps.total(own, *period.span) for unit, own in spans.items()}


def _range_mw(version: Resource) -> Decimal:
    """Storage's flexible RA spans charging and discharging."""
    return most_mw(version) - min(version.pmin_mw, ZERO)


def _rated(unit: Resource, rating: Steps, period: Period, *, flexible: bool) -> Steps:
    """Its NQC or EFC, within its size. An import with no PMax has only a rating on file."""
    limit = rating.at_most(unit.curve(_range_mw if flexible else most_mw, *period.span))
    spans: list[Span] = []
    for first, last, version in unit.during(*period.span):
        source = _on_file(unit, period, flexible=flexible) if version.follows_commitments else limit
        spans += source.during(first, last).spans()
    return Steps.total(spans, *period.span)


def _on_file(unit: Resource, period: Period, *, flexible: bool) -> Steps:
    wanted = {"resource": unit, "month_date__range": (period.first_date, period.last_date)}
    by_month = dict(Nqc.objects.filter(**wanted).values_list("month_date", "mw"))
    if flexible:
        by_month |= dict(Efc.objects.filter(**wanted).values_list("month_date", "mw"))
    spans = ((m.start_at, m.end_at, by_month.get(m.first_date, MAX_MW)) for m in period.months)
    return Steps.total(spans, *period.span)


def _allocated(unit: Resource, others: list[tuple[Resource, Steps]], period: Period) -> Steps:
    """While it has no PMax: what its SC's other imports leave of the allocation at its point."""
    spans: list[Span] = []
    for first, last, version in unit.during(*period.span):
        room = Steps.constant(MAX_MW, first, last)
        if version.follows_commitments and version.scheduling_point:
            room = import_allocation(unit, first, last)
            room -= Steps.total(_at_point(version, others, first, last), first, last)
        spans += room.spans()
    return Steps.total(spans, *period.span)


def _at_point(
    version: Resource, others: list[tuple[Resource, Steps]], start_at: datetime, end_at: datetime
) -> Iterator[Span]:
    point = version.sc_id, version.scheduling_point.lower()
    for other, used in others:
        for first, last, each in other.during(start_at, end_at):
            if (each.sc_id, each.scheduling_point.lower()) == point:
                yield from used.during(first, last).spans()
