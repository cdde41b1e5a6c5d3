"""A study's ratings and its translation of local requirements, as unsaved rows."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from outages.fleet import ledger
from outages.fleet.areas import area_key
from outages.fleet.models import GENERIC, Resource, Technology, with_versions
from outages.plans.selectors import local_areas_in
from outages.platform.clock import date_text, market_date
from outages.platform.database import consistent_read
from outages.platform.errors import RuleBroken
from outages.platform.progress import Report, part_of
from outages.platform.units import MW_PLACES, round_half_up
from outages.ratings.models import Nqc
from outages.requests.models import Outage, nature_label
from outages.tariff.months import Month
from outages.tariff.parameters import describe, values_on
from outages.tariff.steps import Steps
from settlement.ucap import formulas, performance
from settlement.ucap.formulas import Rated
from settlement.ucap.history import VARIABLE, Cause, Loss, group_of
from settlement.ucap.models import Basis, Elcc, SeasonRating, Study
from settlement.ucap.seasons import Method, is_peak_month
from settlement.ucap.years import Year, read_years

COSTS_KEPT, _BEST_YEARS = 10, 3
_BEST_THREE = "A resource with four years of history is rated without its worst calendar year."
NO_NQC = "With no NQC for a month, the latest earlier year's is assumed, and then PMax."
RESCALED = "Where a resource has fewer years, the weights of the rest are rescaled (assumed)."


@dataclass(frozen=True)
class Result:
    ratings: list[SeasonRating]
    notes: list[str]
    values: list[dict[str, str]]
    local: list[dict[str, str]]


def _text(value: Fraction | Decimal) -> str:
    return str(round_half_up(Fraction(value), 4))


def calculate(study: Study, report: Report) -> Result:
    with consistent_read():
        values, fleet = values_on(date(study.year, 1, 1)), with_versions(Resource.objects.all())
        found = list(read_years(study, fleet, values, part_of(report, 0, 0.9)))
        years, notes = [year for year, _ in found if year], [note for _, note in found]
        if not years:
            raise RuleBroken.because("no_history", " ".join(["No season can be assessed.", *notes]))
        rater = _Rater(study, years)
        ratings = [
            e for unit in fleet for is_peak in (True, False) for e in rater.rate(unit, is_peak)
        ]
        _label_costs(ratings)
        local = list(_translate(study.year, [each for each in ratings if each.season == "peak"]))
    notes += [NO_NQC] + [RESCALED] * (study.method == Method.CAISO)
    notes += [_BEST_THREE] * study.best_three
    return Result(ratings, notes, [describe(each) for each in values.used.values()], local)


class _Rater:
    def __init__(self, study: Study, years: list[Year]) -> None:
        self.study, self.years = study, years
        nqc = Nqc.objects.filter(month_date__year__lte=study.year).order_by("month_date")
        self.nqc = {(e.resource_id, Month(study.year, e.month_date.month)): e.mw for e in nqc}
        elcc = Elcc.objects.filter(month_date__year=study.year)
        self.elcc = {(each.technology, each.month): each.elcc_pct for each in elcc}

    def _key(self, version: Resource) -> Hashable:
        """Whose history rates it, or None if ELCC does."""
        if self.study.method != Method.CAISO:
            return version.pk
        if version.technology == Technology.DEMAND_RESPONSE:
            has_elcc = any(technology == version.technology for technology, _ in self.elcc)
            return None if has_elcc else performance.key_of(version)
        return None if version.technology in VARIABLE else group_of(version)

    def _history(self, unit: Resource, is_peak: bool) -> list[tuple[Year, Loss]]:
        """The seasons that rate it, each with the weight that it has for this resource."""
        key, is_caiso = self._key(unit), self.study.method == Method.CAISO
        years = [each for each in self.years if key in each.losses]
        if is_caiso and unit.technology == Technology.HYDRO and not unit.is_system_resource:
            years = [replace(each, weight=each.hydro_weight) for each in years]
        worst = _worst_of_four(years, key) if self.study.best_three else None
        own = (each for each in years if each.season.is_peak == is_peak and each.weight)
        return [(each, each.losses[key]) for each in own if each.season.year != worst]

    def _size_mw(self, version: Resource, month: Month) -> Fraction:
        """PMax. An import with none has the most that it is committed for in the month."""
        if not version.follows_commitments:
            return Fraction(version.pmax_mw)
        period = month.start_at, month.end_at
        rows = ledger.commitments_during(*period).filter(resource=version, product__in=GENERIC)
        return Fraction(Steps.total((each.span for each in rows), *period).highest_mw)

    def rate(self, unit: Resource, is_peak: bool) -> list[SeasonRating]:
        """One rating, unless the season's months differ in their SC or in what rates them."""
        parts: dict[Hashable, dict[Month, Resource]] = defaultdict(dict)
        for month in (Month(self.study.year, number) for number in range(1, 13)):
            if is_peak_month(self.study.method, month.number) == is_peak:
                version = unit.on(month.first_date)
                parts[version.sc_id, self._key(version)][month] = version
        return [self._rate(versions, is_peak) for versions in parts.values()]

    def _rate(self, months: dict[Month, Resource], is_peak: bool) -> SeasonRating:
        pmax = {month: self._size_mw(each, month) for month, each in months.items()}
        nqc = {m: Fraction(self.nqc.get((each.pk, m), pmax[m])) for m, each in months.items()}
        method, top = self.study.method, max(months, key=nqc.__getitem__)
        unit, base = months[top], nqc if method == Method.CAISO else pmax
        history = self._history(unit, is_peak)
        by_dispatch = self._key(unit) == performance.key_of(unit)
        base = pmax if by_dispatch else base
        weights, factor = [year.weight for year, _ in history], None
        if history:
            factor = max(
                formulas.weighted([loss.availability for _, loss in history], weights), Fraction(0)
            )
            ucap = {month: factor * mw for month, mw in base.items()}
            is_pooled = unit.is_system_resource and method == Method.CAISO
            basis = Basis.IMPORTS if is_pooled else Basis.OUTAGES
            if by_dispatch:  # Its NQC may already rest on the same shortfalls.
                ucap, basis = {m: min(mw, nqc[m]) for m, mw in ucap.items()}, Basis.DISPATCH
        else:
            shares = ((m, self.elcc.get((each.technology, m))) for m, each in months.items())
            elcc = {month: pct for month, pct in shares if pct is not None}
            ucap = nqc | {month: pmax[month] * Fraction(pct) / 100 for month, pct in elcc.items()}
            basis = Basis.ELCC if elcc else Basis.NQC
        return SeasonRating(
            resource=unit,
            sc_id=unit.sc_id,
            season="peak" if is_peak else "off_peak",
            basis=basis,
            factor_pct=None if factor is None else round_half_up(100 * factor, 4),
            nqc_mw=round_half_up(nqc[top], MW_PLACES),
            ucap_mw=round_half_up(ucap[top], MW_PLACES),
            months=[
                {"month": str(each), "nqc_mw": _text(nqc[each]), "ucap_mw": _text(ucap[each])}
                for each in months
            ],
            years=[
                {
                    "season": year.season.label,
                    "hours": year.hours,
                    "factor_pct": _text(100 * loss.availability),
                    "weight_pct": _text(Fraction(100 * year.weight, sum(weights))),
                }
                for year, loss in history
            ],
            costs=_costs(history, base[top]),
        )


def _worst_of_four(years: list[Year], key: Hashable) -> int | None:
    """The calendar year with the highest outage rate, or the earliest of equals."""
    by_year: dict[int, list[Loss]] = defaultdict(list)
    for each in years:
        by_year[each.season.year].append(each.losses[key])

    def rate(year: int) -> tuple[Fraction, int]:
        lost = sum(sum(each.causes.values()) for each in by_year[year])
        return Fraction(lost) / sum(each.possible for each in by_year[year]), -year

    return max(by_year, key=rate) if len(by_year) > _BEST_YEARS else None


def _costs(history: list[tuple[Year, Loss]], base_mw: Fraction) -> list[dict[str, object]]:
    """What each cause takes from UCAP. All of them together are the whole difference."""
    costs, total = defaultdict[Cause, Fraction](Fraction), sum(year.weight for year, _ in history)
    for year, loss in history:
        for cause, lost in loss.causes.items():
            costs[cause] += base_mw * year.weight * lost / (total * loss.possible)
    largest = sorted((each for each in costs if costs[each]), key=lambda e: (-costs[e], str(e)))
    return [
        {"outage": each if isinstance(each, int) else None, "label": each, "mw": _text(costs[each])}
        for each in largest[:COSTS_KEPT]
    ]


def _label_costs(ratings: list[SeasonRating]) -> None:
    """An SC reads a rating, so it names no outage of another SC's time."""
    costs = [(rating, cost) for rating in ratings for cost in rating.costs if cost["outage"]]
    ids = {cost["outage"] for _, cost in costs}
    outages = Outage.objects.select_related("resource").in_bulk(ids)
    with_versions(each.resource for each in outages.values())
    for rating, cost in costs:
        outage = outages[cost["outage"]]
        day = date_text(market_date(outage.start_at))
        cost["label"] = f"{outage}, {nature_label(outage.nature_of_work).lower()}, from {day}"
        if rating.sc_id not in outage.sc_ids:
            cost.update(outage=None, label="An outage under another SC")


def _translate(year: int, ratings: list[SeasonRating]) -> Iterator[dict[str, str]]:
    areas = local_areas_in(year)
    fleets: Mapping[str, list[Rated]] = defaultdict(list)
    highest = {each.resource_id: each for each in sorted(ratings, key=lambda each: each.nqc_mw)}
    for each in highest.values():
        if (area := areas.get(area_key(each.resource.local_area))) and each.nqc_mw:
            fleets[area.tac_area.upper()].append(
                Rated(Fraction(each.nqc_mw), Fraction(each.ucap_mw))
            )
    for name, fleet in sorted(fleets.items()):
        own = (area.requirement_mw for area in areas.values() if area.tac_area.upper() == name)
        if requirement_mw := Fraction(sum(own)):
            ucap_mw = formulas.to_ucap(requirement_mw, fleet)
            yield {
                "tac_area": name,
                "requirement_mw": _text(requirement_mw),
                "ucap_mw": _text(ucap_mw),
                "least_nqc_mw": _text(formulas.least_nqc(ucap_mw, fleet)),
            }
