"""D runs from -60 to 60 MW, and has sold that whole range as flexible RA."""

import pytest

from outages.platform.errors import RuleBroken
from tests.support.cast import codes, moves
from tests.support.settling import ALL_DAY, hourly, measured, register, sell

JULY = [f"2024-07-{day:02}" for day in range(1, 32)]


@pytest.fixture(autouse=True)
def battery(cast):
    register(cast, "D", "storage", 60, pmin_mw=-60, flexible_category=1)
    sell(cast, "D", flexible=120)


def out(cast, **details):
    return cast.file("2024-07-01", "2024-08-01", on="D", **details)


@pytest.mark.parametrize(
    ("details", "pct"),
    [
        ({"mw": 30}, "50.0000"),
        ({"mw": 30, "charging": 0}, "75.0000"),
        ({"mw": 0, "charging": 60}, "50.0000"),
        ({"mw": 60}, "0.0000"),
    ],
    ids=str,
)
def test_an_outage_takes_as_much_charging_unless_it_says_otherwise(cast, details, pct):
    out(cast, **details)
    assert measured(cast, "D") == {"flexible": ("120.0000", pct)}


def test_an_excused_outage_comes_off_both_ends_of_the_obligation(cast):
    out(cast, mw=30, nature_of_work="UNIT_TESTING")
    assert measured(cast, "D") == {"flexible": ("60.0000", "100.0000")}


def test_only_storage_loses_charging_mw_and_no_more_than_it_has(cast):
    for code, charging in (("A", 10), ("D", 61)):
        with pytest.raises(RuleBroken) as refusal:
            cast.file(on=code, mw=10, charging=charging)
        assert codes(refusal) == ["charging"]


def test_an_offer_that_leaves_out_charging_meets_half(cast):
    columns = "market,self_schedule_mw,offered_mw,offered_min_mw"
    for market in ("DA", "RT"):
        hourly(cast, "bids", columns, f"{market},0,60,0", on="D", days=JULY, hours=ALL_DAY)
    assert measured(cast, "D") == {"flexible": ("120.0000", "50.0000")}


def test_cover_is_for_the_whole_range_lost(cast):
    register(cast, "E", "storage", 40, pmin_mw=-40, flexible_category=1)
    cast.approve(cast.cover(cast.file(on="D", mw=30), product="flexible", E=60))
    assert moves() == [("E", "07-10 00:00", "07-13 00:00", 60)]


def test_the_drill_down_shows_the_bottom_of_the_range(cast):
    out(cast, mw=30, charging=10)
    line = cast.settle().lines.get(resource__code="D")
    hour = cast.api("owner").get(f"/api/v1/settlement-lines/{line.pk}/hours/?day=8&hour=18").json()
    assert (hour["owed_mwh"], hour["met_mwh"]) == ("120.0000", "80.0000")
    assert "10 MW of charging" in hour["records"][0]["text"]
    assert "its lowest output of -50" in str(hour["stretches"][0]["steps"])
