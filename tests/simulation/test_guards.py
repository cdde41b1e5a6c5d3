"""The simulation can fail: with any one guard taken out, it breaks the promise that it keeps."""

from dataclasses import replace

import pytest

from outages.fleet import versions
from outages.plans import validation
from outages.platform.clock import DAY
from outages.requests.capacity import resource_positions
from outages.requests.judging import duties, elapsed_time
from outages.requests.loaders import same_event
from outages.requests.services import refitting, saving
from settlement.availability import engine, excuses
from settlement.gathering import units_on_file
from settlement.statements.computing import month_inputs
from substitution.rules import cover_rules
from substitution.services import assessing
from tests.simulation.invariants import DUE, ELAPSED, ISSUED, ONCE, WHOLE, Broken
from tests.simulation.world import play

pytestmark = pytest.mark.slow

_open_days, _claim, _start = (
    validation.Filing.open_days,
    excuses._InOrder._claim,
    cover_rules._check_start,
)


def _as_asked(cover, **_):
    return cover.start_at, _start(cover, cover.start_at, "", "")


def _any_excuse(self, product, *, charging=False):
    lost = [(event, self._lost(event, charging=charging)) for event in self.unit.events]
    return sum(self._claim(e, product, mw) for e, mw in lost), sum(mw for _, mw in lost)


def _exempt_owes_nothing(monkeypatch):
    add = engine._add_obligations
    monkeypatch.setattr(
        engine,
        "_add_obligations",
        lambda at, pieces, conduct: add(at, pieces, replace(conduct, is_first_method=True)),
    )


def _patch(*changes):
    return lambda monkeypatch: [monkeypatch.setattr(*each) for each in changes]


# Each has the promise that it keeps, a seed at which to start looking, and how to take it out.
# The usual run plays the same seeds with every guard in.
GUARDS = {
    "elapsed MW wait": (
        ELAPSED,
        0,
        _patch(
            (elapsed_time, "_guarded", lambda outage, _: outage.curve - outage.curve),
            (elapsed_time, "_eases_charge", lambda *_, now: False),
        ),
    ),
    "a recoding waits": (
        ELAPSED,
        0,
        _patch((elapsed_time, "_keeping_natures", lambda course, *_: (course, None))),
    ),
    "excused hours that ease a charge wait": (
        ELAPSED,
        3,
        _patch((elapsed_time, "_eases_charge", lambda *_, now: False)),
    ),
    "excuses go in order of receipt": (
        ELAPSED,
        4,
        _patch((excuses._InOrder, "_excused", _any_excuse)),
    ),
    "cover is not backdated": (
        ELAPSED,
        0,
        _patch(
            (cover_rules, "start_at_filing", _as_asked),
            (cover_rules, "start_at_approval", _as_asked),
        ),
    ),
    "served cover stays": (
        ELAPSED,
        2,
        _patch((refitting, "served_until", lambda changed, **_: changed.times[0])),
    ),
    "a plan leaves past days alone": (
        ELAPSED,
        1,
        _patch((validation.Filing, "open_days", lambda own, now: _open_days(own, now - 60 * DAY))),
    ),
    "a resource changes from a date": (
        ELAPSED,
        0,
        _patch((versions, "carried_on", lambda old, _, traits: [each | traits for each in old])),
    ),
    "a report is matched": (ONCE, 0, _patch((same_event, "follow_loaded", lambda *_, **__: 0))),
    "only free MW are given": (
        ONCE,
        4,
        _patch((resource_positions.Position, "free", property(lambda held: held.most))),
    ),
    "cover follows the need": (ONCE, 9, _patch((refitting, "refit", lambda *_, **__: None))),
    "a later sale is not excused": (
        WHOLE,
        4,
        _patch(
            (
                excuses._InOrder,
                "_claim",
                lambda own, event, *rest: _claim(own, event._replace(when_approved=None), *rest),
            )
        ),
    ),
    "an exempt unit owes what it takes on": (WHOLE, 3, _exempt_owes_nothing),
    "a run keeps its inputs": (
        ISSUED,
        0,
        _patch((month_inputs, "kept_units", lambda run, **_: units_on_file.read_units(run.month))),
    ),
}
_SINCE_2021 = {
    "a shortfall gets a deadline": (DUE, 11, _patch((duties, "arising", lambda *_, **__: ()))),
    "a deadline is enforced": (DUE, 0, _patch((assessing, "_enforce", lambda *_, **__: None))),
    "a denial frees its cover": (ONCE, 10, _patch((saving, "let_go", lambda *_, **__: None))),
}


@pytest.mark.parametrize("guard", GUARDS | _SINCE_2021)
def test_it_fails_without_a_guard(market, clock, monkeypatch, guard):
    promise, first, take_out = (GUARDS | _SINCE_2021)[guard]
    take_out(monkeypatch)

    def search():
        for each in range(first, first + 40):
            play(market, clock, each, edition="2021" if guard in _SINCE_2021 else "2015")

    with pytest.raises(Broken, match=promise):
        search()
