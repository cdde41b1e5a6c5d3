"""An MSS's net bid cost recovery (11.8.2.3.2, 11.8.4.3.2). It knows no database."""

from typing import NamedTuple


class Day(NamedTuple):
    """Cents, over all the MSS's resources, intervals and products. RUC goes with real time."""

    day: int
    ahead_cost: int
    ahead_revenue: int
    later_cost: int
    later_revenue: int

    @property
    def paid(self) -> int:
        """A surplus in one market, or on one day, does not reduce a shortfall in another."""
        shortfalls = self.ahead_cost - self.ahead_revenue, self.later_cost - self.later_revenue
        return sum(max(each, 0) for each in shortfalls)


class Subsystem(NamedTuple):
    """A run keeps these, so add fields only with defaults."""

    lse_id: int
    sc_id: int | None
    days: list[Day]
