"""A year's flexible need and each LSE's share, from the readings and submissions on file."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
from django.db.models import Max

from outages.flexibility.allocation import SOLAR, WIND, Party, Portion, allocate
from outages.flexibility.models import LseReading, Source, SystemReading, VariableResource
from outages.flexibility.ramps import RAMP_SECONDS, Readings, Rise, daily_rises
from outages.flexibility.submissions import latest_submissions
from outages.plans.models import FlexibleRequirement
from outages.plans.selectors import parties_for
from outages.plans.subsystems import Subsystems
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Organisation
from outages.platform.accounts.selectors import all_lses
from outages.platform.clock import from_epoch
from outages.platform.database import raw_rows
from outages.platform.units import WATTS_PER_MW, mw_text, number_text, round_half_up, to_watts
from outages.registers.writing import digest_of
from outages.requirements.models import Requirement
from outages.tariff.months import Month
from outages.tariff.parameters import Values, values_on

_HIGHEST_DAYS = 5
_SOURCES = {WIND: (Source.WIND,), SOLAR: (Source.SOLAR_PV, Source.SOLAR_THERMAL)}


def in_mw(watts: int | Fraction) -> Decimal:
    """To the two decimals of a plan."""
    return round_half_up(Fraction(watts, WATTS_PER_MW), 2)


@dataclass(frozen=True)
class Share:
    lse: Organisation | None
    """None for the demand that is no LSE's here."""
    peak_mw: Decimal
    part_pct: Decimal
    ramp_mw: Decimal
    reserve_mw: Decimal
    mw: Decimal
    working: str
    in_force_mw: Decimal | None


@dataclass(frozen=True, kw_only=True)
class Need:
    month: Month
    readings: Readings
    """Of the month that was read, which may be of another year."""
    rises: list[Rise]
    days_read: int
    is_whole: bool
    """Every day has a three-hour span on file. Only such a month is adopted."""
    is_demand_alone: bool
    peak_mw: Decimal
    reserve_mw: Decimal
    reserve_working: str
    mw: Decimal
    shares: list[Share]

    @property
    def ramp_mw(self) -> Decimal:
        return in_mw(self.rises[0].net_w)

    @property
    def rises_mw(self) -> list[dict[str, object]]:
        return [
            {
                "start": from_epoch(each.start),
                "load_mw": in_mw(each.load_w),
                "wind_mw": in_mw(each.wind_w),
                "solar_mw": in_mw(each.solar_w),
                "net_mw": in_mw(each.net_w),
            }
            for each in self.rises
        ]

    @property
    def changes(self) -> list[Share]:
        """What adopting it would write."""
        differing = (each for each in self.shares if each.lse and each.mw != each.in_force_mw)
        return list(differing) if self.is_whole else []


def digest(needs: list[Need]) -> str:
    return digest_of((e.month, e.is_whole, s.lse, s.mw) for e in needs for s in e.shares)


def needs_for(actor: Actor, year: int, readings_year: int | None = None) -> list[Need]:
    """The system's figures are public. An SC gets only its own LSEs' shares."""
    found = list(_Study(year, readings_year or year).needs())
    if not actor.is_sc:
        return found
    own = set(parties_for(actor))
    return [replace(each, shares=[s for s in each.shares if s.lse in own]) for each in found]


def latest_year_read() -> int | None:
    latest = SystemReading.objects.order_by("-start_at").first()
    return Month.of(latest.start_at).year if latest else None


def _read(first: int, last: int) -> Readings:
    rows = SystemReading.objects.filter(start_at__range=(from_epoch(first), from_epoch(last)))
    stored = raw_rows(
        rows.order_by("start_at").values_list("start_at", "load_mw", "wind_mw", "solar_mw")
    )
    cells = np.array(list(stored), np.float64).reshape(-1, 4)  # Watts and seconds fit exactly.
    starts, load_w, wind_w, solar_w = np.nan_to_num(cells).astype(np.int64).T
    return Readings(starts, load_w, wind_w, solar_w, ~np.isnan(cells[:, 2:]))


class _Study:
    def __init__(self, year: int, readings_year: int) -> None:
        self.year, self.readings_year = year, readings_year
        self.lses = {each.pk: each for each in all_lses()}
        self.submitted = latest_submissions(through=year - 1, covering=year)
        self.subsystems = Subsystems.during(Month(year, 1).first_date, Month(year, 12).last_date)
        peaks = Requirement.objects.filter(month_date__year=year).exclude(lse=None)
        self.peaks = {(e.month, e.lse_id): to_watts(e.peak_demand_mw) for e in peaks}
        in_force = FlexibleRequirement.objects.filter(month_date__year=year)
        self.in_force = {(each.month, each.lse_id): each.mw for each in in_force}

    def needs(self) -> Iterator[Need]:
        months = Month(self.readings_year, 1).through(Month(self.readings_year, 12))
        whole = _read(months[0].seconds[0], months[-1].seconds[1] + RAMP_SECONDS)
        for read in months:
            first, last = read.seconds
            days = daily_rises(whole.within(first, last + RAMP_SECONDS), read)
            if rises := [each for each in days[:_HIGHEST_DAYS] if each.net_w > 0]:
                yield self._need(read, whole.within(first, last), rises, len(days))

    def _need(self, read: Month, readings: Readings, rises: list[Rise], days_read: int) -> Need:
        month, peak_w = Month(self.year, read.number), int(readings.load_w.max())
        values = values_on(month.first_date)
        peak_share = Fraction(values.number("flexible_peak_share")) / 100
        contingency_w = to_watts(values.number("largest_contingency_mw"))
        reserve_w = max(Fraction(contingency_w), peak_share * peak_w)
        parties = self._parties(month, read, rises, peak_w)
        portions = allocate(rises, reserve_w, parties, peak_share=peak_share) if parties else []
        return Need(
            month=month,
            readings=readings,
            rises=rises,
            days_read=days_read,
            is_whole=days_read == read.last_date.day,
            is_demand_alone=not readings.has_outputs.any(),
            peak_mw=in_mw(peak_w),
            reserve_mw=in_mw(reserve_w),
            reserve_working=_reserve_working(values, in_mw(peak_w)),
            mw=in_mw(rises[0].net_w + reserve_w),
            shares=[
                self._share(month, rises, *each) for each in zip(parties, portions, strict=True)
            ],
        )

    def _parties(self, month: Month, read: Month, rises: list[Rise], peak_w: int) -> list[Party]:
        """An LSE's peak is its forecast or, with none, its own highest reading."""
        own = LseReading.objects.filter(start_at__gte=read.start_at, start_at__lt=read.end_at)
        peaks = {
            pk: max(to_watts(mw), 0) for pk, mw in own.values_list("lse").annotate(Max("load_mw"))
        }
        peaks |= {pk: watts for (each, pk), watts in self.peaks.items() if each == month and pk}
        changes, following = (
            _load_changes(rises),
            self.subsystems.load_following_on(month.first_date),
        )
        found = []
        for pk in (pk for pk in self.lses if pk in peaks):
            rows, portfolio = self.submitted.get(pk), following.get(pk)
            outside = (e for e in rows or () if e.name.upper() not in (portfolio or ()))
            party = Party(
                key=pk,
                peak_w=peaks[pk],
                load_changes_w=changes[pk],
                contracted_w=None if rows is None else _contracted(rows, month),
                outside_w=None if portfolio is None else _contracted(list(outside), month),
            )
            found.append(party)
        if (rest_w := peak_w - sum(peaks.values())) > 0:
            found.append(Party(key=None, peak_w=rest_w))
        return found if any(each.peak_w for each in found) else []

    def _share(self, month: Month, rises: list[Rise], party: Party, portion: Portion) -> Share:
        part_pct = round_half_up(100 * portion.part, 4)
        ramp_mw, reserve_mw = in_mw(portion.ramp_w), in_mw(portion.reserve_w)
        ramp = f"{number_text(part_pct)}% of a {mw_text(in_mw(rises[0].net_w))} ramp"
        if party.outside_w is None:
            words = [f"{ramp}, plus {mw_text(reserve_mw)} of reserve by peak load."]
            if len(party.load_changes_w) < len(rises) and party.key:
                words.append("With no load of its own on file, its load goes by its peak.")
        else:
            words = [
                f"A load-following MSS: {ramp}, for wind and solar outside its portfolio, plus "
                f"{mw_text(reserve_mw)}, the lesser of that and the reserve on its own peak."
            ]
        if party.key and party.contracted_w is None and any(e.wind_w or e.solar_w for e in rises):
            words.append(f"With no submission before {self.year}, wind and solar go by its peak.")
        return Share(
            self.lses.get(party.key or 0),
            in_mw(party.peak_w),
            part_pct,
            ramp_mw,
            reserve_mw,
            in_mw(portion.total_w),
            " ".join(words),
            self.in_force.get((month, party.key or 0)),
        )


def _reserve_working(values: Values, peak_mw: Decimal) -> str:
    contingency = mw_text(values.number("largest_contingency_mw"))
    return (
        f"The greater of the largest contingency, {contingency}"
        f"{values.caveat('largest_contingency_mw')}, and "
        f"{number_text(values.number('flexible_peak_share'))}% of a {mw_text(peak_mw)} peak."
    )


def _contracted(rows: list[VariableResource], month: Month) -> dict[str, int]:
    """What another balancing authority firms adds no ramp here."""
    own = [e for e in rows if e.serves(month.first_date, month.last_date) and not e.balanced_by]
    return {
        name: sum(to_watts(each.contracted_mw) for each in own if each.technology in sources)
        for name, sources in _SOURCES.items()
    }


def _load_changes(rises: list[Rise]) -> dict[int, dict[int, int]]:
    starts = {each.start for each in rises}
    times = [from_epoch(start + later) for start in starts for later in (0, RAMP_SECONDS)]
    rows = LseReading.objects.filter(start_at__in=times).values_list("lse", "start_at", "load_mw")
    read = {(pk, start): watts for pk, start, watts in raw_rows(rows)}
    found: dict[int, dict[int, int]] = defaultdict(dict)
    for (pk, start), watts in read.items():
        if start in starts and (pk, start + RAMP_SECONDS) in read:
            found[pk][start] = read[pk, start + RAMP_SECONDS] - watts
    return found
