"""Under the 2020 edition. A has 80 MW of UCAP, and C 50. Both have 100 of NQC, and are in PGE."""

from decimal import Decimal

import pytest

from outages.plans.advice.cures import cures_for
from outages.plans.models import Credit, Deficiency
from settlement.backstop.models import Case
from tests.support.cast import fresh, pt
from tests.support.planning import BEGUN, CLOSED, buy, designate, evaluate, represent, row, share


@pytest.fixture
def in_ucap(cast):
    represent(cast)
    cast.set_value("outage_edition", "2020", "2024-09-01")
    cast.load("ucap", "resource_id,month,ucap_mw\nA,2024-09,80\nC,2024-09,50\nD,2024-09,20")
    return cast


def test_a_showing_counts_ucap_only_under_the_2020_edition(in_ucap):
    in_ucap.require("2024-09", 100, lse="LSE1")
    buy(in_ucap, "LSE1", row("A", 50), row("D", 60))
    assert evaluate(in_ucap) == [("LSE1", "system", 40, "open")]  # 50 x 0.8 + 20

    advice = cures_for(in_ucap.owner, Deficiency.objects.get(), now=pt(BEGUN))
    assert "Sell LSE1 80 MW more" in advice.remedies[0].text  # Of C, at a half.
    assert advice.left_mw == 0

    in_ucap.set_value("outage_edition", "2015", "2024-09-01")
    assert evaluate(in_ucap)[0][3] == "cured"


def test_a_local_share_is_translated_by_the_year_befores_ratio(in_ucap):
    share(in_ucap, "LSE1", 100)
    buy(in_ucap, "LSE1", row("A", local=75))
    assert evaluate(in_ucap) == [("LSE1", "local", 5, "open")]  # 100 x 130 / 200, less 60.
    in_ucap.load("ucap", "resource_id,month,ucap_mw\nA,2023-09,90\nC,2023-09,70")
    assert evaluate(in_ucap) == [("LSE1", "local", 20, "open")]  # 100 x 160 / 200, less 60.


def test_an_area_can_be_short_in_nqc_though_its_lse_passes_in_ucap(in_ucap):
    in_ucap.load("local_areas", "local_area,year,tac_area,requirement_mw\nFresno,2024,PGE,100")
    share(in_ucap, "LSE1", 100)
    buy(in_ucap, "LSE1", row("A", local=85))
    assert evaluate(in_ucap) == []  # 68 MW against 65.
    url = "/api/v1/showings/2024-09/"
    (area,) = in_ucap.api("coordinator").get(url).json()["local_areas"]
    assert (area["ucap_mw"], area["nqc_mw"], area["short_mw"]) == ("68.0000", "85.0000", "15.0000")
    assert "back in NQC" in in_ucap.browser("coordinator").get("/plans/showings/2024-09/").text
    assert in_ucap.api("owner").get(url).json()["local_areas"] == []


def test_backstop_buys_and_credits_ucap(in_ucap):
    in_ucap.require("2024-09", 110, lse="LSE1")
    buy(in_ucap, "LSE1", row("A", 100))
    evaluate(in_ucap)
    evaluate(in_ucap, CLOSED)
    case = Case.objects.get()
    assert case.need_mw == 30
    assert "In UCAP" in in_ucap.browser("coordinator").get(case.get_absolute_url()).text

    designate(in_ucap, case, "D")  # All its 60 MW give 20.
    assert fresh(case).status == "open"
    assert designate(in_ucap, case, "C").mw == 20
    assert [each.mw for each in Credit.objects.order_by("pk")] == [20, 10]
    assert fresh(case).status == "procured"
    assert Deficiency.objects.get().status == "cured"


def test_a_showing_rounds_half_a_watt_up_as_backstop_credit_does(in_ucap):
    in_ucap.load("ucap", "resource_id,month,ucap_mw\nC,2024-09,12.5")
    in_ucap.require("2024-09", 10, lse="LSE1")
    buy(in_ucap, "LSE1", row("C", "10.0001"))  # An eighth of it is 1.2500125.
    assert evaluate(in_ucap) == [("LSE1", "system", Decimal("8.749987"), "open")]
