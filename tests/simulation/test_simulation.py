"""`--steps` and `--first-seed` set how far the search goes."""

from collections import Counter

from tests.simulation.world import play


def test_the_dollars_hold(market, clock, seed, record_property):
    seen = Counter()
    play(market, clock, seed, seen)
    assert seen["steps that wrote"]
    record_property("seen", dict(seen))
