"""Plans under the rules since July 2021. For September, T-45 is 18 July and T-30 is 2 August."""

import pytest

from outages.plans.periods import Period, timetable_of
from outages.platform.errors import RuleBroken
from tests.support.cast import codes, pt
from tests.support.daily import covered, planned
from tests.support.planning import BEGUN, buy, evaluate, file, row, share
from tests.support.settling import register

LAST_MOMENT, CLOSED = "2024-08-02 23:59:59", "2024-08-03"


@pytest.fixture(autouse=True)
def switched(cast):
    cast.set_value("outage_edition", "2021", "2024-07-01")


def dates(period):
    found = timetable_of(Period.parse(period))
    return [f"{day:%m-%d}" for day in (found.due_date, found.notice_date, found.correction_date)]


def test_manual_4_3_dates_hold_for_a_showing_that_falls_due_under_them():
    assert dates("2024-09") == ["07-18", "07-21", "08-02"]
    assert dates("2024-08") == ["06-17", "07-07", "07-21"]
    assert dates("2025")[0] == "10-31"


def test_manual_4_3_corrections_close_after_t_30(cast):
    file(cast, row("A", 50))
    assert file(cast, row("A", 60), now=LAST_MOMENT).status == "accepted"
    with pytest.raises(RuleBroken) as refusal:
        file(cast, row("A", 70), now=CLOSED)
    assert codes(refusal) == ["good_cause"]
    assert file(cast, row("A", 70), now=CLOSED, good_cause="A sale.").status == "submitted"


def test_manual_4_4_the_supply_plan_settles_a_mismatch_after_t_30(cast):
    file(cast, row("A", 50, lse="LSE1"))
    file(cast, row("A", 60), lse="LSE1")
    assert evaluate(cast, LAST_MOMENT) == [("LSE1", "mismatch", 10, "open")]
    assert evaluate(cast, CLOSED) == [("LSE1", "mismatch", 10, "settled")]


@pytest.mark.parametrize("is_loaded", [False, True])
def test_manual_4_3_2_no_correction_lowers_a_supply_plan(cast, is_loaded):
    if is_loaded:
        cast.plans("A,2024-09-01,2024-09-30,50,0,LSE1")
    else:
        file(cast, row("A", 80))
        file(cast, row("A", 50))
    for when in ({"now": BEGUN}, {"now": CLOSED, "good_cause": "It will fail."}):
        with pytest.raises(RuleBroken) as refusal:
            file(cast, row("A", 49), **when)
        assert codes(refusal) == ["not_lowered"]
    assert file(cast, row("A", 20), row("C", 30), now=BEGUN).status == "accepted"


@pytest.mark.parametrize("lse", [None, "LSE1"])
def test_manual_4_3_only_an_imports_mw_vary_within_a_month(cast, lse):
    register(cast, "TIE", scheduling_point="MALIN")
    cast.load("import_allocations", "sc,scheduling_point,month,mw\nOWN,MALIN,2024-09,100")
    halves = ("2024-09-01", "2024-09-15"), ("2024-09-16", "2024-09-30")
    for rows in (
        [row("A", 50, days=halves[0])],
        [row("A", mw, days=d) for mw, d in zip((5, 6), halves, strict=True)],
    ):
        with pytest.raises(RuleBroken, match="same MW on every day of September 2024"):
            file(cast, *rows, lse=lse)
    level = [row("A", 5, days=each) for each in halves]
    assert file(cast, *level, row("TIE", 50, days=halves[0]), lse=lse).status == "accepted"


def test_a_yearly_plan_may_vary_from_month_to_month(cast):
    rows = (
        row("A", 50, days=("2025-05-01", "2025-06-30")),
        row("A", 70, days=("2025-07-01", "2025-07-31")),
    )
    assert file(cast, *rows, period="2025").status == "accepted"


def test_manual_4_3_2_4_mw_have_two_decimals(cast):
    with pytest.raises(RuleBroken) as refusal:
        file(cast, row("A", "50.125"))
    assert codes(refusal) == ["decimals"]


@pytest.mark.parametrize(("shares", "short"), [(["0.99"], 0), (["1"], 1), (["0.5", "0.5"], 2)])
def test_manual_4_2_an_lse_need_not_show_a_product_under_one_mw(cast, shares, short):
    cast.require("2024-09", 10, 0, "LSE1")
    for mw, area in zip(shares, ("PGE", "SCE"), strict=False):
        share(cast, "LSE1", mw, area=area)
    buy(cast, "LSE1", row("A", 4))
    assert sorted(each[1] for each in evaluate(cast)) == ["local"] * short + ["system"]


def test_a_planned_outage_is_its_own_scs_duty_and_no_lses(cast):
    cast.require("2024-09", 100, 0, "LSE1")
    buy(cast, "LSE1", row("A", 100))
    outage = planned(cast, "2024-09-10", "2024-09-12")
    covered(cast, outage, "2024-09-10", "2024-09-12")
    cast.accept(outage, pt("2024-07-02"))
    assert evaluate(cast) == []
