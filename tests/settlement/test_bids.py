"""A owes 100 MW for 110 hours in July 2024: 11,000 MWh, 500 on each workday."""

from decimal import Decimal

import pytest

from outages.platform.errors import RuleBroken
from settlement.statements.computing.amounts import OUTAGE_BASED, PARTLY_OUTAGE_BASED
from settlement.statements.explaining.arithmetic import days_of
from tests.support.database import everything
from tests.support.settling import ALL_DAY, BID_COLUMNS, bid, hourly, measured, register, sell


def availability(cast):
    return measured(cast)["generic"][1]


def missed(cast, month="2024-07"):
    rows = cast.settle(month).missedoffers.all()
    return {e.market: (e.hours, e.unoffered_mwh, e.uneconomic_mwh, e.generated_mwh) for e in rows}


def test_a_day_takes_its_lower_market_and_an_hour_with_no_row_offers_nothing(cast):
    bid(cast, "DA", 100, hours=(17, 18, 19))
    bid(cast, "RT", 80)

    line = cast.settle().lines.get(resource__code="A")

    assert line.availability_pct == Decimal("98.1818")  # 300 MWh day-ahead, 400 in real time.
    assert [(d.market, d.met_mwh) for d in days_of(line) if d.date.day == 8] == [("DA", 300)]


@pytest.mark.parametrize(
    ("scheduled", "offered", "expected"), [(100, 0, "100.0000"), (30, 78, "99.0000")]
)
def test_the_greater_of_self_schedule_and_offer_counts(cast, scheduled, offered, expected):
    bid(cast, "RT", offered, scheduled)
    assert availability(cast) == expected


def test_an_offer_above_what_an_outage_leaves_does_not_count(cast):
    cast.file("2024-07-08", "2024-07-09", mw=22)
    bid(cast, "RT", 100)
    assert availability(cast) == "99.0000"


@pytest.mark.parametrize(("released", "expected"), [("yes", "99.0000"), ("no", "95.4545")])
def test_a_released_hour_takes_its_day_ahead_result(cast, released, expected):
    bid(cast, "DA", 78)
    hourly(cast, "bids", f"{BID_COLUMNS},released", f"RT,0,0,{released}")
    assert availability(cast) == expected


def test_a_run_and_its_lines_say_how_far_they_are_outage_based(cast):
    assert OUTAGE_BASED in cast.settle().notes
    bid(cast, "DA", 100)
    bid(cast, "RT", 100)
    run = cast.settle()
    assert PARTLY_OUTAGE_BASED in run.notes
    assert "Outage-based on 21 days" in run.lines.get(resource__code="A").notes[0]


def test_a_generated_bid_is_reported_and_does_not_count_as_offered(cast):
    bid(cast, "DA", 100, hours=range(1, 21))
    assert missed(cast) == {"DA": (4, 400, 0, 400)}
    assert availability(cast) == "99.0909"


def test_mw_on_outage_need_not_be_offered(cast):
    cast.file("2024-07-08", "2024-07-09", mw=70)
    bid(cast, "RT", 20, hours=ALL_DAY)
    assert missed(cast) == {"RT": (24, 240, 0, 240)}


@pytest.mark.parametrize("facts", [{"use_limited": "yes"}, {"technology": "storage"}], ids=str)
def test_no_bid_is_generated_for_some_resources(cast, facts):
    register(cast, "A", **facts)
    bid(cast, "DA", 100, hours=range(1, 21))
    assert missed(cast) == {"DA": (4, 400, 0, 0)}


def test_self_scheduled_flexible_mw_miss_their_must_offer_hours(cast):
    sell(cast, "C", flexible=80, category=2)
    bid(cast, "RT", 100, 50, on="C")
    assert missed(cast) == {"RT": (5, 0, 150, 0)}


@pytest.mark.parametrize(
    ("day", "hours"),
    [("2024-03-10", [1, 2, *range(4, 25)]), ("2024-11-03", range(1, 26))],
    ids=["spring", "autumn"],
)
def test_the_days_of_the_clock_changes_have_23_and_25_hours(cast, day, hours):
    sell(cast, "A", 100, month=day[:7])
    bid(cast, "DA", 90, days=[day], hours=hours)
    assert missed(cast, day[:7]) == {"DA": (len(hours), 10 * len(hours), 0, 10 * len(hours))}


def test_an_sc_sees_each_missed_hour_and_the_bids_behind_it(cast):
    bid(cast, "DA", 100, hours=range(1, 24))
    run, api, browser = cast.settle(), cast.api("owner"), cast.browser("owner")

    (row,) = api.get(f"/api/v1/settlement-runs/{run.pk}/missed-offers/").json()["results"]
    (hour,) = api.get(f"/api/v1/missed-offers/{row['id']}/").json()["missed"]
    bids = api.get("/api/v1/resources/A/hours/").json()["results"]

    assert (hour["date"], hour["hour_ending"], hour["generated_mwh"]) == (
        "2024-07-08",
        24,
        "100.0000",
    )
    assert [each["da_offered"] for each in bids[-2:]] == ["100.0000", None]
    assert "Missed offers" in browser.get(run.get_absolute_url()).text
    assert "Missed offers" not in cast.browser("outsider").get(run.get_absolute_url()).text


def test_a_row_replaces_its_own_hour_and_a_repeat_changes_nothing(cast):
    def counts(outcome):
        return outcome.added, outcome.changed, outcome.unchanged

    assert counts(bid(cast, "DA", 100)) == (5, 0, 0)
    assert counts(bid(cast, "DA", 100)) == (0, 0, 5)
    assert counts(bid(cast, "DA", 45, hours=(20, 21, 22))) == (1, 2, 0)
    assert availability(cast) == "99.0000"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,2024-03-10,3,DA,0,1,", "2024-03-10 has no hour 3"),
        ("A,2024-07-08,25,DA,0,1,", "only the autumn day has hour 25"),
        ("A,2024-07-08,17,DA,0,2,", "An earlier row gives this hour other values"),
        ("A,2024-07-08,18,DA,0,1,yes", "Only real time can be released"),
        ("A,2024-07-08,18,HASP,0,1,", "market"),
        ("A,2024-07-08,18,DA,0,-1,", "offered_mw"),
        ("Z,2024-07-08,18,DA,0,1,", "resource_id"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_stored(cast, row, cause):
    header, before = f"resource_id,trade_date,hour_ending,{BID_COLUMNS},released", everything()
    with pytest.raises(RuleBroken, match=cause) as refusal:
        cast.load("bids", f"{header}\nA,2024-07-08,17,DA,0,1,\n{row}")
    assert "row 3" in str(refusal.value)
    assert everything() == before
