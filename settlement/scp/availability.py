"""A resource's RA and available MW at each instant (40.9.4.2, 40.9.7.2)."""

from collections.abc import Iterable, Mapping

import numpy as np

from outages.platform.units import HOUR_SECONDS, to_watts
from outages.tariff.pieces import Exact, Flags, Integers, Pieces, scaled, table
from settlement.availability import framing, series
from settlement.availability.basis import Basis
from settlement.availability.engine import Levels
from settlement.availability.units import FORCED, GENERIC, OVERRUN, Event, Promise, Span, Unit

CONTRACT = "scp_contract"
SYSTEM_ONLY = ("load_following_mss", "modified_reserve_sharing")
"""Grounds that exempt all but local capacity (40.9.2(6))."""

Fleet = Mapping[str, Unit]


def is_exempt(unit: Unit, basis: Basis) -> bool:
    return bool(_small_hours(unit, basis).all())


def _small_hours(unit: Unit, basis: Basis) -> Flags:
    least_w = to_watts(basis.values.number("exempt_below_pmax"))
    return framing.by_hour(unit, basis, lambda each: each.pmax_w) < least_w


def _demand_response_hours(unit: Unit, basis: Basis) -> Flags:
    """The technology has the ground of its own name."""
    is_exempt = "demand_response" in basis.values.codes("scp_exempt_grounds")
    hours = framing.by_hour(unit, basis, lambda each: each.technology == "demand_response")
    return (hours > 0) & is_exempt


def counts(event: Event, basis: Basis) -> bool:
    by_nature = event.nature in basis.values.codes("scp_exempt_natures")
    return event.treatment == OVERRUN or (event.treatment == FORCED and not by_nature)


def counted_spans(unit: Unit, basis: Basis) -> list[Span]:
    """A use-limited resource's temperature de-rates stop counting once it reaches its limit."""
    limits = (s[0] for e in unit.events if e.nature.endswith("USE_LIMIT_REACHED") for s in e.spans)
    month_end = basis.period[1]
    limit = min(limits, default=month_end) if unit.is_use_limited else month_end
    return [
        (start, max(start, min(end, limit)) if event.nature == "AMBIENT_DUE_TO_TEMP" else end, w)
        for event in unit.events
        if counts(event, basis)
        for start, end, w in event.spans
    ]


def assessed_hours(unit: Unit, basis: Basis) -> Flags:
    """An import's are only those of its contract in which its path was in service."""
    if not unit.is_import:
        return basis.generic.mask
    in_service = ~framing.flagged(unit, series.PATH_OUT, basis)
    return basis.generic.mask & basis.contract_mask(unit.contract_hours) & in_service


def plans(unit: Unit) -> list[Promise]:
    """Backstop MW have their own availability factor."""
    return [each for each in unit.sold(GENERIC) if each.source != "backstop"]


def _replacing(unit: Unit, basis: Basis) -> list[Promise]:
    """A replacement unit is assessed as if the MW were its own RA."""
    given = () if basis.is_first_method else unit.given(GENERIC)
    return [each for each in given if each.source == "replacement"]


def substitutions(moves: Iterable[Promise]) -> list[Promise]:
    """Replacement is for planned outages, which do not count."""
    return [each for each in moves if each.source == "substitution"]


def family(unit: Unit, fleet: Fleet) -> list[Unit]:
    """It, and whoever substitutes for it however indirectly."""
    found = {unit.code: unit}
    for member in (waiting := [unit]):
        for code in {str(each.other) for each in substitutions(member.received(GENERIC))}:
            if code not in found:
                found[code] = fleet[code]
                waiting.append(fleet[code])
    return waiting


def _rows(spans: Iterable[Span]) -> Integers:
    return table((0, *span) for span in spans)


class Instants:
    """One resource's generic assessment hours, cut wherever it or a substitute changes."""

    def __init__(self, unit: Unit, fleet: Fleet, basis: Basis) -> None:
        self.unit, self.fleet, self.basis, self.among = unit, fleet, basis, basis.generic.mask
        cuts = [(grant.start, grant.end, 0) for grant in unit.grants]
        for member in family(unit, fleet):
            cuts += [each.span for each in (*member.promises, *member.reliefs)]
            cuts += counted_spans(member, basis)
        self.pieces = Pieces(1, basis.hours.windows[self.among], [_rows(cuts)])

    def _level(self, spans: Iterable[Span]) -> Exact:
        return self.pieces.level(_rows(spans))

    def _mw(self, promises: Iterable[Promise]) -> Exact:
        return self._level(each.span for each in promises)

    def _hourly(self, values: Exact) -> Exact:
        return self.pieces.pick(values[self.among])

    def _has(self, *grounds: str) -> Exact:
        return self._level((g.start, g.end, 1) for g in self.unit.grants if g.ground in grounds) > 0

    def _pmax(self, unit: Unit) -> Exact:
        return self._hourly(framing.by_hour(unit, self.basis, lambda each: each.pmax_w))

    def _capability(self, unit: Unit) -> Exact:
        left: Exact = np.maximum(self._pmax(unit) - self._level(counted_spans(unit, self.basis)), 0)
        return left

    def _delivered(self, unit: Unit, chain: tuple[str, ...] = ()) -> Exact:
        """A substitute's outages take its cover before its own RA, pro rata (40.9.4.2.2)."""
        total = self._level([])
        for move in substitutions(unit.received(GENERIC)):
            if (giver := self.fleet[str(move.other)]).code not in chain:
                able = self._capability(giver) + self._delivered(giver, (*chain, unit.code))
                own = self._mw([*giver.sold(GENERIC), *_replacing(giver, self.basis)])
                spare = np.maximum(able - own, 0)
                given = self._mw(substitutions(giver.given(GENERIC)))
                total = total + scaled(self._mw([move]), np.minimum(spare, given), given)
        return total

    def levels(self) -> Levels:
        unit, basis = self.unit, self.basis
        at: Levels = {"counted": self._level(counted_spans(unit, basis))}
        at["pmax"] = self._pmax(unit)
        at["capability"], at["delivered"] = self._capability(unit), self._delivered(unit)
        is_out = self._has(*basis.values.codes("scp_exempt_grounds"))
        is_out = is_out | self._hourly(_demand_response_hours(unit, basis))
        is_hour = self._hourly(assessed_hours(unit, basis))
        is_in = is_hour & ~is_out & ~self._hourly(_small_hours(unit, basis))
        own, taken_on = self._mw(plans(unit)) * is_in, self._mw(_replacing(unit, basis)) * is_hour
        at["ra"] = ra = own + taken_on
        at["available"] = np.minimum(ra, self._own(at) + at["delivered"])

        contracts = (g for g in unit.grants if g.ground == CONTRACT)
        waived = self._level((g.start, g.end, g.watts or at["pmax"].max()) for g in contracts)
        system = self._mw(each for each in plans(unit) if each.product == "system")
        at["waived"] = np.minimum(waived + system * self._has(*SYSTEM_ONLY), own)
        at["owed"] = ra - at["waived"]
        at["met"] = (
            scaled(at["available"], at["owed"], ra) if at["waived"].any() else at["available"]
        )
        return at

    def _own(self, at: Levels) -> Exact:
        """What the resource itself makes available, before its RA limits it."""
        unit, basis = self.unit, self.basis
        if unit.is_import:
            at["offered"] = self._hourly(framing.bids_of(unit, series.DAY_AHEAD, basis).max(axis=0))
            refused = self._hourly(framing.flagged(unit, series.NOT_ACCEPTED, basis))
            at["deemed"] = at["ra"] * (refused & (at["offered"] > 0))
            return np.maximum(np.minimum(at["offered"], at["capability"]), at["deemed"])
        if unit.is_rated_by_output:
            output = unit.series(series.OUTPUT)
            at["output"] = at["ra"] * 0 if output is None else np.maximum(self._hourly(output), 0)
            at["nqc"] = at["pmax"] if unit.nqc_w is None else np.full_like(at["pmax"], unit.nqc_w)
            hour_ws = self.pieces.pick(self.pieces.total(at["capability"]))
            at["derated"] = scaled(at["nqc"], hour_ws, at["pmax"] * HOUR_SECONDS)
            return np.maximum(at["output"], at["derated"])
        return at["capability"]
