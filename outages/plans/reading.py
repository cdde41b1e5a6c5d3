"""Reads one month's requirements, plans, credits and maintenance for `compliance`."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from operator import attrgetter
from typing import Any

import numpy as np

from outages.fleet import ledger
from outages.fleet.areas import area_key
from outages.fleet.models import GENERIC, Resource, Source, Zone, with_versions
from outages.plans import in_ucap, path_26, selectors
from outages.plans.compliance import CATEGORY, FLEXIBLE, Daily, Evaluation, Holding, Need, Standing
from outages.plans.models import (
    AreaRequirement,
    Credit,
    FlexibleRequirement,
    Plan,
    PlanKind,
    PlanRow,
    Shortfall,
    Status,
)
from outages.plans.periods import Period, plan_rules_of, timetable_of
from outages.plans.subsystems import Subsystems
from outages.plans.validation import Filing
from outages.platform.accounts.selectors import all_lses
from outages.platform.clock import DAY, last_date, market_date
from outages.platform.units import from_watts, mw_text, number_text, to_watts
from outages.requests.capacity.ra_to_cover import has_duty
from outages.requests.models import Kind
from outages.requests.rules.kinds import COVERED_KINDS
from outages.requests.selectors import segments_in_effect
from outages.requirements.models import Requirement
from outages.tariff import formats
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from outages.tariff.steps import ZERO, Span, Steps

_Supposed = tuple[Filing, list[tuple[date, date]]]
"""A plan that is not on file, and the days that it would set if it is a supply plan."""


def evaluations(
    period: Period, *, now: datetime, supposing: Filing | None = None
) -> list[Evaluation]:
    """With `supposing`, as they would be if that plan were accepted now."""
    is_settled = now >= timetable_of(period).closes_at
    supposed = (supposing, supposing.open_days(now)) if supposing else None
    return [evaluate(period, e, is_settled=is_settled, supposed=supposed) for e in period.months]


def _sales(month: Month, supposed: _Supposed | None) -> list[Any]:
    sales: list[Any] = list(selectors.sales_during(month.first_date, month.last_date))
    if not supposed or supposed[0].kind != PlanKind.SUPPLY:
        return sales
    filing, open_days = supposed
    for first, last in (days for days in open_days if days[1] == month.last_date):
        held = selectors.sales_by(filing.party, first, last)
        own = [each for each in held if each.resource.on(first).sc_id == filing.party.pk]
        ids = {each.pk for each in own}
        sales = [each for each in sales if each.pk not in ids]
        sales += selectors.clipped(own, month.first_date, first - DAY)
        sales += selectors.clipped(filing.rows, first, last)
    return sales


def _shown(period: Period, month: Month, supposed: _Supposed | None) -> tuple[list[int], list[Any]]:
    """The LSEs that have an RA plan, and those plans' rows."""
    filing = supposed[0] if supposed and supposed[0].kind == PlanKind.RA else None
    plans = Plan.objects.filter(kind=PlanKind.RA, status=Status.ACCEPTED, **period.fields)
    plans = plans.exclude(party=filing.party) if filing else plans
    during = {"start_date__lte": month.last_date, "end_date__gte": month.first_date}
    lse_ids = list(plans.values_list("party", flat=True))
    rows = list(PlanRow.objects.filter(plan__in=plans, **during))
    if filing:
        lse_ids.append(filing.party.pk)
        rows += selectors.clipped(filing.rows, month.first_date, month.last_date)
    return lse_ids, rows


def _days(month: Month, first_date: date, last: date) -> slice:
    start, end = ((day - month.first_date).days for day in (first_date, last))
    return slice(max(start, 0), max(end + 1, 0))


def evaluate(
    period: Period, month: Month, *, is_settled: bool, supposed: _Supposed | None = None
) -> Evaluation:
    zeros, scs = np.zeros(month.last_date.day, np.int64), selectors.scs_by_lse()
    standings = {e.pk: Standing(e, zeros, e.pk in scs, is_settled) for e in all_lses()}
    needs = _excusing_small(list(_needs(period, month)), period, month)
    needs = _within_path_26(needs, month)
    for lse_id, need in needs:
        if lse_id:
            standings[lse_id].needs.append(need)
    resources, areas = Resource.objects.in_bulk(), selectors.tac_areas_in(month.year)
    with_versions(resources.values())
    holdings: dict[tuple[int | None, int], Holding] = {}

    def add(side: str, row: Any) -> None:
        if (key := (row.lse_id, row.resource_id)) not in holdings:
            unit, blank = resources[row.resource_id], np.zeros((2, 4, len(zeros)), np.int64)
            dates = month.dates if unit.has_earlier else [month.first_date]
            own = [areas.get(area_key(unit.on(day).local_area), "") for day in dates]
            by_day = own if unit.has_earlier else ()
            holdings[key] = Holding(unit.on(dates[0]), own[0], blank[0], blank[1], zeros, by_day)
        sale = [to_watts(mw) for mw in (row.system_mw, row.local_mw, row.flexible_mw)]
        days = getattr(holdings[key], side)[:, _days(month, row.start_date, row.end_date)]
        days[:CATEGORY] += np.array(sale)[:, None]
        days[CATEGORY] = row.flexible_category or 0

    for sale in _sales(month, supposed):
        add("supplied", sale)
    with_plans, shown = _shown(period, month, supposed)
    for row in shown:
        add("shown", row)
    for lse_id in with_plans:
        standings[lse_id].has_plan = True
    during = {"start_date__lte": month.last_date, "end_date__gte": month.first_date}
    for credit in Credit.objects.filter(**during):
        standings[credit.lse_id].credits.append(_by_day(credit, month))
    if not period.is_yearly:
        _share_maintenance(list(holdings.values()), month, resources)

    _measure(list(holdings.values()), month, has_zones=any(need.own_side_w for _, need in needs))
    _mark_load_following(standings, resources, period, month)

    with_own = {lse_id for lse_id, need in needs if lse_id and need.kind == Shortfall.SYSTEM}
    others = zeros
    for (lse_id, pk), holding in holdings.items():
        if lse_id:
            standings[lse_id].holdings[pk] = holding
        if lse_id not in with_own:
            others = others + holding.in_ucap(holding.supplied[:FLEXIBLE]).sum(axis=0)
    other_surplus = next((others - n.required_w for lse_id, n in needs if not lse_id), zeros)
    return Evaluation(month, list(standings.values()), other_surplus)


def _measure(holdings: list[Holding], month: Month, *, has_zones: bool) -> None:
    factors = in_ucap.factors_in(month, {each.resource.pk for each in holdings})
    northern = path_26.northern_areas(month) if has_zones else None
    for each in holdings:
        each.ucap_factor = factors.get(each.resource.pk, in_ucap.WHOLE)
        if northern is not None:
            each.zone = path_26.zone_of(each.resource, each.tac_area, northern)


def _mark_load_following(
    standings: dict[int, Standing], resources: dict[int, Resource], period: Period, month: Month
) -> None:
    day = month.first_date
    for lse_id, portfolio in Subsystems.during(day, day).load_following_on(day).items():
        variable = () if period.is_yearly else values_on(day).codes("variable_technologies")
        standings[lse_id].follows_load = True
        standings[lse_id].balanced_by_others = [
            pk
            for pk, unit in resources.items()
            if unit.on(day).technology in variable and unit.code.upper() not in portfolio
        ]


def _within_path_26(
    needs: list[tuple[int | None, Need]], month: Month
) -> list[tuple[int | None, Need]]:
    crossings = path_26.crossings(month)

    def limited(need: Need, crossing: path_26.Crossing | None) -> Need:
        if not crossing or need.kind != Shortfall.SYSTEM:
            return need
        parts = ((zone, crossing.own_side_w(zone, need.required_w)) for zone in Zone.values)
        sides = {zone: watts for zone, watts in parts if watts}
        said = (f", {mw_text(from_watts(w))} of it {zone} of Path 26" for zone, w in sides.items())
        return replace(need, own_side_w=sides, basis=need.basis + "".join(said))

    return [(lse_id, limited(need, crossings.get(lse_id or 0))) for lse_id, need in needs]


def _by_day(credit: Credit, month: Month) -> tuple[str, str, Daily]:
    daily = np.zeros(month.last_date.day, np.int64)
    daily[_days(month, credit.start_date, credit.end_date)] = to_watts(credit.mw)
    return credit.product, credit.tac_area, daily


def with_credits(evaluation: Evaluation, credits: Sequence[Credit]) -> Evaluation:
    """The month as it would be with some more."""
    more = defaultdict(list)
    for credit in credits:
        more[credit.lse_id].append(_by_day(credit, evaluation.month))
    standings = [
        replace(each, credits=each.credits + more[each.lse.pk]) if each.lse.pk in more else each
        for each in evaluation.standings
    ]
    return replace(evaluation, standings=standings) if more else evaluation


def _needs(period: Period, month: Month) -> Iterator[tuple[int | None, Need]]:
    values, wanted = values_on(month.first_date), {"month_date": month.first_date}
    margins: dict[int | None, Decimal] = defaultdict(lambda: values.number("reserve_margin"))

    def part(name: str, mw: Decimal, basis: str) -> tuple[int, str]:
        """A yearly plan shows only a part."""
        if not period.is_yearly:
            return to_watts(mw), basis
        percent = values.number(name)
        return to_watts(
            mw * percent / 100
        ), f"{number_text(percent)}%{values.caveat(name)} of {basis}"

    is_summer = month.number in formats.wholes(values.text("yearly_system_months"))
    is_ucap, ratios = in_ucap.is_in_ucap(month), in_ucap.local_ratios(month)
    for row in Requirement.objects.filter(**wanted):
        if row.reserve_margin_pct is not None:
            margins[row.lse_id] = row.reserve_margin_pct
        margin = margins[row.lse_id]
        basis = f"a peak demand of {mw_text(row.peak_demand_mw)} plus {number_text(margin)}%"
        basis += ", in UCAP" * is_ucap
        if is_summer or not period.is_yearly:
            required = part("yearly_system_share", row.required_mw(margin), basis)
            yield row.lse_id, Need(Shortfall.SYSTEM, *required)
    for area in AreaRequirement.objects.filter(**wanted).order_by("tac_area"):
        cap_mw, name = area.peak_demand_mw * (1 + margins[area.lse_id] / 100), area.tac_area.upper()
        basis, local_mw = f"its share in {name}", area.local_mw
        if ratio := ratios.get(name):
            basis += f", {mw_text(local_mw)} of NQC at {number_text(100 * ratio, 2)}% in UCAP"
            local_mw = in_ucap.in_ucap(local_mw, ratio)
        if local_mw > cap_mw:
            basis += f", {mw_text(local_mw)}, capped at its system requirement there"
        yield area.lse_id, Need(Shortfall.LOCAL, to_watts(min(local_mw, cap_mw)), basis, name)
    for flexible in FlexibleRequirement.objects.filter(**wanted):
        least, most = flexible.category_1_minimum_mw, flexible.category_3_maximum_mw
        least, most = (ZERO, None) if period.is_yearly else (least, most)
        basis = "its flexible share" + f", {mw_text(least)} of it in category 1" * bool(least)
        basis += "" if most is None else f", and at most {mw_text(most)} in category 3"
        required = part("yearly_flexible_share", flexible.mw, basis)
        limits = to_watts(least), None if most is None else to_watts(most)
        yield flexible.lse_id, Need(Shortfall.FLEXIBLE, *required, "", *limits)


def _excusing_small(
    needs: list[tuple[int | None, Need]], period: Period, month: Month
) -> list[tuple[int | None, Need]]:
    """In a monthly plan, by all that an LSE owes of each product (manual 4.2)."""
    if period.is_yearly or not plan_rules_of(period).excuses_small_needs:
        return needs
    least_mw, owed = values_on(month.first_date).number("least_shown_mw"), Counter[object]()
    for lse_id, need in needs:
        owed[lse_id, need.kind] += need.required_w
    why = f", which is under {mw_text(least_mw)} and need not be shown"
    return [
        (lse_id, replace(need, is_excused=True, basis=need.basis + why))
        if lse_id and owed[lse_id, need.kind] < to_watts(least_mw)
        else (lse_id, need)
        for lse_id, need in needs
    ]


def _share_maintenance(
    holdings: list[Holding], month: Month, resources: dict[int, Resource]
) -> None:
    """A resource's LSEs bear it in proportion to what they have bought."""
    lost, sold = _unreplaced(month, resources), dict[int, Daily]()
    for each in (affected := [each for each in holdings if each.resource.pk in lost]):
        sold[each.resource.pk] = each.supplied[:FLEXIBLE].sum(axis=0) + sold.get(
            each.resource.pk, 0
        )
    for each in affected:
        own, pk = each.supplied[:FLEXIBLE].sum(axis=0), each.resource.pk
        days = zip(lost[pk].tolist(), own.tolist(), sold[pk].tolist(), strict=True)
        each.on_maintenance = np.array([min(w, of) * mine // (of or 1) for w, mine, of in days])


def _unreplaced(month: Month, resources: dict[int, Resource]) -> dict[int, Daily]:
    """Each day's most RA that approved maintenance takes away, less its replacement."""
    period = month.start_at, month.end_at
    spans: dict[tuple[int | None, str], list[Span]] = defaultdict(list)
    work = segments_in_effect(*period).exclude(outage__kind__in=(*COVERED_KINDS, Kind.OFF_PEAK))
    work = work.exclude(has_duty("outage__"))  # Its own SC must cover it, and no LSE.
    for pk, *span in work.values_list("outage__resource", "start_at", "end_at", "curtailment_mw"):
        spans[pk, "out"].append(tuple(span))
    ids = {pk for pk, _ in spans if pk}
    for row in ledger.commitments_in(GENERIC, ids, *period):
        if row.source == Source.PLAN:
            spans[row.resource_id, "sold"].append(row.span)
        elif row.source == Source.REPLACEMENT:
            spans[row.relieves_id, "replaced"].append(row.span)
    found = {}
    for pk in ids:
        out, sold, replaced = (
            Steps.total(spans[pk, n], *period) for n in ("out", "sold", "replaced")
        )
        pmax = resources[pk].curve(attrgetter("pmax_mw"), *period)
        taken = (sold + out - pmax).at_most(sold).at_most(out) - replaced
        found[pk] = daily = np.zeros(month.last_date.day, np.int64)
        for start_at, end_at, mw in taken.spans():
            days = daily[_days(month, market_date(start_at), last_date(end_at))]
            np.maximum(days, to_watts(mw), out=days)
    return found
