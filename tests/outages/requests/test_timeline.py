import re

import pytest

from outages.requests.pages import review_panel


def drawn(cast, query, who="coordinator"):
    """Each group's heading, with the resources under it."""
    page = cast.browser(who).get(f"/timeline/?{query}")
    groups = page.context["groups"]
    return {title: re.findall(r'class="row-label"><span>(\w+)', chart) for title, chart in groups}


@pytest.fixture(autouse=True)
def outages(cast):
    cast.file("2024-07-07 23:00", "2024-07-08", mw=10)
    cast.file("2024-07-08", None, on="C", mw=20)
    cast.request("2024-07-15", "2024-07-17", on="RIVAL_B")
    cast.request(on="D", mw=5, draft=True)


ELSEWHERE, ALL = "Outside any local area", "The most MWh lost first"


@pytest.mark.parametrize(
    ("query", "groups"),
    [
        ("", {ALL: ["C", "RIVAL_B", "A"]}),
        ("group=area", {"Fresno": ["C", "A"], ELSEWHERE: ["RIVAL_B"]}),
        ("group=sc", {"OWN": ["C", "A"], "RIVAL": ["RIVAL_B"]}),
        ("group=kind", {"Forced": ["C", "A"], "Maintenance without replacement": ["RIVAL_B"]}),
        ("span=week", {ALL: ["A"]}),
        ("span=week&day=2024-07-14", {ALL: ["C"]}),
        ("day=2025-02-10", {ALL: ["C"]}),
        ("area=fresno", {ALL: ["C", "A"]}),
        ("sc=RIVAL", {ALL: ["RIVAL_B"]}),
        ("kind=without_replacement", {ALL: ["RIVAL_B"]}),
        ("day=soon&span=year&page=x&sc=RIVAL", {ALL: ["RIVAL_B"]}),
    ],
)
def test_by_week_and_month_and_by_area_sc_and_kind(cast, query, groups):
    assert drawn(cast, query) == groups


def test_an_sc_sees_its_own_and_no_headroom(cast):
    cast.require("2024-07", 100)
    assert drawn(cast, "", "owner") == {ALL: ["C", "A"]}
    pages = [cast.browser(who).get("/timeline/").text for who in ("owner", "coordinator")]
    assert ["RA headroom" in page for page in pages] == [False, True]


def test_outages_that_overlap_do_not_hide_each_other(cast):
    cast.file("2024-07-10", "2024-07-12", on="C", mw=5)
    _, chart = cast.browser("owner").get("/timeline/?span=week&day=2024-07-10").context["groups"][0]
    depths = re.findall(r'd="M[\d.]+ ([\d.]+)H[\d.]+V([\d.]+)', chart)
    assert depths == [("20.6", "25.0"), ("19.5", "20.6")]


def test_loaded_outages_are_ranked_with_the_filed_whether_or_not_the_fleet_is_narrowed(cast):
    cast.report(
        "1,RIVAL_B,FORCED,PLANT_TROUBLE,2024-06-20,2024-07-31,150",
        "2,D,PLANNED,PLANT_MAINTENANCE,2024-07-20,2024-07-21,30",
    )
    assert drawn(cast, "") == {ALL: ["RIVAL_B", "C", "D", "A"]}
    assert drawn(cast, "sc=OWN") == drawn(cast, "", "owner") == {ALL: ["C", "D", "A"]}
    assert drawn(cast, "kind=forced") == {ALL: ["RIVAL_B", "C", "A"]}


def test_a_review_shows_its_resources_outages_and_then_those_that_lose_most(cast, monkeypatch):
    monkeypatch.setattr(review_panel, "OVERLAPS_SHOWN", 2)
    cast.report(
        "1,D,FORCED,PLANT_TROUBLE,2024-07-16,2024-07-17,50",
        "2,D,FORCED,PLANT_TROUBLE,2024-07-01,2024-07-15,50",
        "3,A,FORCED,PLANT_TROUBLE,2024-07-16,2024-07-20,1",
        "4,C,FORCED,PLANT_TROUBLE,2024-07-15,2024-07-17,0",
    )
    request = cast.request("2024-07-15", "2024-07-17", mw=30)
    shown = cast.browser("coordinator").get(request.get_absolute_url()).context
    rows = re.findall(r'class="row-label"><span>(\w+)', shown["overlaps"])
    assert (rows, shown["overlaps_count"]) == (["This", "A", "RIVAL_B", "D"], 4)
