"""One past season of the fleet, as arrays: its tightest hours, and what each resource lost."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, compress
from typing import Any

import numpy as np

from outages.fleet import ledger
from outages.fleet.models import GENERIC, Resource, Source, Technology, with_versions
from outages.platform.clock import from_epoch, wall_clock
from outages.platform.database import raw_rows
from outages.platform.units import HOUR_SECONDS, MAX_MW, to_watts
from outages.ratings.flexible import STORAGE_HOURS
from outages.requests.rules.kinds import COVERED_KINDS
from outages.requests.selectors import segments_in_effect
from outages.tariff.pieces import Flags, Integers, Pieces, table
from settlement.availability.framing import MOST_AT_ONCE
from settlement.ucap.formulas import seconds_within
from settlement.ucap.models import (
    ChargeLimit,
    DynamicLimit,
    ExemptOutage,
    InService,
    NetLoad,
    Status,
    TransmissionCut,
)
from settlement.ucap.rates import NATURE, SPAN

VARIABLE = (Technology.SOLAR, Technology.WIND)
LIMITS, CUTS = "Dynamic limits", "Non-firm transmission cuts"
CHARGE, UNDELIVERED = "State-of-charge limits", "Reductions that fell short of dispatch"
Cause = int | str
"""An outage's key, or one of those four."""


@dataclass
class Loss:
    """In seconds at each hour's PMax or, for imports, in watt-seconds."""

    possible: int = 0
    causes: dict[Cause, Fraction] = field(default_factory=lambda: defaultdict(Fraction))

    def add(self, possible_ws: int, causes: Mapping[Any, Fraction | int], *, pmax_w: int) -> None:
        if possible_ws:
            self.possible += possible_ws // pmax_w
            for cause, watt_seconds in causes.items():
                self.causes[cause] += Fraction(watt_seconds, pmax_w)

    @property
    def availability(self) -> Fraction:
        return 1 - Fraction(sum(self.causes.values()), self.possible)


def group_of(resource: Resource) -> Hashable:
    """An SC's imports are assessed as one, each for the time that it was the SC's."""
    return ("imports", resource.sc_id) if resource.is_system_resource else resource.pk


def _part(rows: Integers, first: int, count: int) -> Integers:
    """The rows of some resources, numbered from 0."""
    part: Integers = rows[(rows[:, 0] >= first) & (rows[:, 0] < first + count)]
    part[:, 0] -= first
    return part


class History:
    """Each version that a resource has in the season is a stint, with a row in every array."""

    def __init__(self, fleet: Sequence[Resource], first: int, last: int) -> None:
        self.fleet, self.period = with_versions(fleet), (from_epoch(first), from_epoch(last))
        self.index = {each.pk: at for at, each in enumerate(fleet)}
        parts = [each.during(*self.period) for each in self.fleet]
        self._counts = np.array([len(own) for own in parts], np.int64)
        self.stints = [version for own in parts for _, _, version in own]
        self._spans = table(
            (at, int(start.timestamp()), int(end.timestamp()), to_watts(version.pmax_mw))
            for at, (start, end, version) in enumerate(chain.from_iterable(parts))
        )
        self.pmax = self._spans[:, 3]
        since = dict(InService.objects.values_list("resource", "since"))
        for at, stint in enumerate(self.stints):
            if day := since.get(stint.pk):  # A stint that ends before then is left empty.
                self._spans[at, 1] = np.clip(
                    int(wall_clock(day).timestamp()), *self._spans[at, 1:3]
                )
        columns = ("outage__resource", *SPAN, "outage", "outage__kind", NATURE)
        rows = raw_rows(segments_in_effect(*self.period).values_list(*columns))
        self.outages, origins = self._by_stint(self._table(rows))
        self.ids = np.array([row[4] for row in rows], np.int64)[origins]
        exempt = set(
            ExemptOutage.objects.filter(status=Status.APPROVED).values_list("outage", flat=True)
        )
        is_forced = [r[5] in COVERED_KINDS and r[4] not in exempt for r in rows]
        self.is_forced = np.array(is_forced, bool)[origins]
        self.natures = np.array([row[6] for row in rows], str)[origins]
        shown = ledger.commitments_during(*self.period).filter(
            product__in=GENERIC, source=Source.PLAN
        )
        sold = raw_rows(shown.values_list("resource", "start_at", "end_at", "mw"))
        self.shown, _ = self._by_stint(self._table(sold))

    def _table(self, rows: Iterable[tuple[Any, ...]]) -> Integers:
        return table((self.index[row[0]], *row[1:4]) for row in rows)

    def _by_stint(self, rows: Integers) -> tuple[Integers, Integers]:
        """The rows of resources, cut into rows of stints, and the row that each came from."""
        counts, firsts = self._counts[rows[:, 0]], np.cumsum(self._counts) - self._counts
        origins = np.repeat(np.arange(len(rows)), counts)
        cut = rows[origins]
        cut[:, 0] = firsts[cut[:, 0]] + np.arange(len(cut)) - (np.cumsum(counts) - counts)[origins]
        cut[:, 1] = np.maximum(cut[:, 1], self._spans[cut[:, 0], 1])
        cut[:, 2] = np.minimum(cut[:, 2], self._spans[cut[:, 0], 2])
        is_kept = cut[:, 1] < cut[:, 2]
        return cut[is_kept], origins[is_kept]

    def _flags(self, holds: Callable[[Resource], bool]) -> Flags:
        return np.array([holds(each) for each in self.stints], bool)

    def _during(self, model: Any, amount: str, **wanted: object) -> Integers:
        rows = model.objects.filter(
            start_at__lt=self.period[1], end_at__gt=self.period[0], **wanted
        )
        columns = ("resource", "start_at", "end_at", amount)
        return self._table(raw_rows(rows.order_by("resource", "start_at").values_list(*columns)))

    def _sizes(self, pieces: Pieces, first: int = 0) -> Integers:
        """PMax on each piece. An import with none has the MW that it is shown for."""
        spans, shown = (_part(rows, first, pieces.count) for rows in (self._spans, self.shown))
        follows = self._flags(lambda each: each.follows_commitments)[first + pieces.resource]
        return np.where(follows, pieces.level(shown), pieces.level(spans))

    def cushions(self) -> dict[int, Fraction]:
        """Shown RA that can run, but for wind and solar, less net load and reserves. In watts."""
        demand = NetLoad.objects.filter(start_at__gte=self.period[0], start_at__lt=self.period[1])
        hours = sorted(raw_rows(demand.values_list("start_at", "total_w", "intervals")))
        windows = np.array([(start, start + HOUR_SECONDS) for start, _, _ in hours], np.int64)
        is_firm = self._flags(lambda each: each.technology not in VARIABLE)
        supply = np.zeros(len(hours), np.int64)
        for first in range(0, len(self.stints) if hours else 0, MOST_AT_ONCE):
            count = min(MOST_AT_ONCE, len(self.stints) - first)
            tables = [_part(rows, first, count) for rows in (self.shown, self.outages, self._spans)]
            pieces, (shown, lost, _) = Pieces(count, windows, tables), tables
            sizes = self._sizes(pieces, first) * is_firm[first + pieces.resource]
            able = np.maximum(sizes - pieces.level(lost), 0)
            supply += pieces.total(np.minimum(pieces.level(shown), able)).sum(axis=0)
        return {
            start: Fraction(watt_seconds, HOUR_SECONDS) - Fraction(total_w, intervals)
            for (start, total_w, intervals), watt_seconds in zip(
                hours, supply.tolist(), strict=True
            )
        }

    def _limits(self) -> Integers:
        """As MW below PMax."""
        is_hybrid = self._flags(lambda each: each.technology == Technology.HYBRID)
        hybrids = {each.pk for each in compress(self.stints, is_hybrid)}
        rows = self._in_turn(self._during(DynamicLimit, "limit_mw", resource__in=hybrids))
        rows[:, 3] = np.maximum(self.pmax[rows[:, 0]] - rows[:, 3], 0) * is_hybrid[rows[:, 0]]
        return rows

    def _in_turn(self, rows: Integers) -> Integers:
        """By stint, each ending where its resource's next begins."""
        is_followed = np.flatnonzero(rows[:-1, 0] == rows[1:, 0])
        rows[is_followed, 2] = np.minimum(rows[is_followed, 2], rows[is_followed + 1, 1])
        return self._by_stint(rows)[0]

    def _charge_limits(self) -> Integers:
        """As MW below PMax: the share of its four-hour output that each takes away."""
        rows = self._in_turn(self._during(ChargeLimit, "usable_mwh"))
        for row in rows:
            stint, pmax_w = self.stints[row[0]], int(self.pmax[row[0]])
            whole_wh = min(pmax_w * STORAGE_HOURS, to_watts(stint.storage_mwh or MAX_MW))
            lost_wh = max(whole_wh - int(row[3]), 0) * (stint.technology == Technology.STORAGE)
            row[3] = pmax_w * lost_wh // (whole_wh or 1)
        return rows

    def _by_outage(self, windows: Integers, counts: Any) -> dict[int, Counter[int]]:
        """Each outage's own watt-seconds, by the position of its stint."""
        rows, found = self.outages[counts], defaultdict[int, Counter[int]](Counter)
        energy = rows[:, 3] * seconds_within(windows, rows[:, 1], rows[:, 2])
        for at, pk, own in np.column_stack([rows[:, 0], self.ids[counts], energy])[
            energy > 0
        ].tolist():
            found[at][pk] += own
        return found

    def losses(self, windows: Integers) -> dict[Hashable, Loss]:
        """By CAISO's proposal. Outages that overlap beyond PMax share what was lost."""
        forced, limits = self.outages[self.is_forced], self._limits()
        cuts, _ = self._by_stint(self._during(TransmissionCut, "mw", firm=False))
        charge = self._charge_limits()
        tables = [self._spans, self.outages, self.shown, limits, cuts, charge]
        pieces = Pieces(len(self.stints), windows, tables)
        pmax, shown = self._sizes(pieces), pieces.level(self.shown)
        is_import = self._flags(lambda each: each.is_system_resource)[pieces.resource]
        whole = np.where(is_import, np.minimum(shown, pmax), pmax)
        lost = np.clip(whole + pieces.level(forced) - pmax, 0, whole)
        levels = {
            "whole": whole,
            "lost": lost,
            LIMITS: np.maximum(pieces.level(limits) - pieces.level(self.outages), 0) * ~is_import,
            CHARGE: np.maximum(pieces.level(charge) - pieces.level(self.outages), 0) * ~is_import,
            CUTS: np.minimum(pieces.level(cuts), whole - lost) * is_import,
        }
        totals = {name: pieces.total(each).sum(axis=1).tolist() for name, each in levels.items()}
        outages, found = self._by_outage(windows, self.is_forced), defaultdict[Hashable, Loss](Loss)
        for at, stint in enumerate(self.stints):
            all_ws = outages[at].total()
            causes: dict[Cause, Fraction] = {
                pk: Fraction(totals["lost"][at] * own, all_ws) for pk, own in outages[at].items()
            }
            causes |= {name: Fraction(totals[name][at]) for name in (LIMITS, CUTS, CHARGE)}
            pmax_w = 1 if stint.is_system_resource else int(self.pmax[at])
            found[group_of(stint)].add(totals["whole"][at], causes, pmax_w=pmax_w)
        return found

    def rates(self, windows: Integers, left_out: Iterable[str]) -> dict[Hashable, Loss]:
        """By the CPUC staff's variant, in which outages simply add up."""
        outages = self._by_outage(windows, self.is_forced & ~np.isin(self.natures, list(left_out)))
        pieces = Pieces(len(self.stints), windows, [self._spans, self.shown])
        possible = pieces.total(self._sizes(pieces)).sum(axis=1).tolist()
        found = defaultdict[Hashable, Loss](Loss)
        for at, stint in enumerate(self.stints):
            found[stint.pk].add(possible[at], outages[at], pmax_w=int(self.pmax[at]) or 1)
        return found
