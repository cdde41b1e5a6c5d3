"""Which of a resource's lost MW are excused, and which count (40.9.3.4, 40.9.3.5(c)).

An outage is excused by its kind or by its nature of work. One that was filed here then excuses no
MW that an earlier one has taken and that count, and no RA that was sold after its approval.
"""

from collections.abc import Iterable

import numpy as np

from outages.tariff.pieces import Integers, Pieces, table
from settlement.availability.basis import Basis
from settlement.availability.units import (
    EXCUSED,
    FLEXIBLE,
    FORCED,
    GENERIC,
    MAINTENANCE,
    OVERRUN,
    Event,
    Span,
    Unit,
)


def is_excused(event: Event, basis: Basis, product: str = GENERIC) -> bool:
    """By what the outage is, whatever other outages there are."""
    if event.treatment == EXCUSED:
        return True
    is_exempt = event.nature in basis.values.codes("exempt_natures")
    if basis.is_first_method:
        return is_exempt and event.treatment != OVERRUN
    if event.treatment != FORCED:
        return event.treatment == MAINTENANCE and product == FLEXIBLE
    for_now = event.nature in basis.values.codes("first_month_natures")
    return is_exempt or (for_now and not event.is_carried_over)


def lost_rows(unit: Unit, basis: Basis) -> dict[str, list[Span]]:
    """By the names of the engine's facts."""
    if not basis.is_first_method and any(each.is_filed for each in unit.events):
        return _InOrder(unit, basis).rows()
    rows: dict[str, list[Span]] = {"excused": [], "counted": []}
    for event in unit.events:
        rows["excused" if is_excused(event, basis) else "counted"] += event.spans
    return rows


class _InOrder:
    """One resource's month, cut wherever its outages, its RA or its version change."""

    def __init__(self, unit: Unit, basis: Basis) -> None:
        self.unit, self.basis = unit, basis
        versions = unit.versions_in(basis.period)
        cuts = [(each.start, each.end, 0) for each in versions]
        cuts += [each.span for each in unit.promises]
        for event in unit.events:
            cuts += [*event.spans, *(event.charging or ())]
            cuts += [span for each in event.when_approved or () for span in each]
        self.pieces = Pieces(1, np.array([basis.period]), [table((0, *each) for each in cuts)])
        self.pmax = self._level((each.start, each.end, each.pmax_w) for each in versions)
        self.charging = self._level(
            (each.start, each.end, min(max(-each.pmin_w, 0), each.pmax_w)) for each in versions
        )

    def _level(self, spans: Iterable[Span]) -> Integers:
        return self.pieces.level(table((0, *span) for span in spans))

    def _spans(self, level: Integers) -> list[Span]:
        starts = self.pieces.starts
        rows = np.column_stack([starts, starts + self.pieces.seconds, level])[level != 0]
        return list(map(tuple, rows.tolist()))

    def _lost(self, event: Event, *, charging: bool) -> Integers:
        return self._level(
            event.charging if charging and event.charging is not None else event.spans
        )

    def _claim(self, event: Event, product: str, lost: Integers) -> Integers:
        """What it would excuse if it were alone."""
        if not is_excused(event, self.basis, product):
            return np.zeros_like(lost)
        if event.when_approved is None:
            return lost
        then = self._level(event.when_approved[product == FLEXIBLE])
        since = self._level(each.span for each in self.unit.promises if each.kind == product) - then
        kept = lost if product == FLEXIBLE else np.maximum(lost - since, 0)
        return np.where(since <= 0, lost, np.where(then == 0, 0, kept))

    def _excused(self, product: str, *, charging: bool = False) -> tuple[Integers, Integers]:
        """And all the MW lost. The excuses of loaded rows come first, and nothing limits them."""
        room = self.charging if charging else self.pmax
        excused, counted, total = np.zeros((3, len(room)), np.int64)

        def turn(event: Event) -> tuple[int, ...]:
            """Within a millisecond, IDs order the filings, and an edit never wins an excuse."""
            excuses = is_excused(event, self.basis, product)
            edit = event.is_added * (1 if excuses else -1)
            return event.is_filed or not excuses, (event.received or 0) // 1000, edit, event.id

        for event in sorted(self.unit.events, key=turn):
            lost = self._lost(event, charging=charging)
            claim = self._claim(event, product, lost)
            granted = np.minimum(claim, np.maximum(room - counted - excused, 0))
            excused = excused + (np.where(counted > 0, granted, claim) if event.is_filed else claim)
            counted, total = counted + lost - claim, total + lost
        return excused, total

    def rows(self) -> dict[str, list[Span]]:
        excused, lost = self._excused(GENERIC)
        found = {"excused": excused, "counted": lost - excused}
        if self.unit.has_flexible:
            flexible, _ = self._excused(FLEXIBLE)
            found["flexible_excused_change"] = flexible - excused
            if self.charging.any():
                charging_excused, charging_lost = self._excused(FLEXIBLE, charging=True)
                found["charging_excused_change"] = charging_excused - flexible
                found["charging_change"] = charging_lost - lost
        return {name: self._spans(level) for name, level in found.items()}
