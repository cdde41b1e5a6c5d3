import pytest

from tests.support.settling import bid, exempt, sell

SIGNS = str.maketrans("\N{MULTIPLICATION SIGN}\N{MINUS SIGN}", "x-")


def hours(cast, query="", product="generic"):
    line = cast.settle().lines.get(resource__code="A", product=product)
    return cast.api("owner").get(f"/api/v1/settlement-lines/{line.pk}/hours/?{query}")


def test_an_hour_is_cut_where_anything_changes_and_each_part_is_worked_out(cast):
    cast.file("2024-07-08 16:15", "2024-07-09", mw=40)

    hour = hours(cast, "day=8&hour=17").json()

    assert (hour["owed_mwh"], hour["met_mwh"]) == ("100.0000", "70.0000")
    assert [each["end"][11:16] for each in hour["stretches"]] == ["16:15", "17:00"]
    assert [
        (each["working"].translate(SIGNS), each["result"], each["section"])
        for each in hour["stretches"][1]["steps"][1::3]
    ] == [
        ("max(PMax 100 - 0 excused - 40 counted, 0)", "60 MW", "40.9.3.5"),
        ("min(100 owed, 60 offered)", "60 MW", "40.9.3.1(b)"),
    ]


def test_it_leads_on_to_each_record_behind_it(cast):
    outage = cast.file()
    cover = cast.approve(cast.cover(outage, C=30))
    bid(cast, "RT", 55, days=["2024-07-10"])
    exempt(cast, "A", "load_following_mss", 5)

    records = hours(cast, "day=10&hour=18").json()["records"]

    assert [each["text"].split(":")[0] for each in records] == [
        f"Outage {outage.pk}, plant trouble",
        "Supply plan",
        f"Substitution {cover.pk} from C",
        "Exemption, Load-following MSS",
        "Real-time offer",
    ]
    assert {cast.browser("owner").get(each["url"]).status_code for each in records} == {200}


@pytest.mark.parametrize(("product", "count"), [("generic", 110), ("flexible", 527)])
def test_the_heat_map_has_a_cell_for_each_assessed_hour(cast, outage, product, count):
    sell(cast, "A", 100, 50)
    assert len(hours(cast, product=product).json()["results"]) == count
    line = cast.settle().lines.get(resource__code="A", product=product)
    browser = cast.browser("owner")

    page = browser.get(line.get_absolute_url()).text

    assert (page.count("% available"), page.count(": 0% available")) == (
        count,
        25 if product == "generic" else 85,
    )
    assert "8 Jul 2024, hour ending" in browser.get(f"{line.get_absolute_url()}hours/").text


@pytest.mark.parametrize(
    ("query", "status"), [("day=32", 400), ("hour=17", 400), ("day=8&hour=25", 404)]
)
def test_an_hour_that_is_not_there_is_refused(cast, query, status):
    assert hours(cast, query).status_code == status
