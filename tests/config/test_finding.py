"""What a page prints can be typed into a search box, and a filter does what it says."""

import re

import pytest

from tests.support.cast import pt
from tests.support.pages import as_sent


def found(cast, text, who="coordinator"):
    """Title -> address, under the sidebar's box."""
    page = cast.browser(who).get("/search/", {"q": text}, headers={"HX-Target": "found"})
    assert "<html" not in page.text
    links = re.findall(r'<a href="([^"]*)"><span>(.*?)</span>', page.text)
    return {title: url.replace("&amp;", "&") for url, title in links}


@pytest.mark.parametrize("text", ["8 July", "8 jul 2024", "July 8, 2024", "2024-07-08"])
def test_a_day_leads_to_its_fleet_and_charges(cast, clock, text):
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-07-20,2024-07-21,40")
    cast.settle()
    clock.move_to(pt("2026-02-03"))
    day = "?first_day=2024-07-08&last_day=2024-07-08"
    assert found(cast, text) == {
        "The fleet on 8 Jul 2024": f"/fleet/{day}",
        "Outages on 8 Jul 2024": f"/outages/{day}",
        "What drove the charges of July 2024": "/charges/?month=2024-07",
    }


def test_a_month_with_no_year_is_the_last_such(cast):
    assert list(found(cast, "december")) == [
        "The fleet in December 2023",
        "Outages in December 2023",
    ]


@pytest.mark.parametrize("text", ["30 February", "July 1066", "2024-13", " "])
def test_no_period_is_made_up(cast, text):
    assert found(cast, text) == {}


def test_the_box_finds_only_what_its_user_may_see(cast):
    assert "RIVAL_B" in found(cast, "rival")
    assert "RIVAL_B" not in found(cast, "rival", "owner")


def test_the_number_in_an_id_is_part_of_it(cast):
    fleet = "P_2_UNIT 1,Plant,OWN,gas,100\nP_2_UNIT 2,Plant,OWN,gas,100"
    cast.load("resources", f"resource_id,name,sc,technology,pmax_mw\n{fleet}")
    for code in ("P_2_UNIT 1", "P_2_UNIT 2"):
        cast.request("2024-07-20", "2024-07-21", on=code)
    api, asked = cast.api("coordinator"), {"q": "p_2_unit  2 plant"}

    listed = api.get("/api/v1/outages/", asked).json()["results"]
    assert [each["resource"] for each in listed] == ["P_2_UNIT 2"]
    queue = cast.browser("coordinator").get("/queue/", asked).context["page"]
    assert [each.resource.code for each in queue] == ["P_2_UNIT 2"]


@pytest.mark.parametrize("text", ["August 2024", "aug 2024", "1 Aug 2024", "2024-08"])
def test_a_list_finds_a_month_as_it_prints_it(cast, text):
    for month in ("2024-07", "2024-08", "2025-08"):
        cast.require(month, 100)
    table = cast.browser("coordinator").get("/requirements/", {"q": text}).context["table"]
    assert [str(each.month) for each in table.data] == ["2024-08"]


@pytest.mark.parametrize("route", ["outages", "offers", "fleet-outages/groups"])
def test_a_last_day_before_the_first_is_refused(cast, route):
    cast.file()
    answer = cast.api("owner").get(f"/api/v1/{route}/?first_day=2024-07-10&last_day=2024-07-09")
    assert answer.status_code == 400
    assert [(each["field"], each["message"]) for each in answer.json()["errors"]] == [
        ("last_day", "The last day cannot be before the first.")
    ]


def test_a_list_of_one_resource_stays_so_when_it_is_filtered(cast):
    own = cast.file()
    cast.file(on="C")
    browser = cast.browser("owner")
    sent = as_sent(browser.get("/outages/?resource=A"), None, kind="forced")
    assert browser.get("/outages/", sent).context["table"].outages == [own]


def test_a_resources_page_reaches_its_oldest_plan(cast):
    cast.plans("".join(f"C,{year}-01-01,{year}-01-31,5,0,LSE1\n" for year in range(2000, 2026)))
    browser, url = cast.browser("owner"), cast.resource("C").get_absolute_url()
    latest = browser.get(url).text
    older = browser.get(url + re.search(r'href="(\S*)#plans">Older', latest)[1]).text
    assert "<td>31 Jan 2000" not in latest
    assert "<td>31 Jan 2000" in older
