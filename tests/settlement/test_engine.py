import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from settlement.availability.engine import Facts, assess

PMAX = [10, 25, 7]
WINDOWS = [(5, 10), (20, 25), (25, 30), (44, 49)]
NAMES = ("committed", "moved_in", "moved_out", "excused", "counted", "exempt")

span = st.tuples(
    st.integers(0, 2), st.integers(-5, 55), st.integers(0, 40), st.integers(1, 20)
).map(lambda row: (row[0], row[1], row[1] + row[2], row[3]))
facts = st.fixed_dictionaries(
    {name: st.lists(span, max_size=1 if name == "exempt" else 6) for name in NAMES}
)


def run(rows):
    arrays = {name: np.array(each, np.int64).reshape(-1, 4) for name, each in rows.items()}
    energy = assess(np.array(PMAX), np.array(WINDOWS), Facts(**arrays))
    return np.stack([energy.owed, energy.met], axis=2).tolist()


def at_instant(rows, resource, second):
    """The rulebook's formulas, one second at a time."""
    mw = {
        name: sum(w for r, start, end, w in spans if r == resource and start <= second < end)
        for name, spans in rows.items()
    }
    ceiling = max(PMAX[resource] - mw["excused"], 0)
    capability = max(PMAX[resource] - mw["excused"] - mw["counted"], 0)
    owed = max(min(mw["committed"] + mw["moved_in"], ceiling) - mw["moved_out"], 0)
    return (0, 0) if mw["exempt"] else (owed, min(owed, capability))


@given(facts)
def test_it_equals_the_formulas_summed_second_by_second(rows):
    expected = [
        [
            np.sum([at_instant(rows, resource, t) for t in range(*w)], axis=0).tolist()
            for w in WINDOWS
        ]
        for resource in range(len(PMAX))
    ]
    assert run(rows) == expected


@given(facts)
def test_splitting_and_reordering_rows_changes_nothing(rows):
    def halves(resource, start, end, watts):
        middle = (start + end) // 2
        return [(resource, middle, end, watts), (resource, start, middle, watts)]

    split = {name: [h for row in spans[::-1] for h in halves(*row)] for name, spans in rows.items()}
    assert run(split) == run(rows)
