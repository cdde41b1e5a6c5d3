from decimal import Decimal

import pytest

from outages.platform.audit.selectors import verify_chain
from outages.platform.clock import DAY, MINUTE
from outages.tariff.months import Month
from settlement.statements.issuing.forecast import refresh_forecast
from settlement.statements.models import Run
from settlement.statements.selectors import forecast_of
from tests.support.cast import NOW, pt
from tests.support.settling import sell

URL = "/api/v1/settlement-runs/"


def refreshed(now=NOW):
    refresh_forecast(now=now)
    return forecast_of(Month(2024, 7))


def test_an_sc_sees_its_expected_charge_and_what_each_resource_can_still_lose(cast):
    api = cast.api("owner")
    assert api.get(URL + "forecast/").status_code == 404
    sell(cast, "C", 100)
    cast.file()
    cast.file("2024-07-08", "2024-07-09", on="C")
    refreshed()

    run = api.get(URL + "forecast/").json()

    lines = api.get(f"{URL}{run['id']}/lines/").json()["results"]
    assert [(each["charge_usd"], each["margin_mwh"]) for each in lines] == [
        ("75868.91", "-1895.0000"),  # 5.5% of 11,000 MWh is 605.
        ("0.00", "105.0000"),
    ]
    assert "$75,868.91" in cast.browser("owner").get("/settlement/forecast/").text


@pytest.mark.parametrize(("end", "is_charged"), [("17:03:00", False), ("17:03:01", True)])
def test_losing_the_whole_margin_costs_nothing_and_a_second_more_does(cast, end, is_charged):
    cast.file("2024-07-08", f"2024-07-09 {end}")
    line = refreshed().lines.get(resource__code="A")
    assert (line.margin_mwh < 0, line.charge_usd > 0) == (is_charged, is_charged)


def test_it_is_stored_again_only_when_its_inputs_change_and_is_not_audited(cast):
    head = verify_chain().id
    first = refreshed()
    assert verify_chain().id == head
    cast.file("2024-08-05", "2024-08-06")
    assert refreshed(NOW + MINUTE) == first
    cast.file()
    assert refreshed(NOW + 2 * MINUTE).pools.get().charges_usd == Decimal("75868.91")


def test_a_replaced_forecast_is_kept_for_a_day_and_one_asked_for_by_a_person_for_good(cast):
    asked = cast.settle(now="2024-07-01 08:00")
    runs = []
    for now in (NOW, NOW + MINUTE, NOW + DAY + 2 * MINUTE):
        cast.file(mw=1)
        runs.append(refreshed(now))
    assert list(Run.objects.order_by("pk")) == [asked, *runs[1:]]
    listed = cast.api("owner").get(URL).json()["results"]
    assert {each["id"] for each in listed} == {asked.pk, runs[2].pk}


def test_a_month_with_no_ra_has_none(cast):
    refresh_forecast(now=pt("2024-10-01"))
    assert not Run.objects.exists()
