"""`--steps` and `--first-seed` set how far the search goes."""

from collections import Counter

import pytest

from tests.simulation.world import play

pytestmark = pytest.mark.slow

_MUST_SEE = {"correction_requested", "matched", "cover_approved", "trimmed", "loaded", "issued"}


def test_the_dollars_hold(market, clock, seeds, record_property):
    seen, faults = Counter(), []
    for seed in seeds:
        try:
            play(market, clock, seed, seen)
        except Exception as fault:
            faults.append(fault)
    record_property("seen", dict(seen))
    if faults:
        raise ExceptionGroup("Some seeds broke a promise.", faults)
    assert set(seen) >= _MUST_SEE or seeds != range(10), "The usual run no longer goes everywhere."
