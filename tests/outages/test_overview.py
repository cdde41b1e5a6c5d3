"""A (100 MW) and RIVAL_B (200 MW) have sold all that they have. C and D have sold nothing."""

import re
from datetime import date
from decimal import Decimal

import pytest

from outages.fleet.services import update_resource
from outages.requests.services import cancel_outage
from tests.support.cast import NOW, pt
from tests.support.pages import plots_of, text_of
from tests.support.settling import exempt, register

NOON, DAY = "at=2024-07-08T12:00-07:00", "first_day=2024-07-08"


def rows(cast, query, who="coordinator", route=""):
    return cast.api(who).get(f"/api/v1/fleet-outages/{route}?{query}").json()["results"]


def groups(cast, query=NOON, **asked):
    """Group -> (MW out, RA sold, RA out)."""
    return {
        each["group"]: tuple(each[name] and Decimal(each[name]) for name in NAMES)
        for each in rows(cast, query, **asked)
    }


NAMES = ("out_mw", "ra_mw", "ra_out_mw")


def test_ra_is_out_only_where_the_resource_cannot_give_it(cast):
    cast.plans("C,2024-07-01,2024-07-31,40,20,LSE1")
    cast.file(on="C", mw=50)
    cast.file(on="D", mw=30)
    cast.file(on="RIVAL_B", mw=68)

    assert groups(cast) == {"gas": (118, 360, 78), "storage": (30, 0, 0)}
    assert groups(cast, f"{NOON}&by=sc") == {"RIVAL": (68, 200, 68), "OWN": (80, 160, 10)}
    assert groups(cast, f"{NOON}&by=area") == {"": (98, 200, 68), "Fresno": (50, 160, 10)}


def test_outages_that_overlap_share_no_more_than_pmax(cast):
    cast.report(
        "1,A,FORCED,PLANT_TROUBLE,2024-07-08,2024-07-09,90",
        "2,A,FORCED,TRANSMISSION_INDUCED,2024-07-08,2024-07-09,30",
    )
    assert groups(cast) == {"gas": (100, 300, 100), "storage": (0, 0, 0)}
    assert groups(cast, f"{NOON}&by=cause") == {
        "PLANT_TROUBLE": (75, None, 75),
        "TRANSMISSION_INDUCED": (25, None, 25),
    }
    assert groups(cast, f"{NOON}&by=treatment") == {
        "counts": (75, None, 75),
        "excused": (25, None, 25),
    }


def test_an_exempt_resource_is_told_apart(cast):
    exempt(cast, "A", "qf")
    cast.file(mw=40)
    assert groups(cast, f"{NOON}&by=treatment") == {"exempt": (40, None, 40)}


@pytest.mark.parametrize(
    ("time", "mw"), [("07:59", 0), ("08:00", 90), ("08:30", 0), ("12:00", 10), ("13:00", 0)]
)
def test_an_instant_takes_the_step_that_holds_it(cast, time, mw):
    cast.report(
        "1,A,FORCED,PLANT_TROUBLE,2024-07-08 08:00,2024-07-08 08:30,90",
        "1,A,FORCED,PLANT_TROUBLE,2024-07-08 12:00,2024-07-08 13:00,10",
    )
    assert groups(cast, f"at=2024-07-08T{time}-07:00")["gas"] == (mw, 300, mw)


def test_only_outages_in_effect_count_and_cover_changes_nothing(cast):
    cast.approve(cast.cover(cast.file(mw=30), "2024-07-08", C=30))
    cast.file(mw=11, on="RIVAL_B", draft=True)
    cast.request("2024-07-08", "2024-07-09", on="RIVAL_B", mw=12, kind="short_notice")
    dropped = cast.file(on="D", mw=13)
    cancel_outage(actor=cast.owner, now=NOW, outage=dropped, reason="Mended.")
    assert groups(cast) == {"gas": (30, 300, 30), "storage": (0, 0, 0)}


def test_ra_sold_above_pmax_is_out_with_no_outage(cast):
    register(cast, "A", pmax_mw=80, effective_date="2024-07-05")
    cast.file(mw=30)
    assert groups(cast, f"{NOON}&by=cause") == {
        "PLANT_TROUBLE": (30, None, 30),
        "above_pmax": (0, None, 20),
    }


@pytest.mark.parametrize("route", ["", "groups/"])
def test_an_sc_gets_its_own_fleet_whatever_it_asks(cast, route):
    cast.file(mw=10)
    cast.file(on="RIVAL_B", mw=68)
    asked = {"who": "owner", "route": route}
    assert groups(cast, f"{NOON}&{DAY}&by=sc", **asked) == {"OWN": (10, 100, 10)}
    assert groups(cast, f"{NOON}&{DAY}&sc=RIVAL", **asked) == {}
    assert "RIVAL" not in cast.browser("owner").get(f"/fleet/?{DAY}&by=sc").text


def test_a_resource_that_changes_hands_is_each_scs_for_its_own_days(cast):
    cast.file("2024-07-29", "2024-08-02", mw=40)
    rival, day = cast.resource("RIVAL_B").sc, date(2024, 8, 1)
    sold = {"resource": cast.resource("A"), "changes": {"sc": rival}, "effective_date": day}
    update_resource(actor=cast.admin, now=NOW, **sold)

    query = "first_day=2024-07-29&last_day=2024-08-01&by=sc"
    assert groups(cast, query, route="groups/") == {"OWN": (30, 75, 30), "RIVAL": (10, 225, 10)}
    assert groups(cast, query, who="outsider", route="groups/") == {"RIVAL": (10, 225, 10)}


def test_an_hour_is_its_mean_and_only_the_whole_system_has_a_requirement(cast):
    cast.require("2024-07", 250)
    cast.file("2024-07-08 01:45", "2024-07-08 03:30", mw=40)

    hours = rows(cast, DAY, route="hours/")

    assert [Decimal(each["ra_out_mw"]) for each in hours[:5]] == [0, 10, 40, 20, 0]
    assert {Decimal(each["required_mw"]) for each in hours} == {250}
    for query, who in ((DAY, "owner"), (f"{DAY}&technology=gas", "coordinator")):
        assert {each["required_mw"] for each in rows(cast, query, who, "hours/")} == {None}


@pytest.mark.parametrize(("day", "count"), [("2024-03-10", 23), ("2024-11-03", 25)])
def test_a_day_on_which_the_clocks_change_has_all_its_hours(cast, day, count):
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-03-01,2024-12-01,10")
    stack, _ = plots_of(cast.browser("coordinator").get(f"/fleet/?first_day={day}&show=out").text)
    assert [each["Gas"] for each in stack.values()] == ["10.0"] * count


def test_the_page_leads_from_an_hour_to_its_outages(cast):
    small = cast.file("2024-07-08 16:00", "2024-07-08 21:00", mw=10)
    large = cast.file("2024-07-08 18:00", "2024-07-08 18:30", on="RIVAL_B", mw=100)
    browser = cast.browser("coordinator")

    day = browser.get(f"/fleet/?{DAY}")
    hour = browser.get(day.context["worst_url"])

    assert (day.context["evening_mw"], day.context["worst_mw"]) == (20, 60)
    assert f'href="{day.context["worst_url"]}"' in str(day.context["stack"])
    assert [(e.outage, e.ra_out_mw) for e in hour.context["shares"]] == [(large, 50), (small, 10)]
    exported = browser.get(day.context["worst_url"] + "&export=csv").text.splitlines()
    assert [Decimal(row.split(",")[-1]) for row in exported[1:]] == [50, 10]


def test_a_year_shows_each_days_highest_hour(cast):
    cast.file("2024-07-08 16:00", "2024-07-08 17:00", mw=70)
    page = cast.browser("auditor").get("/fleet/?first_day=2024-01-01&last_day=2024-12-31")
    stack, _ = plots_of(page.text)
    assert len(stack) == 366
    assert [each["Gas"] for each in stack.values() if each["Gas"] != "0.0"] == ["70.0"]


@pytest.mark.parametrize("path", ["/fleet/", "/timeline/", "/"])
def test_pages_open_on_the_latest_month_that_has_outages(cast, path):
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-02-08,2024-02-09,90")
    assert "February 2024" in text_of(cast.browser("coordinator").get(path).text)


@pytest.mark.parametrize(
    ("route", "query", "field"),
    [
        ("", "at=evening", "at"),
        ("", "by=colour", "by"),
        ("hours/", f"{DAY}&last_day=2024-07-07", "last_day"),
        ("hours/", f"{DAY}&last_day=2025-07-09", "last_day"),
        ("groups/", "first_day=9999-12-31", "first_day"),
        ("shares/", "hour=0001-01-01T00:00", "hour"),
    ],
)
def test_a_bad_query_is_named(cast, route, query, field):
    answer = cast.api("owner").get(f"/api/v1/fleet-outages/{route}?{query}")
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, field)
    assert cast.browser("owner").get(f"/fleet/?{query}").status_code == 200


def link_of(page, title):
    return re.search(f'href="([^"]*)"[^>]*(?:>|title="){title}', page.text)[1].replace("&amp;", "&")


def test_a_years_means_leave_out_the_months_with_no_ra(cast):
    cast.file("2024-07-01", "2024-08-01", mw=62)
    cast.plans("A,2025-03-01,2025-04-30,100,0,LSE1")
    browser = cast.browser("coordinator")

    year = browser.get(link_of(browser.get("/fleet/"), "Year"))
    assert "<h2>1 Jul 2024 to 31 Aug 2024</h2>" in year.text
    assert year.context["mean_mw"]["ra_out"] == 31
    assert 'aria-current="page">Year' in year.text
    assert "No RA is on file" not in year.text
    assert "<h2>1 Mar 2025 to 30 Apr 2025</h2>" in browser.get(link_of(year, "Later")).text

    typed = browser.get("/fleet/?first_day=2024-07-01&last_day=2024-10-31")
    assert "No RA is on file for September 2024, October 2024." in text_of(typed.text)


def test_an_sc_with_no_ra_this_month_is_shown_its_latest_fleet(cast, clock):
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-07-01,2024-08-01,40")
    assert "Expected charges" in cast.browser("owner").get("/").text

    clock.move_to(pt("2025-02-03"))
    home = text_of(cast.browser("owner").get("/").text)
    assert "Your fleet in July 2024 MW out 40.0 MW" in home
    assert "Expected charges" not in home
    assert "Headroom" not in home


def test_a_years_only_month_with_ra_is_still_a_month(cast):
    """Though its plan began in the year before."""
    cast.plans("A,2025-12-01,2026-01-31,100,0,LSE1")
    page = cast.browser("coordinator").get("/fleet/?first_day=2026-01-01&last_day=2026-01-31")
    assert 'aria-current="page">Month' in page.text
    assert link_of(page, "Later").endswith("first_day=2026-02-01&last_day=2026-02-28")
