"""The month worked by hand is February 2025. Its peak is 1,000 MW, and the contingency 20 MW.

Day   load  wind  solar  net rise, from 15:00
 1    +200   -40   -160   400
 2-5  +100     0   -100   200
 6+    +50     0      0    50

The need is 400 + max(20, 35) = 435 MW. LSE1 has 60% of the peak, and LSE2 40%.
"""

from decimal import Decimal
from pathlib import Path

import pytest

from outages.flexibility.models import VariableResource
from outages.flexibility.services import adopt_need
from outages.flexibility.study import needs_for
from outages.plans.models import FlexibleRequirement
from outages.platform.errors import Conflict
from outages.platform.files.loading import load_files
from settlement.backstop.models import Case
from tests.support.cast import NOW, SYSTEM, actions, pt
from tests.support.planning import buy, evaluate, represent, row
from tests.support.settling import register
from tests.support.uploads import confirm, send

REAL_LOAD = Path(__file__).resolve().parents[3] / "shared/data/load/hourly_caiso_load.csv"
SUBMISSION = "lse,year,name,technology,status,installed_mw,contracted_mw,online_date,balanced_by\n"
URL = "/api/v1/wind-and-solar/"


def read(cast, days=range(1, 29)):
    rows = ["start,load_mw,wind_mw,solar_mw"]
    for day in days:
        load, wind, solar = (200, 40, 160) if day == 1 else (100, 0, 100) if day < 6 else (50, 0, 0)
        rows += [
            f"2025-02-{day:02} 15:00,800,{wind},{solar}",
            f"2025-02-{day:02} 18:00,{800 + load},0,0",
        ]
    cast.load("system_load", "\n".join(rows))


@pytest.fixture
def market(cast):
    represent(cast)
    cast.set_value("largest_contingency_mw", "20")
    cast.require("2025-02", 600, lse="LSE1")
    cast.require("2025-02", 400, lse="LSE2")
    read(cast)
    return cast


def submit(cast, *rows):
    cast.load("wind_and_solar", SUBMISSION + "\n".join(rows))


def shares(cast, actor=SYSTEM):
    (need,) = needs_for(actor, 2025)
    return {each.lse and each.lse.code: str(each.mw) for each in need.shares}


def follow_load(cast, *portfolio):
    header = "lse,start_date,end_date,load_following,net_settlement"
    cast.load("mss", f"{header}\nLSE2,2024-01-01,2025-12-31,yes,no")
    for code in portfolio:
        cast.load(
            "mss_resources",
            f"resource_id,start_date,end_date,lse\n{code},2024-01-01,2025-12-31,LSE2",
        )


def test_the_need_is_the_largest_rise_plus_the_greater_reserve(market):
    (need,) = needs_for(SYSTEM, 2025)
    assert (need.ramp_mw, need.reserve_mw, need.mw) == (400, 35, 435)
    assert [each.net_w // 10**6 for each in need.rises] == [400, 200, 200, 200, 200]
    assert shares(market) == {
        "LSE1": "261.00",
        "LSE2": "174.00",
    }  # All by peak, with no more known.
    market.set_value("largest_contingency_mw", "50", "2025-01-01")
    assert needs_for(SYSTEM, 2025)[0].mw == 450


def test_it_is_shared_by_each_lses_mean_part_in_the_five_highest_rises(market):
    """LSE1 has all the wind and a quarter of the solar. Its own load rises 40 MW on day 1.

    Day 1: (40 + 40 + 40) / 400 = 30%. Days 2 to 5: (60 + 25) / 200 = 42.5%. The mean is 40%.
    """
    submit(
        market,
        "LSE1,2024,Ridge,wind,in_service,90,50,,",
        "LSE1,2024,Flat,solar_pv,in_service,100,100,,",
        "LSE1,2024,Later,solar_pv,in_development,900,900,2025-03-01,",
        "LSE1,2024,Firmed,solar_pv,in_service,900,900,,Another authority",
        "LSE1,2024,Roofs,behind_the_meter,in_service,900,900,,",
        "LSE1,2023,Replaced,solar_pv,in_service,900,900,,",
        "LSE1,2025,Too late for 2025,wind,in_service,0,0,,",
        "LSE2,2024,Trough,solar_thermal,in_service,300,300,,",
    )
    market.load(
        "lse_load", "lse,start,load_mw\nLSE1,2025-02-01 15:00,500\nLSE1,2025-02-01 18:00,540"
    )
    assert shares(market) == {"LSE1": "181.00", "LSE2": "254.00"}  # 160 + 21, and 240 + 14.
    assert shares(market, market.owner) == {"LSE1": "181.00"}


def test_an_lse_that_submits_nothing_saves_nothing(market):
    submit(
        market, "LSE1,2024,Ridge,wind,in_service,9,9,,", "LSE1,2024,Flat,solar_pv,in_service,9,9,,"
    )
    assert shares(market) == {"LSE1": "261.00", "LSE2": "174.00"}


def test_demand_that_is_no_lses_keeps_its_own_share(market):
    market.require("2025-02", 100, lse="LSE2")
    assert shares(market) == {"LSE1": "261.00", "LSE2": "43.50", None: "130.50"}


@pytest.mark.parametrize(("outside_mw", "owed"), [(100, "62.00"), (10, "9.60"), (0, "0.00")])
def test_a_load_following_mss_owes_only_for_what_is_outside_its_portfolio(market, outside_mw, owed):
    """With 100 of 400 MW of solar: 10% on day 1, then 12.5%. That is 12% of 400, or 48 MW.

    It adds the lesser of those 48 and 3.5% of its 400 MW peak. With 10 MW, 4.8 is the lesser.
    """
    follow_load(market, "C")
    submit(
        market,
        "LSE1,2024,Ridge,wind,in_service,50,50,,",
        "LSE1,2024,Flat,solar_pv,in_service,100,100,,",
        f"LSE2,2024,c,solar_pv,in_service,300,{300 - outside_mw},,",
        f"LSE2,2024,Far,solar_pv,in_service,100,{outside_mw},,",
    )
    assert shares(market)["LSE2"] == owed


def test_a_load_following_mss_adds_its_outside_variable_mw_and_causes_no_backstop(cast):
    represent(cast)
    for code in ("INSIDE", "OUTSIDE"):
        register(cast, code, "wind", sc="RIVAL")
    follow_load(cast, "INSIDE")
    cast.load("flexible_requirements", "lse,month,mw\nLSE1,2024-09,7\nLSE2,2024-09,50")
    buy(
        cast,
        "LSE2",
        *(row(c, flexible=mw, category=1) for c, mw in (("INSIDE", 20), ("OUTSIDE", 30))),
    )
    assert evaluate(cast)[1] == ("LSE2", "flexible", 30, "open")  # It needs 50 + 30, and has 50.
    evaluate(cast, "2024-08-22")
    case = Case.objects.get()
    assert (case.need_mw, [each.lse.code for each in case.payers.all()]) == (7, ["LSE1"])


def test_the_page_and_the_api_list_the_same_rises(market):
    rises = market.api("owner").get("/api/v1/flexible-need/").json()["results"][0]["rises"]
    assert [float(each["net_mw"]) for each in rises] == [400, 200, 200, 200, 200]
    page = market.browser("owner").get("/plans/flexible-need/").text
    listed = page[page.index('id="rises"') :]
    assert (listed.count(">400</td></tr>"), listed.count(">200</td></tr>")) == (1, 4)


def test_adopting_sets_the_requirements_that_plans_are_tested_against(market):
    header = "lse,month,mw,category_1_minimum_mw,category_3_maximum_mw"
    market.load("flexible_requirements", f"{header}\nLSE1,2025-02,500,300,10")
    browser, url = market.browser("coordinator"), "/plans/flexible-need/"
    page = browser.get(url)
    assert "435 MW" in page.text
    assert "demand alone" not in page.text
    browser.post(url, {"digest": page.context["digest"]})

    first = FlexibleRequirement.objects.get(lse__code="LSE1")
    assert (first.mw, first.category_1_minimum_mw, first.category_3_maximum_mw) == (261, 261, 10)
    assert actions(first) == ["created", "updated"]
    assert ("LSE2", "flexible", 174, "open") in evaluate(market, "2024-12-20", "2025-02")
    assert market.inbox("outsider")[0] == "The flexible requirements for 2025 have changed"


def test_a_month_with_a_day_missing_is_shown_and_not_adopted(cast):
    cast.require("2025-02", 600, lse="LSE1")
    read(cast, days=range(1, 28))
    assert "Only 27 of its days" in cast.browser("admin").get("/plans/flexible-need/").text
    with pytest.raises(Conflict, match="No share of a whole month"):
        adopt_need(actor=cast.admin, now=NOW, year=2025)


def test_a_gap_in_solar_is_no_ramp_and_three_hours_are_real_ones(cast):
    cast.load("system_load", "start,load_mw,solar_mw\n2025-03-08 12:00,100,90")
    rows = "2025-03-08 15:00,100\n2025-03-09 00:00,100\n2025-03-09 03:00,190\n2025-03-09 04:00,130"
    assert "demand alone" in cast.load("system_load", f"start,load_mw\n{rows}").warnings[0]
    assert [each.net_w for each in needs_for(SYSTEM, 2025)[0].rises] == [30 * 10**6]


def test_an_sc_submits_for_its_own_lses_until_15_january(cast, clock):
    represent(cast)
    clock.move_to(pt("2025-01-15 23:59:59"))
    api, rival = cast.api("owner"), cast.api("outsider")
    line = {"lse": "LSE1", "year": 2025, "name": "Ridge", "technology": "wind"}
    line |= {"status": "in_service", "installed_mw": "90", "contracted_mw": "50"}
    assert "Submit the wind and solar of LSE1" in api.get("/api/v1/worklist/").text
    pk = api.post(URL, line).json()["id"]
    assert "Submit the wind" not in api.get("/api/v1/worklist/").text
    assert rival.post(URL, line).json()["errors"][0]["code"] == "other_sc"
    assert rival.get(URL).json()["results"] == []
    assert rival.get("/api/v1/flexible-need/totals/?year=2025").json()["results"] == []

    clock.move_to(pt("2025-01-16"))
    for answer in (api.post(URL, line | {"contracted_mw": "0"}), api.delete(f"{URL}{pk}/")):
        assert answer.json()["errors"][0]["rule"] == "40.10.1.2(a)"
    assert VariableResource.objects.get().contracted_mw == 50
    assert (
        cast.browser("owner").get("/plans/wind-and-solar/new/").context["form"]["year"].value()
        == 2026
    )
    totals = rival.get("/api/v1/flexible-need/totals/").json()["results"]
    assert [(e["year"], e["wind_mw"]) for e in totals] == [
        (y, "50.0000") for y in range(2025, 2031)
    ]
    assert cast.api("coordinator").post(URL, line | {"contracted_mw": "60"}).status_code == 201


def test_an_sc_uploads_its_submission_under_the_same_rules(cast):
    represent(cast)
    own, other = (f"{lse},2025,Ridge,wind,in_service,9,9,,\n" for lse in ("LSE1", "LSE2"))
    assert "You do not represent LSE2" in str(
        send(cast.owner, "wind_and_solar", SUBMISSION + own + other).errors
    )
    confirm(cast.owner, send(cast.owner, "wind_and_solar", SUBMISSION + own))
    assert actions(VariableResource.objects.get()) == ["created"]


@pytest.mark.skipif(not REAL_LOAD.exists(), reason="../shared/data/load is absent")
def test_the_real_load_file_loads_as_it_is_and_is_called_demand_alone(cast):
    load_files(actor=SYSTEM, now=NOW, kind="system_load", paths=[REAL_LOAD])
    needs = needs_for(SYSTEM, 2022)
    assert [each.is_demand_alone for each in needs] == [True] * 12
    assert (needs[8].ramp_mw, needs[8].reserve_mw) == (Decimal("8030.83"), Decimal("1788.38"))
    assert "demand alone" in cast.browser("owner").get("/plans/flexible-need/?year=2022").text
