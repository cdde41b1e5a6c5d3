"""MW owed and met at each instant under RAAIM, and their sums over time (40.9.3).

It knows no database and never rounds: MW are whole watts and times whole seconds.
"""

from dataclasses import dataclass, field, fields
from typing import Self

import numpy as np

from outages.tariff.pieces import Exact, Flags, Pieces, scaled, table
from outages.tariff.pieces import Integers as Integers
from settlement.availability.series import DAY_AHEAD, MARKETS, NONE, REAL_TIME

Levels = dict[str, Exact]
"""Each quantity of the formulas by name, on each piece. A market's have its code at the end."""


def _no_rows() -> Integers:
    return table([])


@dataclass(frozen=True)
class Facts:
    """Each is an array of rows (resource index, start, end, watts). Rows add up."""

    committed: Integers
    moved_in: Integers
    moved_out: Integers
    excused: Integers
    counted: Integers
    exempt: Integers
    """Periods in which a resource's own generic RA is exempt. Any watts above 0 mark one."""
    waived: Integers = field(default_factory=_no_rows)
    """Committed MW that are exempt, where the rest are not."""
    flexible_committed: Integers = field(default_factory=_no_rows)
    flexible_moved_in: Integers = field(default_factory=_no_rows)
    flexible_moved_out: Integers = field(default_factory=_no_rows)
    flexible_exempt: Integers = field(default_factory=_no_rows)
    flexible_waived: Integers = field(default_factory=_no_rows)
    backstop: Integers = field(default_factory=_no_rows)
    flexible_backstop: Integers = field(default_factory=_no_rows)
    """The part of `committed` that no exemption reaches."""
    late: Integers = field(default_factory=_no_rows)
    flexible_late: Integers = field(default_factory=_no_rows)
    """The part of `moved_in` that came after the day-ahead cut-off."""
    pmax_change: Integers = field(default_factory=_no_rows)
    pmin_change: Integers = field(default_factory=_no_rows)
    fast_change: Integers = field(default_factory=_no_rows)
    """These three add to the resource's usual value while another version holds."""
    flexible_excused_change: Integers = field(default_factory=_no_rows)
    """Adds to `excused`, to give the MW that are excused for flexible capacity."""
    charging_change: Integers = field(default_factory=_no_rows)
    charging_excused_change: Integers = field(default_factory=_no_rows)
    """These two add to all the MW lost, and to those so excused, to give the charging MW."""


@dataclass(frozen=True, kw_only=True)
class Conduct:
    """What holds for a whole window, in arrays of a row for each resource."""

    is_generic_hour: Flags
    is_flexible_hour: Flags
    self_schedule_w: dict[str, Integers]
    offered_w: dict[str, Integers]
    forecast_w: Integers
    """For a variable resource, or NONE."""
    pmin_w: Integers
    is_fast: Flags
    efc_w: Integers
    """These three have one value for each resource."""
    offered_min_w: dict[str, Integers] = field(default_factory=dict)
    """The bottom of each offer, or NONE."""
    is_first_method: bool = False

    @classmethod
    def without_bids(cls, pmax_w: Integers, windows: int) -> Self:
        """Every window is a generic hour, in which each resource offers its PMax."""
        zeros = np.zeros((len(pmax_w), windows), np.int64)
        return cls(
            is_generic_hour=np.ones(zeros.shape, bool),
            is_flexible_hour=np.zeros(zeros.shape, bool),
            self_schedule_w=dict.fromkeys(MARKETS, zeros),
            offered_w=dict.fromkeys(MARKETS, zeros + pmax_w[:, None]),
            forecast_w=zeros + NONE,
            pmin_w=np.zeros_like(pmax_w),
            is_fast=np.ones(len(pmax_w), bool),
            efc_w=pmax_w,
        )


@dataclass(frozen=True)
class Energy:
    """Watt-seconds, with a row for each resource and a column for each window."""

    owed: Integers
    met: Integers
    """Both are of generic capacity, and `met` is in real time."""
    totals: Levels = field(default_factory=dict)


TOTALLED = (
    *("owed_generic", "net", "owed_flexible"),
    *(f"met_{product}_{market}" for product in ("generic", "flexible") for market in MARKETS),
)


def assess(
    pmax_w: Integers, windows: Integers, facts: Facts, conduct: Conduct | None = None
) -> Energy:
    """`windows` are the assessment periods as sorted rows of (start, end)."""
    if not len(pmax_w):
        empty = np.zeros((0, len(windows)), np.int64)
        return Energy(empty, empty)
    pieces, at = levels(
        pmax_w, windows, facts, conduct or Conduct.without_bids(pmax_w, len(windows))
    )
    totals = {name: pieces.total(at[name]) for name in TOTALLED}
    return Energy(totals["net"], totals[f"met_generic_{REAL_TIME}"], totals)


def levels(
    pmax_w: Integers, windows: Integers, facts: Facts, conduct: Conduct
) -> tuple[Pieces, Levels]:
    tables = {each.name: getattr(facts, each.name) for each in fields(facts)}
    pieces = Pieces(len(pmax_w), windows, tables.values())
    at: Levels = {name: pieces.level(rows) for name, rows in tables.items()}
    at["pmax"] = pmax_w[pieces.resource] + at["pmax_change"]
    at["pmin"] = conduct.pmin_w[pieces.resource] + at["pmin_change"]
    at["is_fast"] = conduct.is_fast[pieces.resource] + at["fast_change"]
    _add_limits(at, conduct)
    return pieces, _performed(at, pieces, conduct)


def with_cover(
    pieces: Pieces, at: Levels, conduct: Conduct, chosen: Integers, covered_w: Integers
) -> Levels:
    """The levels of some pieces, were more of their RA covered: rows of (generic, flexible)."""
    some = {name: level[chosen] for name, level in at.items()}
    some["moved_out"] += covered_w[:, 0]
    some["flexible_moved_out"] += covered_w[:, 1]
    return _performed(some, pieces.only(chosen), conduct)


def _performed(at: Levels, pieces: Pieces, conduct: Conduct) -> Levels:
    _add_obligations(at, pieces, conduct)
    for market in MARKETS:
        found = _met(at, pieces, conduct, market)
        at |= {f"{name}_{market}": level for name, level in found.items()}
    return at


def _lowest(at: Levels, lost: Exact) -> Exact:
    """The bottom of the range. For storage it is below 0, and rises with the charging MW lost."""
    charging = np.where(lost >= at["pmax"], 0, np.minimum(at["pmin"] + lost, 0))
    return np.where(at["pmin"] < 0, charging, np.where(at["is_fast"], 0, at["pmin"]))


def _add_limits(at: Levels, conduct: Conduct) -> None:
    at["ceiling"] = np.maximum(at["pmax"] - at["excused"], 0)
    at["capability"] = np.maximum(at["ceiling"] - at["counted"], 0)
    at["flexible_excused"] = at["excused"] + at["flexible_excused_change"]
    at["flexible_ceiling"] = np.maximum(at["pmax"] - at["flexible_excused"], 0)
    at["lowest"] = _lowest(at, at["excused"] + at["counted"] + at["charging_change"])
    at["lowest_excused"] = _lowest(at, at["flexible_excused"] + at["charging_excused_change"])
    at["range"] = np.maximum(at["flexible_ceiling"] - at["lowest_excused"], 0)
    if conduct.is_first_method:
        at["range"] = at["ceiling"]


def _add_obligations(at: Levels, pieces: Pieces, conduct: Conduct) -> None:
    def owed(prefix: str, is_assessed: Flags, limit: Exact) -> Exact:
        is_own, is_owed = at[f"{prefix}exempt"] == 0, pieces.pick(is_assessed)
        sold = at[f"{prefix}committed"] - at[f"{prefix}backstop"] - at[f"{prefix}waived"]
        taken_on = at[f"{prefix}backstop"] + at[f"{prefix}moved_in"]
        at[f"{prefix}held"] = held = np.maximum(sold, 0) * is_own + taken_on
        is_owed = is_owed & is_own if conduct.is_first_method else is_owed
        left = np.minimum(held, limit) - at[f"{prefix}moved_out"]
        return np.where(is_owed, np.maximum(left, 0), 0)

    at["owed_generic"] = owed("", conduct.is_generic_hour, at["ceiling"])
    at["owed_flexible"] = owed("flexible_", conduct.is_flexible_hour, at["range"])
    at["forecast"] = forecast = pieces.pick(conduct.forecast_w)
    if (forecast != NONE).any():
        at["limited_flexible"] = limited = shown = at["owed_flexible"]
        if not conduct.is_first_method:  # An excuse caps the forecast, so it cuts only once.
            at["forecast"] = np.minimum(forecast, at["flexible_ceiling"])
            shown = np.maximum(at["flexible_held"] - at["flexible_moved_out"], 0)
        at["shown_flexible"], at["efc"] = shown, conduct.efc_w[pieces.resource]
        whole = np.maximum(at["efc"], shown)
        followed = np.minimum(scaled(shown, np.minimum(at["forecast"], whole), whole), limited)
        at["owed_flexible"] = np.where(forecast == NONE, limited, followed)
    at["net"] = np.maximum(at["owed_generic"] - at["owed_flexible"], 0)


def _met(at: Levels, pieces: Pieces, conduct: Conduct, market: str) -> Levels:
    scheduled = pieces.pick(conduct.self_schedule_w[market])
    offered = pieces.pick(conduct.offered_w[market])
    top = np.minimum(np.maximum(scheduled, offered), at["capability"])
    least = np.where(at["pmin"] < 0, at["lowest"], at["pmin"])
    floor = np.where(scheduled == 0, at["lowest"], np.maximum(scheduled, least))
    bottom = np.full_like(floor, NONE)
    if market in conduct.offered_min_w:
        bottom = pieces.pick(conduct.offered_min_w[market])
        floor = np.where(bottom == NONE, floor, np.maximum(floor, bottom))
    economic = np.maximum(top - floor, 0)
    met_flexible = _met_flexible(at, economic)
    met_generic = np.minimum(top, top - np.minimum(floor, 0) - met_flexible)
    if market == DAY_AHEAD and (at["late"].any() or at["flexible_late"].any()):
        # MW that came after the cut-off are taken as offered, as far as the resource could.
        reach = np.maximum(at["capability"] - at["lowest"], 0)
        met_flexible = _met_flexible(at, np.minimum(economic + at["flexible_late"], reach))
        could = at["capability"] - np.minimum(at["lowest"], 0) - met_flexible
        met_generic = np.minimum(met_generic + at["late"], np.minimum(at["capability"], could))
    return {
        "self_schedule": scheduled,
        "offered": offered,
        "offered_min": bottom,
        "top": top,
        "floor": floor,
        "economic": economic,
        "met_flexible": met_flexible,
        "met_generic": np.maximum(np.minimum(at["net"], met_generic), 0),
    }


def _met_flexible(at: Levels, economic: Exact) -> Exact:
    met: Exact = np.minimum(at["owed_flexible"], economic)
    if "shown_flexible" not in at:
        return met
    followed = scaled(at["owed_flexible"], np.minimum(economic, at["forecast"]), at["forecast"])
    return np.where(at["forecast"] == NONE, met, followed)
