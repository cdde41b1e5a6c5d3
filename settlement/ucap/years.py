"""Finds which past seasons a study can use, and says why it cannot use the others."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from outages.fleet.models import Resource
from outages.platform.clock import wall_clock
from outages.platform.database import raw_rows
from outages.platform.progress import Report
from outages.platform.units import count_text
from outages.tariff import formats
from outages.tariff.parameters import Values
from settlement.availability.basis import HOUR_SECONDS
from settlement.ucap import formulas
from settlement.ucap.history import History, Loss
from settlement.ucap.models import Hours, ListedHour, Study
from settlement.ucap.seasons import Method, Season

_ALL_PERFECT = " It counts as perfect. If its outages are not loaded, set “History from”."


@dataclass(frozen=True)
class Year:
    """One season that counts."""

    season: Season
    hours: int
    weight: int
    losses: dict[Hashable, Loss]
    """Of all that had any MW to lose. A resource with no outage has a perfect season."""


def read_years(
    study: Study, fleet: Sequence[Resource], values: Values, report: Report
) -> Iterator[tuple[Year | None, str]]:
    weights = formats.weights(values.text("ucap_weights"))
    wanted = [(is_peak, back) for is_peak in (True, False) for back in range(len(weights))]
    for done, (is_peak, back) in enumerate(wanted):
        season = Season(study.method, study.year - 1 - back, is_peak)
        report(done / len(wanted), season.label)
        first, last = season.spans[0][0], season.spans[-1][1]
        history = History(fleet, first, last)
        hours, why_not = _hours(study, season, history, values)
        outages = len(set(history.ids.tolist()))
        if not (hours and fleet):
            yield None, f"{season.label} is left out: {why_not or 'no resource is on file'}."
            continue
        windows = formulas.merged((hour, hour + HOUR_SECONDS) for hour in hours)
        if is_caiso := study.method == Method.CAISO:
            losses = history.losses(windows)
        else:
            losses = history.rates(windows, values.codes("cpuc_left_out_natures"))
        kept = {key: loss for key, loss in losses.items() if loss.possible}
        facts = f"{count_text(len(hours), 'assessed hour')}, and {count_text(outages, 'outage')}"
        year = Year(season, len(hours), weights[back] if is_caiso else len(hours), kept)
        yield year, f"{season.label} has {facts} on file." + _ALL_PERFECT * (not outages)


def _hours(study: Study, season: Season, history: History, values: Values) -> tuple[list[int], str]:
    """Their starts, or why there are none."""
    since = wall_clock(study.history_from).timestamp() if study.history_from else 0
    whole = {hour for span in season.spans for hour in range(*span, HOUR_SECONDS)}
    usable = {
        hour for hour in whole if since <= hour < study.requested_at.timestamp() - HOUR_SECONDS
    }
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
