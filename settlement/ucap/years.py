"""Finds which past seasons a study can use, and says why it cannot use the others."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import zip_longest

from outages.fleet.models import Resource, Technology
from outages.platform.clock import FIRST_YEAR, from_epoch, wall_clock
from outages.platform.database import raw_rows
from outages.platform.progress import Report
from outages.platform.units import HOUR_SECONDS, count_text
from outages.tariff import formats
from outages.tariff.parameters import Values
from settlement.ucap import formulas, performance
from settlement.ucap.history import History, Loss
from settlement.ucap.models import Hours, ListedHour, NetLoad, Study
from settlement.ucap.seasons import Method, Season

_YEARS_TO_CHOOSE_FROM = 4
_ALL_PERFECT = " It counts as perfect. If its outages are not loaded, set “History from”."


@dataclass(frozen=True)
class Year:
    """One season that counts."""

    season: Season
    hours: int
    weight: int
    """0 for a season that only hydro looks back to."""
    losses: dict[Hashable, Loss]
    """Of all that had any MW to lose. A resource with no outage has a perfect season."""
    hydro_weight: int = 0


def _weights(study: Study, fleet: Sequence[Resource], values: Values) -> list[tuple[int, int]]:
    """For each year back, that of the fleet and that of hydro, which falls by 1 each year."""
    usual = formats.weights(values.text("ucap_weights"))
    if study.method == Method.CPUC:
        return [(1, 0)] * (_YEARS_TO_CHOOSE_FROM if study.best_three else len(usual))
    has_hydro = any(each.is_ever(Technology.HYDRO) for each in fleet)
    years = min(values.whole("ucap_hydro_years"), study.year - FIRST_YEAR) if has_hydro else 0
    return list(zip_longest(usual, range(years, 0, -1), fillvalue=0))


def read_years(
    study: Study, fleet: Sequence[Resource], values: Values, report: Report
) -> Iterator[tuple[Year | None, str]]:
    weights, is_caiso = _weights(study, fleet, values), study.method == Method.CAISO
    wanted = [(is_peak, back) for is_peak in (True, False) for back in range(len(weights))]
    for done, (is_peak, back) in enumerate(wanted):
        season = Season(study.method, study.year - 1 - back, is_peak)
        report(done / len(wanted), season.label)
        first, last = season.spans[0][0], season.spans[-1][1]
        weight, hydro_weight = weights[back]
        if not (weight or _has_inputs(study, first, last)):
            continue
        history = History(fleet, first, last)
        hours, why_not = _hours(study, season, history, values)
        outages = len(set(history.ids.tolist()))
        if not (hours and fleet):
            yield None, f"{season.label} is left out: {why_not or 'no resource is on file'}."
            continue
        windows = formulas.merged((hour, hour + HOUR_SECONDS) for hour in hours)
        if is_caiso:
            losses = history.losses(windows) | performance.shortfalls(fleet, season, _usable(study))
        else:
            losses = history.rates(windows, values.codes("cpuc_left_out_natures"))
        kept = {key: loss for key, loss in losses.items() if loss.possible}
        facts = f"{count_text(len(hours), 'assessed hour')}, and {count_text(outages, 'outage')}"
        year = Year(season, len(hours), weight if is_caiso else len(hours), kept, hydro_weight)
        note = f"{season.label} has {facts} on file." + " It rates only hydro." * (not weight)
        yield year, note + _ALL_PERFECT * (not outages)


def _has_inputs(study: Study, first: int, last: int) -> bool:
    table = ListedHour.objects if study.hours == Hours.LIST else NetLoad.objects
    return table.filter(start_at__gte=from_epoch(first), start_at__lt=from_epoch(last)).exists()


def _usable(study: Study) -> tuple[float, float]:
    """The starts of the hours that are over, within the history asked for."""
    since = wall_clock(study.history_from).timestamp() if study.history_from else 0
    return since, study.requested_at.timestamp() - HOUR_SECONDS


def _hours(study: Study, season: Season, history: History, values: Values) -> tuple[list[int], str]:
    """Their starts, or why there are none."""
    since, until = _usable(study)
    whole = {hour for span in season.spans for hour in range(*span, HOUR_SECONDS)}
    usable = {hour for hour in whole if since <= hour < until}
    if not usable:
        return [], "it is outside the history asked for, or still to come"
    if study.hours == Hours.LIST:
        listed = ListedHour.objects.filter(start_at__range=history.period)
        hours = sorted(
            usable.intersection(row[0] for row in raw_rows(listed.values_list("start_at")))
        )
        return hours, "" if hours else "the list has none of its hours"
    cushions = {hour: each for hour, each in history.cushions().items() if hour in usable}
    if 100 * len(cushions) < values.number("ucap_coverage") * len(whole):
        return [], f"net load is on file for only {len(cushions):,} of its {len(whole):,} hours"
    return formulas.tightest(cushions, Fraction(values.number("ucap_hours_share")) / 100), ""
