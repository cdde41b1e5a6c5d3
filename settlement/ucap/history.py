"""One past season of the fleet, as arrays: its tightest hours, and what each resource lost."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from outages.fleet import ledger
from outages.fleet.models import GENERIC, Resource, Source, Technology
from outages.platform.clock import from_epoch
from outages.platform.database import raw_rows
from outages.platform.units import to_watts
from outages.requests.kinds import COVERED_KINDS
from outages.requests.selectors import segments_in_effect
from settlement.availability.basis import HOUR_SECONDS
from settlement.availability.framing import MOST_AT_ONCE
from settlement.availability.pieces import Integers, Pieces, table
from settlement.ucap.formulas import seconds_within
from settlement.ucap.models import DynamicLimit, ExemptOutage, NetLoad, Status, TransmissionCut
from settlement.ucap.rates import SPAN

VARIABLE = (Technology.SOLAR, Technology.WIND)
LIMITS, CUTS = "Dynamic limits", "Non-firm transmission cuts"
Cause = int | str
"""An outage's key, or one of those two."""


@dataclass
class Loss:
    """In watt-seconds."""

    possible: int = 0
    causes: dict[Cause, Fraction] = field(default_factory=lambda: defaultdict(Fraction))

    @property
    def availability(self) -> Fraction:
        return 1 - Fraction(sum(self.causes.values()), self.possible)


def group_of(resource: Resource) -> Hashable:
    """An SC's imports are assessed as one."""
    return ("imports", resource.sc_id) if resource.is_external else resource.pk


def _part(rows: Integers, first: int, count: int) -> Integers:
    """The rows of some resources, numbered from 0."""
    part: Integers = rows[(rows[:, 0] >= first) & (rows[:, 0] < first + count)]
    part[:, 0] -= first
    return part


class History:
    def __init__(self, fleet: Sequence[Resource], first: int, last: int) -> None:
        self.fleet, self.period = fleet, (from_epoch(first), from_epoch(last))
        self.index = {each.pk: at for at, each in enumerate(fleet)}
        self.pmax = np.array([to_watts(each.pmax_mw) for each in fleet], np.int64)
        columns = ("outage__resource", *SPAN, "outage", "outage__kind", "outage__nature_of_work")
        rows = raw_rows(segments_in_effect(*self.period).values_list(*columns))
        self.outages, self.ids = self._table(rows), np.array([row[4] for row in rows], np.int64)
        exempt = set(
            ExemptOutage.objects.filter(status=Status.APPROVED).values_list("outage", flat=True)
        )
        self.is_forced = np.array(
            [r[5] in COVERED_KINDS and r[4] not in exempt for r in rows], bool
        )
        self.natures = np.array([row[6] for row in rows], str)
        shown = ledger.commitments_during(*self.period).filter(
            product__in=GENERIC, source=Source.PLAN
        )
        self.shown = self._table(
            raw_rows(shown.values_list("resource", "start_at", "end_at", "mw"))
        )

    def _table(self, rows: Iterable[tuple[Any, ...]]) -> Integers:
        return table((self.index[row[0]], *row[1:4]) for row in rows)

    def _during(self, model: Any, amount: str, **wanted: object) -> Integers:
        rows = model.objects.filter(
            start_at__lt=self.period[1], end_at__gt=self.period[0], **wanted
        )
        columns = ("resource", "start_at", "end_at", amount)
        return self._table(raw_rows(rows.order_by("resource", "start_at").values_list(*columns)))

    def cushions(self) -> dict[int, Fraction]:
        """Shown RA that can run, but for wind and solar, less net load and reserves. In watts."""
        demand = NetLoad.objects.filter(start_at__gte=self.period[0], start_at__lt=self.period[1])
        hours = sorted(raw_rows(demand.values_list("start_at", "total_w", "intervals")))
        windows = np.array([(start, start + HOUR_SECONDS) for start, _, _ in hours], np.int64)
        is_firm = np.array([each.technology not in VARIABLE for each in self.fleet], bool)
        supply = np.zeros(len(hours), np.int64)
        for first in range(0, len(self.fleet) if hours else 0, MOST_AT_ONCE):
            pmax = (self.pmax * is_firm)[first : first + MOST_AT_ONCE]
            shown, lost = (_part(rows, first, len(pmax)) for rows in (self.shown, self.outages))
            pieces = Pieces(len(pmax), windows, [shown, lost])
            able = np.maximum(pmax[pieces.resource] - pieces.level(lost), 0)
            supply += pieces.total(np.minimum(pieces.level(shown), able)).sum(axis=0)
        return {
            start: Fraction(watt_seconds, HOUR_SECONDS) - Fraction(total_w, intervals)
            for (start, total_w, intervals), watt_seconds in zip(
                hours, supply.tolist(), strict=True
            )
        }

    def _limits(self) -> Integers:
        """As MW below PMax."""
        rows = self._during(DynamicLimit, "limit_mw", resource__technology=Technology.HYBRID)
        is_followed = np.flatnonzero(rows[:-1, 0] == rows[1:, 0])
        rows[is_followed, 2] = np.minimum(rows[is_followed, 2], rows[is_followed + 1, 1])
        rows[:, 3] = np.maximum(self.pmax[rows[:, 0]] - rows[:, 3], 0)
        return rows

    def _by_outage(self, windows: Integers, counts: Any) -> dict[int, Counter[int]]:
        """Each outage's own watt-seconds, by the position of its resource."""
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
        cuts = self._during(TransmissionCut, "mw", firm=False)
        pieces = Pieces(len(self.fleet), windows, [self.outages, self.shown, limits, cuts])
        pmax, shown = self.pmax[pieces.resource], pieces.level(self.shown)
        is_import = np.array([each.is_external for each in self.fleet], bool)[pieces.resource]
        whole = np.where(is_import, np.minimum(shown, pmax), pmax)
        lost = np.clip(whole + pieces.level(forced) - pmax, 0, whole)
        levels = {
            "whole": whole,
            "lost": lost,
            LIMITS: np.maximum(pieces.level(limits) - pieces.level(self.outages), 0) * ~is_import,
            CUTS: np.minimum(pieces.level(cuts), whole - lost) * is_import,
        }
        totals = {name: pieces.total(each).sum(axis=1).tolist() for name, each in levels.items()}
        outages, found = self._by_outage(windows, self.is_forced), defaultdict[Hashable, Loss](Loss)
        for at, resource in enumerate(self.fleet):
            loss, all_ws = found[group_of(resource)], outages[at].total()
            loss.possible += totals["whole"][at]
            for pk, own in outages[at].items():
                loss.causes[pk] = Fraction(totals["lost"][at] * own, all_ws)
            for name in (LIMITS, CUTS):
                loss.causes[name] += totals[name][at]
        return found

    def rates(self, windows: Integers, left_out: Iterable[str]) -> dict[Hashable, Loss]:
        """By the CPUC staff's variant, in which outages simply add up."""
        outages = self._by_outage(windows, self.is_forced & ~np.isin(self.natures, list(left_out)))
        seconds = int((windows[:, 1] - windows[:, 0]).sum())
        return {
            each.pk: Loss(
                int(self.pmax[at]) * seconds, {pk: Fraction(ws) for pk, ws in outages[at].items()}
            )
            for at, each in enumerate(self.fleet)
        }
