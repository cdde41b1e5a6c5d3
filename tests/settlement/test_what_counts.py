"""July 2024 has 110 assessment hours: 16:00 to 21:00 on 22 workdays."""

from datetime import date
from decimal import Decimal

import pytest

from config.desk.home.worklists import worklist
from outages.fleet.services import grant_exemption, remove_exemption
from outages.requests.services import approve_outage, cancel_outage, deny_outage
from tests.support.cast import NOW
from tests.support.settling import charge

UNTOUCHED = ("100.0000", "100.0000")


def result(cast, code="A"):
    return cast.lines()[code][:2]


@pytest.mark.parametrize(
    ("start", "end", "availability"),
    [
        ("2024-07-08 21:00", "2024-07-09 16:00", "100.0000"),
        ("2024-07-04", "2024-07-05", "100.0000"),
        ("2024-07-06", "2024-07-08", "100.0000"),
        ("2024-07-08 16:00", "2024-07-08 17:06", "99.0000"),
        ("2024-07-08 20:59:59", "2024-07-08 23:00", "99.9997"),
        ("2024-06-20", "2024-08-10", "0.0000"),
    ],
    ids=["overnight", "holiday", "weekend", "66 minutes", "one second", "whole month"],
)
def test_only_assessment_hours_count(cast, start, end, availability):
    cast.file(start, end)
    assert result(cast) == ("100.0000", availability)


def test_concurrent_outages_add_up_to_at_most_pmax(cast):
    cast.file(mw=70)
    cast.file(mw=70)
    assert result(cast) == ("100.0000", "77.2727")


def test_unsold_capacity_is_lost_first(cast):
    cast.plans("C,2024-07-01,2024-07-31,30,30,LSE1")
    cast.file(on="C", mw=40)
    assert result(cast, "C") == ("60.0000", "100.0000")


def test_an_exempt_nature_of_work_lowers_the_obligation_instead(cast):
    cast.file(nature_of_work="TRANSMISSION_INDUCED")
    assert result(cast) == ("77.2727", "100.0000")


def test_maintenance_is_excused_only_once_approved(cast):
    deny_outage(actor=cast.coordinator, now=NOW, outage=cast.request())
    outage = cast.request("2024-07-15", "2024-07-17")
    assert result(cast) == UNTOUCHED
    approve_outage(actor=cast.coordinator, now=NOW, outage=outage)
    assert result(cast) == ("90.9091", "100.0000")


def test_cover_counts_only_once_approved(cast):
    cast.cover(cast.file())
    assert result(cast) == ("100.0000", "77.2727")


def test_a_cancelled_outage_and_its_cover_leave_no_trace(cast):
    outage = cast.file()
    cast.approve(cast.cover(outage))
    cancel_outage(actor=cast.owner, now=NOW, outage=outage)
    assert result(cast) == UNTOUCHED
    assert "C" not in cast.lines()


def test_a_substitutes_own_outage_counts_against_it(cast):
    cast.approve(cast.cover(cast.file()))
    cast.file("2024-07-12", "2024-07-13", on="C")
    assert result(cast, "C") == ("13.6364", "66.6667")
    assert result(cast) == ("86.3636", "89.4737")


@pytest.mark.parametrize(
    ("technology", "pmax", "month", "assessed"),
    [
        ("gas", "1", "2024-07", True),
        ("gas", "0.99", "2024-07", False),
        ("solar", "50", "2024-07", False),
        ("wind", "50", "2024-07", False),
        ("chp", "50", "2024-07", False),
        ("pumping_load", "50", "2024-07", False),
        ("hybrid", "50", "2021-11", True),
        ("hybrid", "50", "2021-12", False),
    ],
)
def test_exempt_resources_have_no_line(cast, technology, pmax, month, assessed):
    cast.load("resources", f"resource_id,name,sc,technology,pmax_mw\nX,X,OWN,{technology},{pmax}")
    cast.plans("X,2021-01-01,2024-12-31,0.5,0,LSE1")
    assert ("X" in cast.lines(month)) == assessed


def exempt(cast, ground, first, last):
    return grant_exemption(
        actor=cast.admin,
        now=NOW,
        resource=cast.resource("A"),
        ground=ground,
        start_date=first,
        end_date=last,
    )


def test_a_granted_exemption_applies_on_its_days(cast):
    cast.file("2024-07-08", "2024-07-13")
    exemption = exempt(cast, "qf", date(2024, 7, 1), date(2024, 7, 11))
    assert result(cast) == ("63.6364", "92.8571")  # 14 days owed, and 12 July missed.
    remove_exemption(actor=cast.admin, now=NOW, exemption=exemption)
    assert result(cast) == ("100.0000", "77.2727")


@pytest.mark.parametrize(
    ("ground", "last_day", "spared"), [("qf", 12, True), ("qf", 11, False), ("rmr", 12, False)]
)
def test_pages_call_an_outage_harmless_only_if_settlement_does(cast, ground, last_day, spared):
    outage = cast.file("2024-07-08", "2024-07-13")
    exempt(cast, ground, date(2024, 7, 8), date(2024, 7, last_day))

    page = cast.browser("owner").get(outage.get_absolute_url()).text

    assert (result(cast)[1] == "100.0000") == spared
    assert ("Counts against availability" not in page) == spared
    assert ("Find cover" not in [item.action for item in worklist(cast.owner, NOW)]) == spared


def test_rmr_units_lose_their_exemption_in_september_2019(cast):
    cast.plans("A,2019-08-01,2019-09-30,100,0,LSE1")
    exempt(cast, "rmr", date(2019, 1, 1), date(2019, 12, 31))
    assert ("A" in cast.lines("2019-08"), "A" in cast.lines("2019-09")) == (False, True)


def test_a_use_limit_excuses_only_the_month_in_which_it_is_reached(cast):
    cast.file("2024-07-22", "2024-08-08", nature_of_work="MONTHLY_USE_LIMIT_REACHED")
    assert [charge(cast, month=each) for each in ("2024-07", "2024-08")] == [0, Decimal("75868.91")]
