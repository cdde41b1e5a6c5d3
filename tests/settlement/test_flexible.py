"""Worked by hand. July 2024 has 31 days, 22 of them workdays; September has 30 and 20."""

from decimal import Decimal

import pytest

from outages.fleet.models import Commitment
from settlement.raaim.assessment import NO_FORECAST
from settlement.statements.explaining.arithmetic import explain
from tests.support.cast import pt
from tests.support.settling import (
    ALL_DAY,
    bid,
    exempt,
    figures,
    hourly,
    measured,
    register,
    sell,
    settle,
)

FULL = "100.0000"


@pytest.mark.parametrize(
    ("category", "start", "end", "availability"),
    [
        (1, "2024-07-06", "2024-07-07", "96.7742"),  # A Saturday: 30 of 31 days.
        (1, "2024-07-08", "2024-07-08 16:00", "97.9127"),  # 11 of 527 hours are missed.
        (2, "2024-07-06", "2024-07-07", "96.7742"),
        (2, "2024-07-08", "2024-07-08 16:00", FULL),
        (3, "2024-07-06", "2024-07-07", FULL),
        (3, "2024-07-08", "2024-07-09", "95.4545"),
    ],
)
def test_each_category_has_its_own_days_and_hours(cast, category, start, end, availability):
    sell(cast, "C", flexible=50, category=category)
    cast.file(start, end, on="C")
    assert measured(cast, "C") == {"flexible": ("50.0000", availability)}


def test_mw_sold_as_both_products_are_owed_once(cast):
    sell(cast, "C", 100, 50)
    assert measured(cast, "C") == {"generic": ("50.0000", FULL), "flexible": ("50.0000", FULL)}


def test_hours_that_overlap_in_part_are_weighted(cast):
    """A workday owes 60 MW generic, net, and 50 flexible. A weight of 10/11 makes that 100."""
    sell(cast, "C", 100, 50, category=2, month="2024-09")
    assert measured(cast, "C", "2024-09") == {
        "generic": ("54.5455", FULL),
        "flexible": ("46.9697", FULL),  # (20 x 50 x 10/11 + 10 x 50) / 30
    }


def test_each_product_has_a_pool_of_its_own(cast):
    sell(cast, "C", flexible=50)
    sell(cast, "D", flexible=60)
    cast.file("2024-07-01", "2024-08-01", on="C")

    run = settle(cast)

    assert figures(run, "C")["flexible"][2] == "208089.00"  # 50 x 94.5% x $4,404
    assert figures(run, "D")["flexible"][3] == "-11890.80"  # 60 x 1.5% x $13,212
    assert figures(run, "A")["generic"][3] == "0.00"


@pytest.mark.parametrize(("minutes", "owed"), [(90, "80.0000"), (91, "60.0000")])
def test_pmin_is_flexible_only_for_a_fast_start(cast, minutes, owed):
    register(cast, "C", pmin_mw=40, startup_minutes=minutes)
    sell(cast, "C", flexible=80)
    assert measured(cast, "C")["flexible"] == (owed, FULL)


@pytest.mark.parametrize(("scheduled", "availability"), [(1, "99.1935"), (60, "98.3871")])
def test_any_self_schedule_makes_pmin_inflexible(cast, scheduled, availability):
    """On one day of 31, only 60 or 40 of its 80 MW are economic."""
    register(cast, "C", pmin_mw=40)
    sell(cast, "C", flexible=80)
    bid(cast, "DA", 100, scheduled, on="C", hours=ALL_DAY)
    assert measured(cast, "C")["flexible"][1] == availability


def test_a_variable_resource_follows_its_forecast_in_real_time_only(cast):
    """It sold half its EFC, so it owes half of a 40 MW forecast. It bids half of that forecast."""
    register(cast, "SUN", "solar")
    cast.load("efc", "resource_id,month,efc_mw\nSUN,2024-07,100")
    sell(cast, "SUN", 50, 50, category=2)
    assert settle(cast).lines.get(resource__code="SUN").notes == [NO_FORECAST]

    hourly(cast, "forecasts", "forecast_mw", 40, on="SUN")
    bid(cast, "RT", 20, on="SUN")
    bid(cast, "DA", 0, on="SUN")

    # 30 x 50 + 20 = 1,520 MW-days are owed, and 10 are missed.
    assert measured(cast, "SUN") == {"flexible": ("49.0323", "99.3421")}


@pytest.mark.parametrize(
    ("ground", "mw", "owed"),
    [
        ("flexible_mss", None, {"generic": 100}),
        ("use_limited_combination", 20, {"generic": 70, "flexible": 30}),
        ("load_following_mss", None, {"flexible": 50}),
        ("load_following_mss", 40, {"generic": 10, "flexible": 50}),
        ("qf", None, {"flexible": 50}),
        ("acquired", None, {"flexible": 50}),
        ("unspecified_energy", None, {}),
        ("scp_contract", None, {"generic": 50, "flexible": 50}),
    ],
)
def test_each_ground_exempts_its_own_product_and_mw(cast, ground, mw, owed):
    sell(cast, "C", 100, 50)
    exempt(cast, "C", ground, mw)
    assert {name: Decimal(row[0]) for name, row in measured(cast, "C").items()} == owed


@pytest.mark.parametrize(
    ("technology", "pmax_mw", "products"),
    [("chp", 100, {"flexible"}), ("pumping_load", 100, set()), ("gas", "0.9", set())],
)
def test_what_a_resource_is_may_exempt_one_product_or_both(cast, technology, pmax_mw, products):
    register(cast, "X", technology, pmax_mw)
    sell(cast, "X", "0.8", "0.4")
    assert set(measured(cast, "X")) == products


@pytest.mark.parametrize(("month", "is_assessed"), [("2019-08", False), ("2019-09", True)])
def test_an_rmr_contract_exempts_both_products_until_september_2019(cast, month, is_assessed):
    sell(cast, "C", 50, 20, month=month)
    cast.load("rmr", "resource_id,start_date,end_date,mw\nC,2019-01-01,2019-12-31,10")
    assert len(measured(cast, "C", month)) == 2 * is_assessed


@pytest.mark.parametrize(
    ("backstop_mw", "price_usd", "charge"),
    [(100, 6000, "103363.64"), (100, 3000, "75868.91"), (50, 6000, "89616.27")],
)
def test_backstop_mw_pay_the_higher_of_the_two_prices(cast, backstop_mw, price_usd, charge):
    """17.2273 MW are charged, at $6,000, at $4,404, or at half of each."""
    sell(cast, "C", 100 - backstop_mw)
    period = {"start_at": pt("2024-07-01"), "end_at": pt("2024-08-01")}
    source = {"source": "backstop", "source_id": 1, "price_usd": price_usd}
    unit = cast.resource("C")
    Commitment.objects.create(resource=unit, product="system", mw=backstop_mw, **period, **source)
    cast.file(on="C")

    line = settle(cast).lines.get(resource=unit)

    assert str(line.charge_usd) == charge
    assert ("Average price" in [step.name for step in explain(line)]) == (price_usd > 4404)


def test_replacement_moves_the_obligation_for_whole_days(cast):
    outage = cast.request(
        "2024-07-15 12:00", "2024-07-16 12:00", kind="with_replacement", replacements={"C": 100}
    )
    cast.accept(outage)
    assert measured(cast, "A") == {"generic": ("90.9091", FULL)}
    assert measured(cast, "C") == {"generic": ("9.0909", FULL)}


def test_raaim_2016_has_one_product_over_the_union_of_the_hours(cast):
    """June 2017: 50 MW for 510 hours and 50 more for 110. A Monday misses 1,100 of 31,000 MWh."""
    sell(cast, "C", 100, 50, month="2017-06")
    cast.file("2017-06-05", "2017-06-06", on="C")
    assert measured(cast, "C", "2017-06") == {"combined": ("60.7843", "96.4516")}
