"""Plans worked by hand. July 2024 has 22 workdays of 5 assessed hours, at $4,404 a MW-month.

So A, with 100 MW sold, may lose 605 MWh, and pays $40.04 for each one beyond. A covered MWh is
no longer owed, which takes 5.5% of it off that allowance: it saves $37.83.
"""

from decimal import Decimal

import pytest

from outages.platform.errors import RuleBroken
from tests.support import daily
from tests.support.cast import fresh, pt
from tests.support.covering import asked, carry_out, plan_of
from tests.support.settling import bid, register, sell

WEEK_USD = Decimal("75868.91")  # (2,500 - 605) x 4,404 / 110


def figures(plan):
    return tuple(map(str, (plan.charge_before_usd, plan.charge_after_usd, plan.cost_usd)))


@pytest.fixture
def no_spare(cast):
    sell(cast, "C", 100)
    sell(cast, "D", 60)
    register(cast, "R", sc="RIVAL", flexible_category=1)


def test_own_mw_make_one_request_that_stops_at_the_dead_band(cast):
    cast.file()
    plan = plan_of(cast)
    # 1,895 / 0.945 MWh over 25 hours is 80.212 MW.
    assert asked(plan) == [("generic", "DA", "07-08 16:00", "07-12 21:00", {"C": 80.22})]
    assert figures(plan) == (str(WEEK_USD), "0.00", "0.00")
    assert plan.file_by_at == pt("2024-07-07 08:00")
    assert carry_out(cast, plan) == 0


def test_an_offer_is_bought_only_for_assessed_hours_and_as_late_as_will_do(cast, no_spare):
    cast.file()
    cast.offer("R", 100, price=240)
    plan = plan_of(cast)
    assert [(start[6:], end[6:]) for _, _, start, end, _ in asked(plan)] == [("16:00", "21:00")] * 5
    assert [each[-1]["R"] for each in asked(plan)] == [1.06, 100, 100, 100, 100]
    assert figures(plan) == (str(WEEK_USD), "0.00", "20053.00")  # 2,005.3 MWh at $10
    assert carry_out(cast, plan) == 0


@pytest.mark.parametrize(("price", "is_bought"), [(908, True), (909, False)])
def test_cover_is_bought_up_to_what_a_mwh_saves(cast, no_spare, price, is_bought):
    cast.file()
    cast.offer("R", 100, price=price)  # $37.83 an hour is $908.02 a day.
    plan = plan_of(cast)
    assert bool(plan.requests) == is_bought
    assert plan.within_reach_usd == WEEK_USD


@pytest.mark.parametrize(
    "period",
    [("2024-07-04", "2024-07-05"), ("2024-07-06", "2024-07-08"), ("2024-07-08", "2024-07-09")],
)
def test_a_holiday_a_weekend_or_a_day_within_the_dead_band_needs_no_cover(cast, no_spare, period):
    cast.file(*period)
    cast.offer("R", 100, price=1)
    plan = plan_of(cast)
    assert (plan.requests, figures(plan)) == ([], ("0.00", "0.00", "0.00"))


def test_scarce_mw_go_where_they_save_most(cast):
    """The first outage alone would take C, though only the second is charged for want of it."""
    sell(cast, "D", 60)
    register(cast, "BIG", pmax_mw=1000)
    sell(cast, "BIG", 1000)
    cast.file(on="BIG", mw=100)  # 2,500 MWh, of the 6,050 that it may lose.
    cast.file()
    assert [each.outage.resource.code for each in plan_of(cast).requests] == ["A"]


def test_flexible_ra_is_covered_with_the_generic_ra_that_it_hid(cast):
    register(cast, "F")
    sell(cast, "F", 100, 100)
    cast.file(on="F")
    plan = plan_of(cast)
    assert {each.cover.product for each in plan.requests} == {"generic", "flexible"}
    assert figures(plan) == ("46810.26", "0.00", "0.00")  # (5/31 - 5.5%) x 100 x 4,404
    assert carry_out(cast, plan) == 0


def test_hours_that_have_passed_stay_charged(cast):
    cast.file()
    plan = plan_of(cast, now=pt("2024-07-11 17:10"))
    assert asked(plan) == [("generic", "RT", "07-11 19:00", "07-12 21:00", {"C": 100})]
    # 1,800 MWh are lost, of the 10,300 that it then owes.
    assert plan.charge_after_usd == plan.least_usd == Decimal("49384.85")


def test_local_ra_waits_for_the_day_ahead_market_and_stays_in_its_area(cast):
    register(cast, "L", local_area="Fresno")
    cast.plans("L,2024-07-01,2024-07-31,0,100,LSE1")
    cast.file("2024-07-01 10:00", "2024-07-04", on="L")
    assert asked(plan_of(cast)) == [("generic", "DA", "07-03 16:00", "07-03 21:00", {"C": 100})]


def test_a_unit_is_not_lent_beyond_its_bids(cast):
    sell(cast, "D", 60)
    cast.file("2024-07-08", "2024-07-11")
    for market in ("DA", "RT"):
        bid(cast, market, 30, on="C", days=[f"2024-07-{day:02}" for day in (8, 9, 10)])
    plan = plan_of(cast)
    assert asked(plan) == [("generic", "DA", "07-08 16:00", "07-10 21:00", {"C": 30})]
    assert carry_out(cast, plan) == plan.charge_after_usd


def test_under_the_2020_edition_a_unit_is_lent_as_far_as_its_ucap(cast):
    sell(cast, "D", 60)
    cast.set_value("outage_edition", "2020", "2024-07-01")
    cast.load("ucap", "resource_id,month,ucap_mw\nA,2024-07,90\nC,2024-07,45")
    cast.file()
    plan = plan_of(cast)
    assert [each[-1] for each in asked(plan)] == [{"C": 50}]
    assert carry_out(cast, plan) == plan.charge_after_usd == Decimal("28575.95")


def test_imports_at_one_point_share_its_allocation(cast, no_spare):
    cast.units("X,OWN,60,MALIN", "Y,OWN,60,MALIN", columns=",scheduling_point")
    cast.load("import_allocations", "sc,scheduling_point,month,mw\nOWN,MALIN,2024-07,70")
    cast.file()
    plan = plan_of(cast)
    assert [sum(each[-1].values()) for each in asked(plan)] == [70]
    assert carry_out(cast, plan) == plan.charge_after_usd


def test_a_waiting_request_is_counted_on_and_not_asked_for_again(cast):
    outage = cast.file()
    cast.cover(outage, "2024-07-08", "2024-07-13", C=50)
    cast.cover(outage, "2024-07-08", "2024-07-13", C=10)
    plan = plan_of(cast)
    assert (plan.charge_now_usd, len(plan.awaited.asked)) == (WEEK_USD, 2)
    assert sum(asked(plan)[0][-1].values()) == 20.22


def test_under_the_daily_rules_cover_is_for_whole_days(cast, no_spare):
    daily.switch(cast)
    cast.file("2024-07-08 12:00", "2024-07-10 22:00")
    cast.offer("R", 100, price=100)
    plan = plan_of(cast)
    assert {(start[6:], end[6:]) for _, _, start, end, _ in asked(plan)} == {("00:00", "00:00")}
    assert plan.cost_usd == pytest.approx(Decimal("18941.80"), abs=3)  # 895 / 0.945 / 5 MW-days
    assert carry_out(cast, plan) == 0


def test_daily_real_time_cover_counts_on_the_second_day_that_it_must_last(cast):
    daily.switch(cast)
    sell(cast, "D", 60)
    now, steps = pt("2024-07-09 09:00"), {"2024-07-10 17:00": 0, "2024-07-10 18:00": 100}
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-07-01 00:00,2024-07-03 00:00,100")
    steps |= {"2024-07-10 19:00": 90}
    cast.file("2024-07-09 12:00", "2024-07-10 23:00", steps=steps, now=now)
    plan = plan_of(cast, now=now)
    assert asked(plan) == [("generic", "RT", "07-09 16:00", "07-11 00:00", {"C": 100})]
    assert carry_out(cast, plan, now) == plan.charge_after_usd


def test_own_mw_are_left_for_a_planned_outage_that_must_have_them(cast):
    daily.switch(cast)
    sell(cast, "D", 60)
    planned = daily.planned(cast, "2024-07-15", "2024-07-18")
    cast.file("2024-07-15", "2024-07-20", on="D", mw=60)
    plan = plan_of(cast)
    assert plan.duties == [fresh(planned)]
    assert asked(plan) == [("generic", "DA", "07-18 00:00", "07-20 00:00", {"C": 60})]


def test_a_month_that_is_over_has_no_requests(cast):
    cast.file()
    plan = plan_of(cast, now=pt("2024-08-02"))
    assert (plan.requests, plan.charge_after_usd, plan.least_usd) == ([], WEEK_USD, WEEK_USD)


def test_a_month_under_scp_is_refused_by_name(cast):
    with pytest.raises(RuleBroken, match="July 2015 is under scp"):
        plan_of(cast, "2015-07")
