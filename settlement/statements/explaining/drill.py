"""A line by the hour and by the instant: the engine, run again on the inputs that its run kept."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

import numpy as np

from outages.platform.clock import from_epoch
from outages.platform.errors import NotFound
from outages.platform.units import mw_text, mwh
from outages.tariff.pieces import Exact
from settlement import scp
from settlement.availability import excuses, framing, series
from settlement.availability.framing import released
from settlement.availability.must_offer import missed_offers
from settlement.availability.units import COMBINED, FLEXIBLE, GENERIC, Event, Unit
from settlement.hourly.selectors import readings_at
from settlement.scp import availability as standard_product
from settlement.statements.computing import month_basis, month_inputs
from settlement.statements.explaining import record_links
from settlement.statements.explaining.arithmetic import Step, days_of
from settlement.statements.explaining.formulas import Instant
from settlement.statements.explaining.record_links import Record
from settlement.statements.models import Line, MissedOffer

_OFFERS = (*series.OFFERED.values(), *series.OFFERED_MIN.values())


@dataclass(frozen=True)
class Hour:
    date: date
    hour_ending: int
    index: int
    owed_mwh: Decimal
    met_mwh: Decimal

    @property
    def availability_pct(self) -> Decimal | None:
        return 100 * self.met_mwh / self.owed_mwh if self.owed_mwh else None


@dataclass(frozen=True)
class Stretch:
    """Part of an hour in which nothing changes."""

    start_at: datetime
    end_at: datetime
    steps: list[Step]


class Drill:
    def __init__(self, line: Line) -> None:
        run = line.run
        month_inputs.require_inputs(run)
        self.line, self.basis = line, month_basis.kept_basis(run, month_basis.kept_values(run))
        (self.unit,) = month_inputs.kept_units(run, resource=line.resource_id)
        self.is_scp, self._markets = (
            run.rules == scp.NAME,
            {d.date.day: d.market for d in days_of(line)},
        )
        if self.is_scp:
            instants = standard_product.Instants(self.unit, self._family(), self.basis)
            self.among, self.pieces, self.at = instants.among, instants.pieces, instants.levels()
        else:
            self.among = np.ones(len(self.basis.hours.day), bool)
            self.pieces, self.at = framing.Frame([self.unit], self.basis, self.among).levels()
            self.at["is_generic_hour"] = self.pieces.pick(self.basis.generic.mask) * 1
            self.at["is_flexible_hour"] = (
                self.pieces.pick(framing.flexible_hours(self.unit, self.basis)) * 1
            )

    def _family(self) -> dict[str, Unit]:
        found = {self.unit.code: self.unit}
        while wanted := {p.other for unit in found.values() for p in unit.reliefs} - set(found):
            found |= {
                u.code: u for u in month_inputs.kept_units(self.line.run, resource__code__in=wanted)
            }
        return found

    def market_on(self, day: int) -> str:
        return self._markets.get(day) or series.REAL_TIME

    def _owed_and_met(self, market: str) -> tuple[Exact, Exact]:
        if self.is_scp:
            return self.at["owed"], self.at["met"]
        product = self.line.product
        products = (GENERIC, FLEXIBLE) if product == COMBINED else (product,)
        owed = [self.at["net" if each == GENERIC else "owed_flexible"] for each in products]
        return np.sum(owed, axis=0), np.sum(
            [self.at[f"met_{p}_{market}"] for p in products], axis=0
        )

    @cached_property
    def hours(self) -> list[Hour]:
        """Every hour of the month or, under scp, every assessment hour."""
        clock = self.basis.hours
        totals = {
            market: [self.pieces.total(each)[0].tolist() for each in self._owed_and_met(market)]
            for market in series.MARKETS
        }
        found = []
        for column, index in enumerate(np.flatnonzero(self.among).tolist()):
            day = int(clock.day[index])
            owed, met = (mwh(each[column]) for each in totals[self.market_on(day)])
            found.append(Hour(self.basis.date(day), int(clock.ending[index]), index, owed, met))
        return found

    def hours_on(self, day: int) -> list[Hour]:
        if found := [each for each in self.hours if each.date.day == day]:
            return found
        raise NotFound.because(
            "not_found", f"Day {day} of {self.basis.month.label} is not assessed."
        )

    def hour(self, day: int, hour_ending: int) -> Hour:
        for each in self.hours_on(day):
            if each.hour_ending == hour_ending:
                return each
        raise NotFound.because("not_found", f"Hour {hour_ending} of that day is not assessed.")

    def stretches(self, hour: Hour) -> list[Stretch]:
        suffix, found = f"_{self.market_on(hour.date.day)}", list[Stretch]()
        first, last = self.basis.hours.windows[hour.index]
        starts = self.pieces.starts
        for piece in np.flatnonzero((first <= starts) & (starts < last)):
            watts = {
                n.removesuffix(suffix): each[[piece]].tolist()[0] for n, each in self.at.items()
            }
            if suffix != f"_{series.DAY_AHEAD}":
                watts |= {"late": 0, "flexible_late": 0}
            instant, has_flexible = Instant(watts, self.basis.method), self.unit.has_flexible
            raaim = instant.raaim_steps(self.line.product, has_flexible=has_flexible)
            steps = list(instant.scp_steps() if self.is_scp else raaim)
            start_at = from_epoch(int(starts[piece]))
            if found and found[-1].steps == steps:
                start_at = found.pop().start_at
            end_at = from_epoch(int(starts[piece] + self.pieces.seconds[piece]))
            found.append(Stretch(start_at, end_at, steps))
        return found

    def records(self, hour: Hour) -> list[Record]:
        """What lies behind an hour, as it stood when the run read it."""
        unit, (first, last) = self.unit, self.basis.hours.windows[hour.index]

        def during(span: tuple[object, ...]) -> bool:
            return bool(span[0] < last and span[1] > first)

        found = []
        for event in (
            each for each in unit.events if any(map(during, (*each.spans, *(each.charging or ()))))
        ):
            if self.is_scp:
                counts, section = standard_product.counts(event, self.basis), "40.9.4.2"
                verdict = "It counts" if counts else "It is excused"
            else:
                verdict, section = self._verdict(event, during), "40.9.3.4, 40.9.3.5"
            record = record_links.of_event(event)
            found.append(Record(f"{record.text}. {verdict}", record.url, section))
        return [
            *found,
            *(record_links.of_version(each, unit) for each in unit.versions if during(each)),
            *(record_links.of_promise(each, unit) for each in unit.promises if during(each)),
            *(record_links.of_promise(p, unit, is_relief=True) for p in unit.reliefs if during(p)),
            *(record_links.of_grant(each, unit) for each in unit.grants if during(each)),
            *self._hourly_records(hour),
        ]

    def _verdict(self, event: Event, during: Callable[[tuple[object, ...]], bool]) -> str:
        basis, product = self.basis, FLEXIBLE if self.line.product == FLEXIBLE else GENERIC
        if not excuses.is_excused(event, basis, product):
            for_a_month = event.nature in basis.values.codes("first_month_natures")
            is_spent = for_a_month and event.is_carried_over
            return "It counts: its excuse ended with its first month" if is_spent else "It counts"
        limits = ["but for RA sold after its approval"] * (event.when_approved is not None)
        earlier = (
            each
            for each in self.unit.events
            if (each.received or 0, each.id) < (event.received or 0, event.id)
            and any(map(during, each.spans))
            and not excuses.is_excused(each, basis, product)
        )
        if event.is_filed and not basis.is_first_method and (first := next(earlier, None)):
            limits.append(f"but for the MW that outage {first.id} had already taken")
        return ", ".join(["It is excused", *limits])

    def _hourly_records(self, hour: Hour) -> Iterator[Record]:
        unit, url = self.unit, record_links.hours_url(self.unit, hour.date)
        found = {name: each for name in unit.packed if (each := unit.series(name)) is not None}
        for name, value in readings_at(found, hour.index).items():
            if value is True:
                yield Record(
                    series.LABELS[name], url, "40.6.2" if name == series.RELEASED else "40.9.7.2"
                )
            elif value or (value == 0 and name in _OFFERS):
                yield Record(f"{series.LABELS[name]}: {mw_text(value)}", url)
        is_flagged = series.RELEASED in found and found[series.RELEASED][hour.index] > 0
        if not (self.is_scp or is_flagged) and released(unit, self.basis)[hour.index]:
            why = "it is an import" if unit.is_import else "its start is long"
            text = f"Released from real time: it has no day-ahead schedule, and {why}"
            yield Record(text, url, "40.6.2")
        if unit.is_import or not self.is_scp:
            market = series.DAY_AHEAD if self.is_scp else self.market_on(hour.date.day)
            offered, label = (
                found.get(series.OFFERED[market]),
                series.LABELS[series.OFFERED[market]],
            )
            if not framing.days_with_bids(unit, market, self.basis)[hour.date.day]:
                yield Record(f"{label}: none is on file for the day, so PMax is taken", url)
            elif offered is None or offered[hour.index] == series.NONE:
                which = "complete bids" if hour.date.day in unit.complete_days else "bids"
                yield Record(f"{label}: none for this hour, on a day with {which}, so 0 MW", url)


@dataclass(frozen=True)
class MissedHour:
    date: date
    hour_ending: int
    market: str
    unoffered_mwh: Decimal
    uneconomic_mwh: Decimal
    generated_mwh: Decimal
    ancillary_mwh: Decimal | None = None
    ruc_mwh: Decimal | None = None


def missed_hours(row: MissedOffer) -> list[MissedHour]:
    basis = month_basis.kept_basis(row.run, month_basis.kept_values(row.run))
    found = missed_offers(month_inputs.kept_units(row.run, resource=row.resource_id), basis)
    return [
        MissedHour(
            basis.date(int(basis.hours.day[hour])),
            int(basis.hours.ending[hour]),
            each.market,
            *(
                mwh(ws[[hour]].tolist()[0])
                for ws in (each.unoffered_ws, each.uneconomic_ws, each.generated_ws)
            ),
            *(
                None if ws is None else mwh(ws[[hour]].tolist()[0])
                for ws in (each.ancillary_ws, each.ruc_ws)
            ),
        )
        for each in found
        if each.market == row.market
        for hour in np.flatnonzero(each.hours)
    ]
