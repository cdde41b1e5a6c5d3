from decimal import Decimal

import pytest

from outages.platform.errors import Conflict, RuleBroken
from tests.support.cast import pt
from tests.support.settling import issue, sell, settle, statement

HEADER, NEXT_YEAR = "year,lse,load_mwh,flexible_obligation_mw\n", "2025-01-15"


@pytest.fixture
def december(cast):
    """Both are out all month. A pays 94.5 MW at $4,404, and C a tenth of that."""
    sell(cast, "A", 100, month="2024-12")
    sell(cast, "C", flexible=10, month="2024-12")
    for code in "AC":
        cast.file("2024-12-01", "2025-01-01", on=code)


def test_what_december_leaves_goes_to_lses_to_the_cent(cast, december):
    cast.load("load_shares", HEADER + "2024,L1,1,0\n2024,L2,2,25\n2024,L3,8,75\n2023,L4,9,9")

    url = f"/api/v1/settlement-runs/{statement(cast, '2024-12', NEXT_YEAR).pk}/year-end/"

    rows = cast.api("auditor").get(url).json()["results"]
    assert [(each["pool"], each["lse"], each["amount_usd"]) for each in rows] == [
        ("generic", "L1", "-37834.36"),  # Elevenths of $416,178.00.
        ("generic", "L2", "-75668.73"),
        ("generic", "L3", "-302674.91"),
        ("flexible", "L2", "-10404.45"),
        ("flexible", "L3", "-31213.35"),
    ]
    assert {each["charge_code"] for each in rows} == {8835}


def test_december_is_not_issued_until_all_of_it_can_be_shared(cast, december):
    cast.load("load_shares", HEADER + "2024,L1,1,0")
    with pytest.raises(Conflict, match="Enter the LSEs' shares for 2024"):
        issue(cast, cast.settle("2024-12"))
    body = {"year": 2024, "lse": "L1", "load_mwh": 1, "flexible_obligation_mw": 5}
    assert cast.api("settlement").post("/api/v1/load-shares/", body).status_code == 201
    assert issue(cast, cast.settle("2024-12")).allocations.count() == 2


def test_two_rows_of_a_file_may_not_disagree(cast):
    with pytest.raises(RuleBroken, match="An earlier row gives this one other values"):
        cast.load("load_shares", HEADER + "2024,L1,1,0\n2024,l1,2,0")


def test_the_yearly_report_is_public_once_the_year_is_over(cast, clock, july):
    def report(who):
        return cast.api(who).get("/api/v1/yearly-report/?year=2024").json()

    cast.settle("2024-08")
    assert [each["edition"] for each in report("auditor")["months"]] == ["issued", "draft"]
    assert report("owner")["months"] == []
    clock.move_to(pt(NEXT_YEAR))

    (month,) = report("owner")["months"]
    assert month["availability_pct"] == "92.4242"  # (100 x 77.2727% + 200) / 300
    assert report("owner")["totals"]["payments_usd"] == "-39636.00"
    assert "75868.91" in cast.browser("owner").get("/settlement/report/?export=csv").text


def test_raaims_first_two_months_are_advisory_and_their_money_stays_in_them(cast):
    cast.set_value("advisory_month", "off", "2016-12-01")
    for month in ("2016-11", "2016-12"):
        sell(cast, "A", 100, month=month)
    cast.file("2016-11-01", "2016-12-01")

    november, december = statement(cast, "2016-11"), cast.settle("2016-12")

    assert november.pools.get().closing_usd == Decimal("357777.00")  # 94.5 MW at $3,786.
    assert december.pools.get().opening_usd == 0
    page = cast.browser("owner").get(f"/settlement/{november.pk}/statement/").text
    assert "To invoice, without advisory lines</dt><dd>$0.00" in page


@pytest.mark.parametrize(
    ("month", "is_advisory"), [("2016-11", True), ("2016-12", True), ("2017-01", False)]
)
def test_which_months_are_advisory(cast, month, is_advisory):
    assert cast.settle(month).pools.get().is_advisory == is_advisory


def test_the_last_combined_pool_rolls_into_the_first_generic_one(cast):
    sell(cast, "A", 100, month="2018-04")
    cast.file("2018-04-01", "2018-05-01")
    assert cast.settle("2018-04").pools.get().product == "combined"
    may = cast.settle("2018-05").pools.get()
    assert (may.product, may.opening_usd) == ("generic", Decimal("357777.00"))


def test_a_month_that_is_assessed_beside_the_one_before_still_opens_with_what_that_leaves(cast):
    sell(cast, "A", 100, month="2018-04")
    cast.file("2018-04-01", "2018-05-01")
    may = settle(cast, "2018-05", await_earlier=lambda: settle(cast, "2018-04"))
    assert may.pools.get().opening_usd == Decimal("357777.00")
    assert may.notes == settle(cast, "2018-05").notes
