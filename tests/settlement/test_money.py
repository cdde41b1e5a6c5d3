from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlement.raaim.money import Performance, Terms, distribute, share_out

TERMS = Terms(
    price_usd=Fraction(4404),
    lower_bound=Fraction("0.945"),
    upper_bound=Fraction("0.985"),
    payment_cap=Fraction(3),
)


def amounts(mw, availability, opening_cents=10**9):
    performances = {"A": Performance(Fraction(mw), Fraction(availability))}
    result = distribute(performances, opening_cents=opening_cents, terms=TERMS).amounts["A"]
    return result.charge_cents, result.payment_cents


@pytest.mark.parametrize(
    ("availability", "expected"),
    [("0.9449", (4404, 0)), ("0.945", (0, 0)), ("0.985", (0, 0)), ("0.9851", (0, 13212))],
)
def test_the_band_includes_both_its_ends(availability, expected):
    assert amounts(100, availability) == expected


def test_a_charge_of_half_a_cent_rounds_up():
    assert amounts("0.25", "0.94") == (551, 0)  # 0.25 x 0.005 x 4404 = 5.505


def test_a_capped_payment_rounds_down():
    assert amounts("0.1", 1) == (0, 1981)  # 0.1 x 0.015 x 13212 = 19.818


def test_a_pool_just_short_of_the_cap_is_paid_whole():
    assert amounts(100, 1, opening_cents=1_981_799) == (0, 1_981_799)
    assert amounts(100, 1, opening_cents=1_981_801) == (0, 1_981_800)


def test_spare_cents_go_to_the_largest_remainders_then_by_id():
    assert share_out(10, {"A": Fraction(1), "B": Fraction(2)}) == {"A": 3, "B": 7}
    assert share_out(5, dict.fromkeys("CBA", Fraction(1))) == {"A": 2, "B": 2, "C": 1}


@given(
    st.dictionaries(
        st.text("ABCDEF", min_size=1, max_size=2),
        st.builds(Performance, st.fractions(1, 900), st.fractions(Fraction(9, 10), 1)),
    ),
    st.integers(0, 10**7),
)
def test_no_more_is_paid_than_the_pool_holds_or_the_cap_allows(performances, opening_cents):
    result = distribute(performances, opening_cents=opening_cents, terms=TERMS)

    assert result.closing_cents >= 0
    assert result.capped or result.closing_cents == 0
    for each in result.amounts.values():
        assert each.payment_cents < each.eligible_mw * 3 * 4404 * 100 + 1
        assert not (each.charge_cents and each.payment_cents)
