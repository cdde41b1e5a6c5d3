"""A linear program that grows between solves, in HiGHS, which starts each from the last."""

import numpy as np
from numpy.typing import ArrayLike

from outages.tariff.pieces import Integers
from settlement.cover.search.grid import Floats

Entries = tuple[Integers, Integers, Floats]
"""Of some new rows or columns: which of them, which column or row, and the coefficient."""

NO_ROW = -1
_DUAL, _PRIMAL = 1, 4
_OPTIONS: dict[str, bool | str | int] = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    # Scaling and exact edge weights are worked out afresh whenever the program grows.
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}


class Program:
    """It is minimised. Each row has an upper bound alone, or is an equation."""

    def __init__(self) -> None:
        import highspy  # Slow to import, and few requests need it.

        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._optimal = highspy.HighsModelStatus.kOptimal
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self.rows = self.columns = 0
        self.values: Floats = np.zeros(0)
        self.duals: Floats = np.zeros(1)
        """Each row's, and then a 0 for NO_ROW."""

    def add_rows(
        self, upper: ArrayLike, entries: Entries | None = None, *, are_equal: bool = False
    ) -> Integers:
        upper = np.asarray(upper, float)
        lower = upper if are_equal else np.full(len(upper), -np.inf)
        self._highs.addRows(len(upper), lower, upper, *_packed(entries, len(upper), self.columns))
        self.rows += len(upper)
        return np.arange(self.rows - len(upper), self.rows)

    def add_columns(
        self,
        costs: ArrayLike,
        entries: Entries | None,
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
    ) -> Integers:
        costs, lower, upper = (np.array(e, float) for e in np.broadcast_arrays(costs, lower, upper))
        count = len(costs)
        self._highs.addCols(count, costs, lower, upper, *_packed(entries, count, self.rows))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def bound(self, columns: Integers, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_upper(self, row: int, upper: float) -> None:
        self._highs.changeRowBounds(row, -np.inf, upper)

    def solve(self, *, is_feasible: bool = False) -> bool:
        """Whether it found the optimum. If not, the last solution stays.

        `is_feasible`: the last solution still is, which the primal method gains by.
        """
        self._highs.setOptionValue("simplex_strategy", _PRIMAL if is_feasible else _DUAL)
        self._highs.run()
        if self._highs.getModelStatus() != self._optimal:
            return False
        found = self._highs.getSolution()
        self.values, self.duals = np.array(found.col_value), np.array([*found.row_dual, 0.0])
        return True

    @property
    def cost(self) -> float:
        return float(self._highs.getObjectiveValue())

    def activities(self) -> Floats:
        """Each row's sum in the last solution."""
        return np.array(self._highs.getSolution().row_value)


def _packed(
    entries: Entries | None, count: int, width: int
) -> tuple[int, Integers, Integers, Floats]:
    """In the compressed form of HiGHS. Entries at one place add up."""
    own, other, values = entries or (np.zeros(0, int), np.zeros(0, int), np.zeros(0))
    kept, width = (other != NO_ROW) & (values != 0), max(width, 1)
    places, where = np.unique(own[kept] * width + other[kept], return_inverse=True)
    starts = np.searchsorted(places, np.arange(count) * width)
    sums = np.bincount(where, values[kept], len(places)).astype(float)
    return len(places), starts, places % width, sums
