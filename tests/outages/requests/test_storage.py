"""A battery's lost charging MW and lost energy, from the filing to each later act."""

from decimal import Decimal

import pytest

from outages.platform.audit.selectors import history_of
from outages.platform.errors import RuleBroken
from outages.requests import services
from outages.requests.models import Outage
from tests.support.cast import NOW, codes, fresh, pt
from tests.support.pages import as_sent

LOST = {"on": "BATT", "mw": 10, "charging": 25, "energy_mwh": Decimal(80)}


@pytest.fixture(autouse=True)
def _battery(cast):
    header = "resource_id,name,sc,technology,pmax_mw,pmin_mw,storage_mwh"
    cast.load("resources", f"{header}\nBATT,Battery,OWN,storage,50,-50,200")
    cast.plans("BATT,2024-07-01,2024-07-31,50,0,LSE1\n")


def test_the_form_takes_both_and_an_edit_keeps_them(cast):
    browser = cast.browser("owner")
    typed = {"resource": "BATT", "curtailment_mw": "10", "charging_mw": "25", "energy_mwh": "80.5"}
    typed |= {"nature_of_work": "PLANT_TROUBLE", "description": "Two racks are off."}
    browser.post("/outages/new/", as_sent(browser.get("/outages/new/"), **typed))
    outage = Outage.objects.get()
    url = f"/outages/{outage.pk}/edit/"
    page = browser.post(url, as_sent(browser.get(url), end="2024-07-09T00:00"), follow=True).text
    assert "<dt>Energy lost</dt><dd>80.5 of 200 MWh" in page
    assert "<dt>Charging MW lost</dt><dd>25 MW" in page
    assert fresh(outage).version == 2


def test_the_api_restates_the_energy_and_the_trail_keeps_what_it_was(cast):
    outage = cast.file(**LOST)
    changed = {"version": 1, "energy_mwh": "120"}
    answer = cast.api("owner").patch(f"/api/v1/outages/{outage.pk}/", changed).json()
    assert (answer["energy_mwh"], answer["charging_mw"]) == ("120.0000", "25.0000")
    assert history_of(outage).latest("pk").before["energy_mwh"] == "80"


def test_a_change_and_an_overrun_carry_both(cast):
    outage = cast.accept(cast.request(**LOST))
    change = cast.change(outage, end="2024-07-18", energy_mwh=Decimal(90))
    assert "90 MWh" in cast.browser("coordinator").get(change.get_absolute_url()).text
    assert fresh(outage).energy_mwh == 80
    cast.accept(change)
    cast.finish(cast.start(outage, "2024-07-15"), "2024-07-19")
    assert [(each.energy_mwh, each.charging_mw) for each in Outage.objects.all()] == [(90, 25)] * 2


@pytest.mark.parametrize(
    ("unit", "cause"), [("A", "stores energy"), ("BATT", "It holds 200 MWh, so it cannot lose")]
)
def test_no_more_energy_is_lost_than_the_unit_holds(cast, unit, cause):
    with pytest.raises(RuleBroken, match=cause):
        cast.file(on=unit, mw=10, energy_mwh=Decimal(201))


def test_energy_alone_is_a_report_that_changes_no_charge(cast):
    only = {"on": "BATT", "mw": 0, "energy_mwh": Decimal(80)}
    with pytest.raises(RuleBroken) as refusal:
        cast.request(**only)
    assert codes(refusal) == ["energy_only"]

    outage = cast.edit(cast.file("2024-07-01", None, **only), energy_mwh=Decimal(60))
    assert "60 of 200 MWh" in cast.browser("owner").get(outage.get_absolute_url()).text
    assert cast.finish(outage, "2024-07-20").end_at == pt("2024-07-20")
    assert cast.lines()["BATT"][1:3] == ("100.0000", "0.00")

    in_error = cast.file("2024-06-25", "2024-06-26", **only)
    services.withdraw_outage(actor=cast.owner, now=NOW, outage=in_error, reason="Wrong unit.")
    assert fresh(in_error).status == "cancelled"


def test_stating_energy_is_no_way_to_drop_mw_that_count(cast):
    outage = cast.file("2024-06-28", on="BATT", mw=50)
    with pytest.raises(RuleBroken, match="report the energy on its own"):
        cast.edit(outage, mw=0, energy_mwh=Decimal(80))


@pytest.mark.parametrize("reported_first", [True, False])
def test_energy_alone_does_not_stand_for_mw_that_caiso_reports(cast, reported_first):
    acts = [
        lambda: cast.file(on="BATT", mw=0, energy_mwh=Decimal(80)),
        lambda: cast.report("1,BATT,FORCED,PLANT_TROUBLE,2024-07-08 00:00,2024-07-13 00:00,50"),
    ]
    for act in reversed(acts) if reported_first else acts:
        act()
    assert cast.lines()["BATT"][1] == "77.2727"
