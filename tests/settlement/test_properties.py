"""Random months under each rule set, straight through the calculation."""

import base64
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement.availability import series
from settlement.availability.units import Event, Grant, Promise, Unit
from settlement.statements.computing import rulesets
from settlement.statements.computing.month_basis import basis_of

pytestmark = pytest.mark.slow

MONTH, MW = Month(2024, 11), 10**6  # It has a clock change and holidays.
FIRST, LAST = int(MONTH.start_at.timestamp()), int(MONTH.end_at.timestamp())

watts = st.integers(1, 120 * MW)
periods = st.one_of(
    st.just((FIRST, LAST)),
    st.lists(st.integers(FIRST, LAST), min_size=2, max_size=2, unique=True).map(sorted),
)
spans = st.builds(lambda period, size: (*period, size), periods, watts)
products = st.sampled_from(
    [("system", None), ("local", None), *(("flexible", n) for n in (1, 2, 3))]
)
plans = st.builds(lambda span, sold: Promise(*span, *sold, "plan", 1), spans, products)
events = st.builds(
    lambda *first: Event(0, *first),
    st.sampled_from([None, "A loaded one's MRID"]),
    st.sampled_from(["forced", "forced", "excused", "maintenance"]),
    st.sampled_from(["PLANT_TROUBLE", "PLANT_TROUBLE", "TRANSMISSION_INDUCED"]),
    st.lists(spans, min_size=1, max_size=2).map(tuple),
)
grants = st.builds(
    lambda span, ground: Grant(*span, ground),
    spans,
    st.sampled_from(["load_following_mss", "flexible_mss", "scp_contract"]),
)


def hourly(seed):
    random, size = np.random.default_rng(seed), (LAST - FIRST) // 3600
    names = [*series.OFFERED.values(), *series.SELF_SCHEDULE.values(), series.FORECAST]
    values = random.integers(0, 120 * MW, (len(names), size)) * random.integers(0, 2, size)
    return {
        n: base64.b64encode(series.pack(v)).decode() for n, v in zip(names, values, strict=True)
    }


def few(strategy, least=0):
    return st.lists(strategy, min_size=least, max_size=3).map(tuple)


units = st.builds(
    Unit,
    id=st.just(0),
    code=st.just(""),
    sc_id=st.just(1),
    technology=st.sampled_from(["gas", "gas", "gas", "wind"]),
    pmax_w=st.integers(50 * MW, 120 * MW),
    pmin_w=st.integers(-50 * MW, 50 * MW),
    startup_minutes=st.sampled_from([0, 180]),
    is_import=st.sampled_from([False, False, True]),
    is_rated_by_output=st.sampled_from([False, False, True]),
    efc_w=watts,
    promises=few(plans, least=1),
    events=few(events).map(lambda some: tuple(e._replace(id=n) for n, e in enumerate(some))),
    grants=st.just(()) | few(grants),
    packed=st.just({}) | st.integers(0, 99).map(hourly),
)


@st.composite
def fleets(draw):
    """The last unit substitutes for the first."""
    drawn = draw(st.lists(units, min_size=2, max_size=4))
    first, *others, last = (replace(each, id=n, code=f"U{n}") for n, each in enumerate(drawn))
    moves = [each._replace(source="substitution") for each in draw(few(plans))]
    given_moves = tuple(each._replace(other=first.code) for each in moves)
    return [
        replace(first, reliefs=tuple(each._replace(other=last.code) for each in moves)),
        *others,
        replace(last, promises=last.promises + given_moves),
    ]


@pytest.fixture(params=list(rulesets.POOLS))
def basis(request, db):
    standards = {"generic": Fraction(96, 100)}
    return basis_of(MONTH, request.param, values_on(MONTH.first_date), standards)


def results(fleet, basis, left_cents=0):
    outcomes = rulesets.assess(fleet, basis)
    pools = rulesets.settle_pools(outcomes, basis, {"generic": left_cents})
    lines = [(e.unit.code, e.product, e.obligation_mw, e.availability, e.days) for e in outcomes]
    return lines, pools


shared_basis = settings(max_examples=40, suppress_health_check=list(HealthCheck))


@shared_basis
@given(fleets(), st.integers(0, 10**8))
def test_pools_balance_and_availability_stays_within_0_and_100(basis, fleet, left_cents):
    lines, pools = results(fleet, basis, left_cents)
    assert all(owed > 0 and 0 <= availability <= 1 for _, _, owed, availability, _ in lines)
    for pool in pools.values():
        amounts, cap_usd = pool.distribution.amounts.values(), 3 * pool.terms.price_usd
        held = pool.distribution.opening_cents + sum(each.charge_cents for each in amounts)
        paid = sum(each.payment_cents for each in amounts)
        assert paid <= held if pool.distribution.capped else paid == held
        assert all(0 <= e.payment_cents <= e.eligible_mw * cap_usd * 100 + 1 for e in amounts)
        assert not any(each.charge_cents and each.payment_cents for each in amounts)
    opened = sum(pool.distribution.opening_cents for pool in pools.values())
    assert opened == (0 if basis.rules == "scp" else left_cents)


@shared_basis
@given(fleets(), st.integers(FIRST, LAST))
def test_splitting_segments_and_commitments_changes_nothing(basis, fleet, at):
    def halves(start, end):
        return [(start, at), (at, end)] if start < at < end else [(start, end)]

    def split(rows):
        return tuple(row._replace(start=s, end=e) for row in rows for s, e in halves(*row[:2]))

    cut = [
        replace(
            unit,
            events=tuple(
                event._replace(
                    spans=tuple((*p, w) for s, e, w in event.spans for p in halves(s, e))
                )
                for event in unit.events
            ),
            **{name: split(getattr(unit, name)) for name in ("promises", "reliefs", "grants")},
        )
        for unit in fleet
    ]
    assert results(cut, basis) == results(fleet, basis)


@shared_basis
@given(fleets(), st.randoms())
def test_reordering_or_storing_the_input_changes_nothing(basis, fleet, random):
    def shuffled(rows):
        return tuple(random.sample(rows, len(rows)))

    names = ("promises", "reliefs", "events", "grants")
    mixed = [replace(u, **{name: shuffled(getattr(u, name)) for name in names}) for u in fleet]
    stored = [Unit.decode(unit.encode()) for unit in shuffled(mixed)]
    assert results(stored, basis) == results(fleet, basis)
