from datetime import date
from decimal import Decimal

import pytest

from outages.platform.errors import RuleBroken
from outages.requirements.models import Requirement
from outages.requirements.selectors import required_by_month
from tests.support.cast import actions
from tests.support.database import everything

HEADER = "month,lse,peak_demand_mw,reserve_margin_pct\n"


def required():
    totals = required_by_month(date(2024, 1, 1), date(2024, 12, 31))
    return {str(month): mw for month, mw in totals.items()}


def test_a_months_rows_add_up_each_with_its_margin(cast):
    cast.set_value("reserve_margin", "17", "2024-08-01")
    rows = "2024-07,LSE1,100,\n7/1/2024,NEW,200,17.5%\n2024-07,,10,0\n2024-08-01,lse1,100,"
    assert cast.load("requirements", HEADER + rows).added == 4
    assert required() == {"2024-07": Decimal(360), "2024-08": Decimal(117)}

    before = everything()
    assert cast.load("requirements", HEADER + rows).unchanged == 4
    assert everything() == before
    assert cast.load("requirements", "month,peak_demand_mw\n2024-07,20").changed == 1
    assert required()["2024-07"] == 373


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2024-07-15,LSE1,1,", "column month.*its first day"),
        ("2024-13,LSE1,1,", "column month"),
        ("2024-08,LSE1,1,0.15", "column reserve_margin_pct.*share or a percentage"),
        ("2024-08,LSE1,1,101", "column reserve_margin_pct"),
        ("2024-07,lse1,2,", "column month: An earlier row"),
    ],
)
def test_one_bad_row_stops_the_file(cast, row, message):
    with pytest.raises(RuleBroken, match=f"row 3, {message}"):
        cast.load("requirements", f"{HEADER}2024-07,LSE1,1,\n{row}")
    assert not Requirement.objects.exists()


def test_it_is_entered_corrected_and_removed_with_an_entry_each(cast):
    browser, api = cast.browser("coordinator"), cast.api("admin")
    browser.post("/requirements/new/", {"month": "2024-07", "peak_demand_mw": "200"})
    row = Requirement.objects.get()
    assert "230 MW" in browser.get(row.get_absolute_url()).text

    body = {"month": "2024-07", "peak_demand_mw": 250, "reserve_margin_pct": "10"}
    assert api.post("/api/v1/requirements/", body).json()["id"] == row.pk
    assert (
        api.get("/api/v1/headroom/?month=2024-07").json()["results"][0]["headroom_mw"] == "25.0000"
    )
    browser.post(f"/requirements/{row.pk}/remove/")
    assert (required(), actions(row)) == ({}, ["created", "updated", "removed"])
