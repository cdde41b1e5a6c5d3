"""`raaim-2018`: a month's obligation and availability for generic capacity (40.9.4)."""

from fractions import Fraction

from outages.platform.units import WATTS_PER_MW
from settlement.raaim.money import Performance

NAME = "raaim-2018"


def generic_performance(*, owed_ws: int, met_ws: int, assessed_seconds: int) -> Performance:
    """With no flexible obligation every day's weight is 1, so the days' sums are the month's."""
    return Performance(
        obligation_mw=Fraction(owed_ws, assessed_seconds * WATTS_PER_MW),
        availability=Fraction(met_ws, owed_ws),
    )
