"""The charge that an outage adds, or that cover would remove, for many at once."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from outages.fleet import ledger
from outages.fleet.models import Resource, with_versions
from outages.platform.clock import last_date
from outages.platform.errors import RuleBroken
from outages.platform.units import from_cents
from outages.requests.capacity.scenarios import Scenario
from outages.requests.judging.quotes import Estimate
from outages.requests.models import IN_EFFECT, LIVE_MATCHES, Match, Outage
from outages.tariff.months import Month
from outages.tariff.steps import period_of
from settlement.availability.units import Unit
from settlement.gathering.units_on_file import supposing
from settlement.quotes.pricer import MOST_MONTHS, read_standing
from settlement.statements.computing import rulesets


@dataclass(frozen=True, eq=False)
class _Trial:
    """One resource's months in a period, as they would be after a change."""

    resource: Resource
    start_at: datetime
    end_at: datetime
    change: Callable[[Unit, Month], Unit]


class EngineCoster:
    """Each month is read once, and all its trials go through the engine together."""

    def __init__(self, sc_id: int | None, now: datetime) -> None:
        self.sc_id, self.now = sc_id, now

    def costs(self, outages: Sequence[Outage]) -> list[Estimate]:
        records = {each.pk: {each.pk} for each in outages if each.status in IN_EFFECT}
        matches = Match.objects.filter(filed__in=records, status__in=LIVE_MATCHES)
        for filed, loaded in matches.values_list("filed", "loaded"):
            records[filed].add(loaded)  # Cover may have been granted to either.
        trials = {
            each.pk: _Trial(
                each.resource, each.start_at, each.end_at, partial(_without, records[each.pk])
            )
            for each in outages
            if each.pk in records
        }
        found = dict(zip(trials, self._falls(list(trials.values())), strict=True))
        return [found.get(each.pk, Estimate(None)) for each in outages]

    def savings(self, scenarios: Sequence[tuple[Resource, Scenario]]) -> list[Estimate]:
        return self._falls(
            [
                _Trial(
                    resource,
                    *period_of([*(e.span for e in each.lost), *(e.span for e in each.moves)]),
                    partial(_supposing, each),
                )
                for resource, each in scenarios
            ]
        )

    def _falls(self, trials: Sequence[_Trial]) -> list[Estimate]:
        """By how much each lowers its resource's charges."""
        by_month, left_out = self._by_month(trials)
        cents: dict[_Trial, list[int]] = defaultdict(list)
        for month, own in by_month.items():
            try:
                for trial, fall in _falls_in(month, own):
                    cents[trial].append(fall)
            except RuleBroken:
                left_out.update(own)
        return [
            Estimate(
                from_cents(sum(cents[each])) if cents[each] or each not in left_out else None,
                is_partial=each in left_out,
            )
            for each in trials
        ]

    def _by_month(self, trials: Sequence[_Trial]) -> tuple[dict[Month, list[_Trial]], set[_Trial]]:
        """The months in which each has RA to price, and those that have RA in other months too."""
        by_month, left_out = defaultdict(list), set[_Trial]()
        if not trials:
            return {}, left_out
        with_versions(each.resource for each in trials)
        rows = ledger.commitments_during(*period_of((e.start_at, e.end_at) for e in trials))
        rows = rows.filter(resource__in={each.resource.pk for each in trials})
        owing: dict[int, set[Month]] = defaultdict(set)
        for pk, start_at, end_at in rows.values_list("resource", "start_at", "end_at").distinct():
            owing[pk].update(Month.of(start_at).through(Month.of(last_date(end_at))))
        for trial in trials:
            first, last = Month.of(trial.start_at), Month.of(last_date(trial.end_at))
            horizon = max(first, Month.of(self.now)) + (MOST_MONTHS - 1)
            for month in (each for each in owing[trial.resource.pk] if first <= each <= last):
                is_own = self.sc_id in (None, trial.resource.on(month.first_date).sc_id)
                if is_own and month <= horizon:
                    by_month[month].append(trial)
                else:
                    left_out.add(trial)
        return by_month, left_out


def _falls_in(month: Month, trials: Sequence[_Trial]) -> Iterator[tuple[_Trial, int]]:
    """Each trial's unit has a negative ID, to stand beside the unit as it is."""
    standing = read_standing(month, list({each.resource.pk for each in trials}))
    units = {each.id: each for each in standing.units}
    changed = [
        replace(trial.change(units[trial.resource.pk], month), id=-number)
        for number, trial in enumerate(trials, start=1)
    ]
    charges: dict[int, int] = defaultdict(int)
    for outcome in rulesets.assess([*standing.units, *changed], standing.basis):
        charges[outcome.unit.id] += outcome.charge_cents
    for trial, unit in zip(trials, changed, strict=True):
        yield trial, charges[trial.resource.pk] - charges[unit.id]


def _without(records: set[int], unit: Unit, month: Month) -> Unit:
    return replace(
        unit,
        events=tuple(each for each in unit.events if each.id not in records),
        reliefs=tuple(each for each in unit.reliefs if each.outage_id not in records),
    )


def _supposing(scenario: Scenario, unit: Unit, month: Month) -> Unit:
    first, last = month.start_at, month.end_at
    moves = tuple(each for each in scenario.moves if each.start_at < last and each.end_at > first)
    return supposing([unit], replace(scenario, moves=moves), month)[0]
