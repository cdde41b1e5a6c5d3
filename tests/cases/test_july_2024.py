"""The rulebook's example. July 2024 has 22 workdays, and A is wholly out from 8 to 12 July."""

from decimal import Decimal


def test_without_a_substitute(cast):
    cast.file("2024-07-08", "2024-07-13")

    assert cast.lines() == {
        "A": ("100.0000", "77.2727", "75868.91", "0.00"),
        "RIVAL_B": ("200.0000", "100.0000", "0.00", "-39636.00"),
    }
    assert cast.settle().pools.get().closing_usd == Decimal("36232.91")


def test_with_c_substituting_from_10_to_12_july(cast):
    cast.approve(
        cast.cover(cast.file("2024-07-08", "2024-07-13"), "2024-07-10", "2024-07-13", C=100)
    )

    assert cast.lines() == {
        "A": ("86.3636", "89.4737", "19117.36", "0.00"),
        "C": ("13.6364", "100.0000", "0.00", "-1220.26"),
        "RIVAL_B": ("200.0000", "100.0000", "0.00", "-17897.10"),
    }
    assert cast.settle().pools.get().closing_usd == 0
