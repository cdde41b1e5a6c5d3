"""Ancillary services, RUC and the real-time release. A has sold 100 MW, and the day is 8 July."""

import pytest

from settlement.statements.explaining.drill import missed_hours
from settlement.statements.issuing.freshness import check_freshness
from tests.support.cast import NOW, fresh
from tests.support.settling import (
    ALL_DAY,
    bid,
    exempt,
    hourly,
    measured,
    register,
    sell,
    settle,
    statement,
)


def missed(cast, code="A"):
    names = ("unoffered_mwh", "ancillary_mwh", "ruc_mwh")
    rows = settle(cast).missedoffers.filter(resource__code=code)
    return {each.market: tuple(getattr(each, name) for name in names) for each in rows}


def certify(cast, **mw):
    rows = (f"A,{service},2024-07-01,2024-07-31,{each}" for service, each in mw.items())
    header = "resource_id,service,start_date,end_date,mw"
    cast.load("ancillary_certifications", "\n".join([header, *rows]))


def schedule(cast, mw, hours, column="energy_mw", **when):
    others = "" if column == "energy_mw" else "energy_mw,"
    hourly(cast, "schedules", others + column, "0," * bool(others) + str(mw), hours=hours, **when)


def test_certified_ra_must_be_offered_as_each_service(cast):
    certify(cast, spinning=40, regulation_up=10)
    assert missed(cast) == {}  # Nothing is on file, so it is taken as offered.
    hourly(cast, "ancillary_bids", "market,spinning_mw,regulation_up_mw", "DA,40,10", hours=ALL_DAY)
    hourly(cast, "ancillary_bids", "market,spinning_mw,regulation_up_mw", "DA,15,0", hours=(3, 4))
    cast.file("2024-07-08 03:00", "2024-07-08 04:00", mw=80)
    # Hour 3 lacks 25 + 10. In hour 4 it can give only 20 MW, and lacks 5 + 10.
    assert missed(cast) == {"DA": (0, 50, None)}
    row = settle(cast).missedoffers.get()
    assert [(e.hour_ending, e.ancillary_mwh) for e in missed_hours(row)] == [(3, 35), (4, 15)]
    assert "No ancillary bid" in cast.browser("owner").get(row.get_absolute_url()).text


def test_on_a_complete_day_no_ancillary_bid_is_none_made(cast):
    certify(cast, spinning=40)
    for market in ("DA", "RT"):
        bid(cast, market, 100, hours=ALL_DAY)
    cast.load("complete_bids", "start_date,end_date\n2024-07-08,2024-07-08")
    assert missed(cast) == dict.fromkeys(("DA", "RT"), (0, 24 * 40, None))


@pytest.mark.parametrize(
    ("technology", "minutes", "mwh"),
    [
        ("gas", 0, 30),
        ("storage", 0, 120),
        ("demand_response", 0, 120),
        ("demand_response", 301, 0),
        ("hydro", 0, 0),
    ],
)
def test_ruc_takes_what_has_no_day_ahead_schedule(cast, technology, minutes, mwh):
    """It offers 40 MW in two hours. A generator has 70 and 30 MW scheduled, so lacks 0 and 30."""
    register(cast, "A", technology, startup_minutes=minutes)
    hourly(cast, "ruc_bids", "offered_mw", 100, hours=ALL_DAY)
    hourly(cast, "ruc_bids", "offered_mw", 40, hours=(1, 2))
    schedule(cast, 70, [1])
    schedule(cast, 30, [2], "ancillary_mw")
    assert missed(cast) == ({"DA": (0, None, mwh)} if mwh else {})


def test_regulation_only_storage_owes_regulation_in_place_of_energy(cast):
    register(cast, "A", "storage", regulation_only="yes")
    bid(cast, "DA", 0)
    columns = "market,regulation_up_mw,regulation_down_mw"
    hourly(cast, "ancillary_bids", columns, "DA,100,100", hours=range(1, 24))
    assert missed(cast) == {"DA": (0, 200, None)}


@pytest.mark.parametrize(
    ("traits", "flag", "unmet_hours"),
    [
        ({"startup_minutes": 301}, "", 2),
        ({"startup_minutes": 300}, "", 5),
        ({"non_resource_specific": "yes"}, "", 2),
        ({"startup_minutes": 301}, "no", 5),
        ({"startup_minutes": 300}, "yes", 0),
    ],
)
def test_the_release_follows_start_up_and_schedule_unless_a_flag_says(
    cast, traits, flag, unmet_hours
):
    """It offers nothing in real time. Hour 17 has energy scheduled, and hour 18 RUC."""
    register(cast, "A", **traits)
    hourly(
        cast, "bids", "market,self_schedule_mw,offered_mw,released", f"RT,0,0,{flag}", hours=ALL_DAY
    )
    schedule(cast, 20, [17])
    schedule(cast, 20, [18], "ruc_mw")
    assert measured(cast)["generic"][1] == f"{100 * (110 - unmet_hours) / 110:.4f}"


def test_a_schedule_loaded_after_the_statement_marks_it(cast):
    register(cast, "A", startup_minutes=600)
    bid(cast, "RT", 0, days=("2024-07-08", "2024-07-09"), hours=ALL_DAY)
    issued = statement(cast)
    schedule(cast, 0, [1])
    check_freshness(now=NOW)
    assert fresh(issued).freshness.reasons == ["The records of 1 resource have changed."]
    before, after = (run.lines.get(resource__code="A").charge_usd for run in (issued, settle(cast)))
    assert before > after == 0


def test_a_day_with_no_schedule_on_file_releases_nothing_and_the_hour_says_why_one_does(cast):
    register(cast, "A", startup_minutes=600)
    bid(cast, "RT", 0, days=("2024-07-08", "2024-07-09"), hours=ALL_DAY)
    schedule(cast, 0, [1])
    assert missed(cast) == {"RT": (2400, None, None)}  # The 9th alone.
    line = settle(cast).lines.get(resource__code="A")
    hour = cast.api("owner").get(f"/api/v1/settlement-lines/{line.pk}/hours/?day=8&hour=18")
    assert "no day-ahead schedule, and its start is long" in hour.text


def test_an_extremely_long_start_owes_offers_only_on_the_days_it_is_committed(cast):
    register(cast, "A", startup_minutes=1081)
    bid(cast, "DA", 0, days=("2024-07-08", "2024-07-09"))
    schedule(cast, 0, [1])
    schedule(cast, 50, [1], days=["2024-07-09"])
    assert missed(cast) == {"DA": (2400, None, None)}


def test_hydro_owes_its_expected_energy(cast):
    register(cast, "H", "hydro")
    sell(cast, "H", 100)
    bid(cast, "DA", 30, on="H", hours=ALL_DAY)
    hourly(cast, "forecasts", "forecast_mw", 35, on="H", hours=ALL_DAY)
    assert missed(cast, "H") == {"DA": (24 * 5, None, None)}


@pytest.mark.parametrize(("mw", "found"), [(None, {}), (70, {"DA": (24 * 30, None, None)})])
def test_a_load_following_mss_has_no_duty_to_offer(cast, mw, found):
    exempt(cast, "A", "load_following_mss", mw)
    bid(cast, "DA", 0)
    assert missed(cast) == found
