"""`--steps` and `--first-seed` set how far the search goes."""

from collections import Counter

import pytest

from tests.simulation.conftest import USUAL_SEEDS
from tests.simulation.world import play

pytestmark = pytest.mark.slow

_MUST_SEE = {"correction_requested", "matched", "cover_approved", "trimmed", "loaded", "issued"}
_ALSO = {
    "2015": set(),
    "2020": {"replacement_committed"},
    "2021": {"duty_assigned", "duty_met", "duty_missed", "denied", "approve_outage"},
    "switching": {"duty_assigned", "added"},
}


def test_the_dollars_hold(market, clock, seeds, edition, record_property):
    seen, faults = Counter(), []
    for seed in seeds:
        try:
            play(market, clock, seed, seen, edition)
        except Exception as fault:
            faults.append(fault)
    record_property("seen", dict(seen))
    if faults:
        raise ExceptionGroup("Some seeds broke a promise.", faults)
    unseen = (_MUST_SEE | _ALSO[edition]).difference(seen)
    assert not unseen or seeds != USUAL_SEEDS[edition], "The usual run no longer goes everywhere."
