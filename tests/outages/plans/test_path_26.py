"""LSE1 needs 100 MW, and three quarters of its peak is in the south. A and C are in the north."""

import pytest

from tests.support.planning import buy, evaluate, represent, row, share
from tests.support.settling import register


@pytest.mark.parametrize(
    ("southward_mw", "zone", "short_mw"),
    [(30, "south", 25), (55, "south", 0), (30, "north", 45), (30, "", 25), (None, "north", 0)],
)
def test_ra_counts_across_path_26_only_up_to_the_allocation(cast, southward_mw, zone, short_mw):
    """The south needs 75. It has 30 across the path and D's 20, if D is there or could be."""
    represent(cast)
    register(cast, "D", "storage", 60, zone=zone)
    cast.require("2024-09", 100, lse="LSE1")
    share(cast, "LSE1", 0, peak_mw=25)
    share(cast, "LSE1", 0, peak_mw=75, area="SCE")
    if southward_mw:
        header = "lse,month,southward_mw,northward_mw"
        cast.load("path_26_allocations", f"{header}\nLSE1,2024-09,{southward_mw},0")
    buy(cast, "LSE1", row("A", 100), row("D", 20))
    assert evaluate(cast) == [("LSE1", "system", short_mw, "open")] * bool(short_mw)
