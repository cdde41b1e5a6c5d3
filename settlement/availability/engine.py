"""MW owed and met at each instant under RAAIM, and their sums over time (40.9.3).

It knows no database and never rounds: MW are whole watts and times whole seconds.
"""

from dataclasses import dataclass, field, fields
from typing import Self

import numpy as np

from settlement.availability.pieces import Exact, Flags, Pieces, scaled, table
from settlement.availability.pieces import Integers as Integers
from settlement.availability.series import MARKETS, NONE, REAL_TIME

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
    """Periods in which a resource owes no generic capacity. Any watts above 0 mark one."""
    waived: Integers = field(default_factory=_no_rows)
    """Committed MW that are exempt, where the rest are not."""
    flexible_committed: Integers = field(default_factory=_no_rows)
    flexible_moved_in: Integers = field(default_factory=_no_rows)
    flexible_moved_out: Integers = field(default_factory=_no_rows)
    flexible_exempt: Integers = field(default_factory=_no_rows)
    flexible_waived: Integers = field(default_factory=_no_rows)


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
    at["pmax"], at["pmin"] = pmax_w[pieces.resource], conduct.pmin_w[pieces.resource]
    at["ceiling"] = np.maximum(at["pmax"] - at["excused"], 0)
    at["capability"] = np.maximum(at["ceiling"] - at["counted"], 0)

    def owed(prefix: str, is_assessed: Flags) -> Exact:
        own = np.maximum(at[f"{prefix}committed"] - at[f"{prefix}waived"], 0)
        held = np.minimum(own + at[f"{prefix}moved_in"], at["ceiling"])
        is_owed = pieces.pick(is_assessed) & (at[f"{prefix}exempt"] == 0)
        return np.where(is_owed, np.maximum(held - at[f"{prefix}moved_out"], 0), 0)

    at["owed_generic"] = owed("", conduct.is_generic_hour)
    at["owed_flexible"] = owed("flexible_", conduct.is_flexible_hour)
    at["forecast"] = forecast = pieces.pick(conduct.forecast_w)
    if has_forecast := (forecast != NONE).any():
        at["shown_flexible"], at["efc"] = at["owed_flexible"], conduct.efc_w[pieces.resource]
        shown, whole = at["shown_flexible"], np.maximum(at["efc"], at["shown_flexible"])
        followed = scaled(shown, np.minimum(forecast, whole), whole)
        at["owed_flexible"] = np.where(forecast == NONE, shown, followed)
    at["net"] = np.maximum(at["owed_generic"] - at["owed_flexible"], 0)

    is_fast = conduct.is_fast[pieces.resource]
    for market in MARKETS:
        scheduled = pieces.pick(conduct.self_schedule_w[market])
        offered = pieces.pick(conduct.offered_w[market])
        top = np.minimum(np.maximum(scheduled, offered), at["capability"])
        floor = np.where(is_fast & (scheduled == 0), 0, np.maximum(scheduled, at["pmin"]))
        economic = np.maximum(top - floor, 0)
        met_flexible = np.minimum(at["owed_flexible"], economic)
        if has_forecast:
            followed = scaled(at["owed_flexible"], np.minimum(economic, forecast), forecast)
            met_flexible = np.where(forecast == NONE, met_flexible, followed)
        found = {
            "self_schedule": scheduled,
            "offered": offered,
            "top": top,
            "floor": floor,
            "economic": economic,
            "met_flexible": met_flexible,
            "met_generic": np.minimum(at["net"], top - met_flexible),
        }
        at |= {f"{name}_{market}": level for name, level in found.items()}
    return pieces, at
