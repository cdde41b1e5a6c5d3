from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from outages.platform.clock import HOUR
from outages.tariff.steps import Steps
from tests.support.cast import NOW

spans = st.lists(
    st.builds(
        lambda start, hours, mw: (NOW + start * HOUR, NOW + (start + hours) * HOUR, Decimal(mw)),
        st.integers(-3, 12),
        st.integers(0, 8),
        st.integers(0, 9),
    )
)


@given(spans, spans)
def test_arithmetic_on_steps_is_arithmetic_at_each_instant(some, others):
    def level(each, instant):
        return sum(mw for start, end, mw in each if start <= instant < end)

    instants = [NOW + hour * HOUR for hour in range(10)]
    one, other = (Steps.total(each, NOW, NOW + 10 * HOUR) for each in (some, others))
    expected = [max(level(some, t) - level(others, t), 2) for t in instants]

    result = (one - other).at_least(Decimal(2))

    assert [result.at(t) for t in instants] == expected
    assert [result.during(instants[2], instants[7]).at(t) for t in instants[2:7]] == expected[2:7]
    assert (result.lowest_mw, result.highest_mw) == (min(expected), max(expected))
    assert result.lowest_at == instants[expected.index(min(expected))]
