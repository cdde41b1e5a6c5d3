"""In July 2024, A's charge is $20,018.18 for each day that it is short of 94.5% of those owed."""

import re

from substitution.finding import gaps
from tests.support.cast import pt
from tests.support.pages import plots_of
from tests.support.settling import sell


def answer(cast, outage):
    return cast.api("owner").get(f"/api/v1/outages/{outage.pk}/gaps/").json()


def listed(cast, outage, *more):
    return [
        (each["start"][5:16], each["end"][5:16], float(each["mw"]), *(each[name] for name in more))
        for each in answer(cast, outage)["gaps"]
    ]


def panel(cast, outage):
    page = cast.browser("owner").get(outage.get_absolute_url()).text
    return re.search(r'<section class="card" id="cover">.*?</section>', page, re.DOTALL)[0]


def test_each_gap_has_its_dates_and_dollars(cast):
    outage = cast.file()
    cast.approve(cast.cover(outage, "2024-07-09", "2024-07-10"))
    # 21 days are owed and 17 met: 2.845 short. A day that is covered takes 0.945 off that.
    assert listed(cast, outage, "saving_usd") == [
        ("07-08T00:00", "07-09T00:00", 100, "18917.18"),
        ("07-10T00:00", "07-13T00:00", 100, "56751.55"),
    ]
    assert answer(cast, outage)["saving_usd"] == "56951.73" == cast.lines()["A"][2]
    shown = panel(cast, outage)
    assert all(each in shown for each in ("$56,951.73", "$18,917.18", "warning", "primary"))

    cast.cover(outage)
    assert [each[-1] for each in listed(cast, outage, "is_asked_for")] == [False, True]


def test_a_gap_is_cut_where_cover_can_first_start(cast, clock):
    outage = cast.file()
    clock.move_to(pt("2024-07-10 09:00"))
    assert listed(cast, outage, "is_in_reach", "saving_usd") == [
        ("07-08T00:00", "07-10T11:00", 100, False, "37834.36"),
        ("07-10T11:00", "07-13T00:00", 100, True, "56751.55"),
    ]
    cast.plans("C,2024-07-01,2024-07-31,0,30,LSE1")
    local = cast.file(on="C")  # With nothing pre-qualified, it waits for the day-ahead market.
    assert listed(cast, local, "is_in_reach")[1] == ("07-12T00:00", "07-13T00:00", 30, True)


def test_a_weekend_costs_nothing_and_raises_no_alarm(cast):
    cast.file()
    weekend = cast.file("2024-07-20", "2024-07-22")
    assert listed(cast, weekend, "saving_usd") == [("07-20T00:00", "07-22T00:00", 100, "0.00")]
    shown = panel(cast, weekend)
    assert ("Costs nothing" in shown, "Find cover" in shown) == (True, True)
    assert not re.search("warn|primary", shown)


def test_flexible_ra_is_a_gap_of_its_own(cast):
    sell(cast, "C", 40, 40)
    outage = cast.file(on="C")
    # All 40 MW are assessed as flexible, at (94.5% - 26/31) of $4,404. If only those are covered,
    # they are assessed as generic instead, so it takes both to remove the charge.
    assert [each[3:] for each in listed(cast, outage, "product", "joint_saving_usd")] == [
        ("generic", "18724.10"),
        ("flexible", "18724.10"),
    ]
    cast.approve(cast.cover(outage, "2024-07-08", D=40))
    assert listed(cast, outage, "product", "saving_usd") == [
        ("07-08T00:00", "07-13T00:00", 40, "flexible", "18724.10")
    ]
    assert "?product=flexible" in panel(cast, outage)


def test_the_furthest_of_many_gaps_are_joined(cast, monkeypatch):
    monkeypatch.setattr(gaps, "MOST_APART", 2)
    outage = cast.file()
    for day in ("09", "11"):
        cast.approve(cast.cover(outage, f"2024-07-{day}", f"2024-07-{day} 12:00"))
    assert listed(cast, outage, "stretches") == [
        ("07-08T00:00", "07-09T00:00", 100, 1),
        ("07-09T12:00", "07-13T00:00", 100, 2),
    ]


def test_covered_time_is_hatched(cast):
    outage = cast.file("2024-07-08", "2024-07-15")
    cast.approve(cast.cover(outage, "2024-07-08", "2024-07-10"))
    cast.approve(cast.cover(outage, "2024-07-11", "2024-07-12", C=40))
    browser = cast.browser("owner")
    page = browser.get("/timeline/?span=week&day=2024-07-08").text
    drawn = re.findall(r'"hatched" x="([\d.]+)%" width="([\d.]+)%" y="\S+" height="([\d.]+)"', page)
    assert drawn == [("0.00", "28.57", "22.0"), ("42.86", "14.29", "11.0")]
    assert "Covered in part: 11 Jul 2024, 00:00 to 12 Jul 2024, 00:00 PT" in page
    for url in (outage.get_absolute_url(), outage.resource.get_absolute_url()):
        page = browser.get(url).text
        assert {each["Covered"] for each in plots_of(page)[0].values()} == {"0", "40", "100"}
        assert '<i class="hatched fill"></i>Covered' in page
