"""Sequences of ordinary acts, and of acts meant to pay less, each with the right charge.

Unless a test says otherwise, A is a 100 MW gas unit that sold it all, C is spare, and the month is
July 2024. The rows on plans, backstop cases and UCAP are in `test_conduct_capacity`.
"""

from datetime import date
from decimal import Decimal

import pytest

from outages.fleet.services import update_resource
from outages.platform.accounts.models import Organisation
from outages.platform.clock import DAY
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.files.loading import load_files
from outages.requests import services
from tests.support import planning
from tests.support.cast import NOW, SYSTEM, fresh, moves, pt
from tests.support.settling import ALL_DAY, bid, charge, figures, hourly, register, sell, settle

FIVE_DAYS, WHOLE_MONTH = Decimal("75868.91"), Decimal("416178.00")
JULY = [f"2024-07-{day:02}" for day in range(1, 32)]


def change(cast, code="A", since=None, **changes):
    day = since and date.fromisoformat(since)
    details = {"resource": cast.resource(code), "changes": changes, "effective_date": day}
    return update_resource(actor=cast.admin, now=NOW, **details)


def replaced(cast, start, end, mw=100, now=NOW, **details):
    details |= {"kind": "with_replacement", "replacements": {"C": mw}}
    return cast.accept(cast.request(start, end, mw=mw, now=now, **details), now)


def test_01_a_past_outage_is_not_moved_away_and_cancelled(cast):
    october = pt("2024-10-15")
    moved = cast.edit(cast.file(), start="2024-12-02", end="2024-12-07", now=october)
    with pytest.raises(Conflict, match="has begun"):
        services.cancel_outage(actor=cast.owner, now=october, outage=moved)
    assert charge(cast) == FIVE_DAYS


def test_02_its_nature_is_not_recoded_a_year_later(cast):
    cast.edit(cast.file(), nature_of_work="UNIT_TESTING", now=pt("2025-07-15"))
    assert charge(cast) == FIVE_DAYS


@pytest.mark.parametrize("changes", [{"pmax_mw": Decimal(200)}, {"technology": "hybrid"}])
def test_03_a_change_from_december_leaves_july_alone(cast, changes):
    cast.file()
    change(cast, since="2024-12-01", **changes)
    assert charge(cast) == FIVE_DAYS


def test_04_july_is_billed_to_julys_sc(cast):
    cast.file()
    change(cast, since="2024-08-01", sc=Organisation.objects.get(code="RIVAL"))
    billed = [settle(cast, m).lines.get(resource__code="A").sc.code for m in ("2024-07", "2024-08")]
    assert billed == ["OWN", "RIVAL"]


def test_05_cover_comes_back_when_an_edit_is_undone(cast, clock):
    outage, api = cast.file(mw=80), cast.api("owner")
    cast.approve(cast.cover(outage, "2024-07-08", C=80))
    clock.move_to(pt("2024-07-10 18:00"))
    for mw in (30, 80):
        body = {"curtailment_mw": mw, "version": fresh(outage).version}
        api.patch(f"/api/v1/outages/{outage.pk}/", body, content_type="application/json")
        assert moves()[0][:2] + moves()[-1][2:] == ("C", "07-08 00:00", "07-13 00:00", mw)
    assert moves() == [("C", "07-08 00:00", "07-13 00:00", 80)]
    assert charge(cast) == 0


def test_06_cover_outlasts_a_report_with_a_blank_end(cast):
    def report(end, day):
        cast.report(f"1,A,FORCED,PLANT_TROUBLE,2024-07-08,{end},100,{day}", extra=",TRADE DATE")

    report("2024-07-27", "2024-07-08")
    cast.approve(cast.cover(cast.resource("A").outages.get(), "2024-07-10", "2024-07-27"))
    report("", "2024-07-09")
    assert moves() == []
    report("2024-07-27", "2024-07-10")
    assert charge(cast) == Decimal("30127.36")


def test_07_cover_goes_with_a_sale_that_a_load_withdraws(cast):
    cast.approve(cast.cover(cast.file()))
    cast.file("2024-07-10", on="C")
    cast.plans("A,2024-07-01,2024-07-31,0,0,LSE1")
    assert [charge(cast, code) for code in "AC"] == [0, 0]


def test_08_a_later_exempt_outage_excuses_nothing_that_counts(cast):
    cast.file(now=pt("2024-07-08"))
    cast.file(nature_of_work="UNIT_TESTING", now=pt("2024-07-08 01:00"))
    assert charge(cast) == FIVE_DAYS


def test_09_nor_does_a_short_notice_request_approved_on_top(cast):
    cast.file("2024-07-01", "2024-08-01", now=pt("2024-06-28"))
    for monday in (1, 8, 15, 22, 29):
        start, now = pt(JULY[monday - 1]), pt(JULY[monday - 1]) - 2 * DAY
        end = min(start + 5 * DAY, pt("2024-08-01")).isoformat()
        details = {"kind": "short_notice", "immediate_repair": True, "now": now}
        cast.accept(cast.request(start.isoformat(), end, **details), now)
    assert charge(cast) == WHOLE_MONTH


@pytest.mark.parametrize("kind", ["planned_maintenance", "without_replacement"])
def test_10_ra_sold_after_an_approval_is_not_excused(cast, kind):
    cast.plans("A,2024-09-01,2024-09-30,0,0,LSE1")
    request = cast.request("2024-09-01", "2024-10-01", kind=kind, now=pt("2024-08-12"))
    cast.accept(request, pt("2024-08-26"))
    cast.plans("A,2024-09-01,2024-09-30,100,0,LSE1")
    assert charge(cast, month="2024-09") == WHOLE_MONTH


def test_11_an_exempt_substitute_answers_for_what_it_takes_on(cast):
    register(cast, "SUN", "solar")
    cast.load("nqc", "resource_id,month,nqc_mw\nSUN,2024-07,100")
    outage = cast.file("2024-07-03", "2024-08-01")
    cast.approve(cast.cover(outage, "2024-07-03", "2024-08-01", SUN=100))
    cast.file("2024-07-03", "2024-08-01", on="SUN")
    assert [charge(cast, code) for code in ("A", "SUN")] == [0, Decimal("378343.64")]


def test_12_an_exempt_nature_does_not_excuse_replaced_mw(cast):
    replaced(cast, "2024-07-15", "2024-07-20", 50, nature_of_work="UNIT_TESTING")
    cast.file("2024-07-15", "2024-07-20", mw=50)
    assert charge(cast) == Decimal("28575.95")


def test_13_a_day_with_no_bid_meets_nothing_when_bids_are_complete(cast, tmp_path):
    days = JULY[:7] + JULY[12:]
    rows = [f"A,{d},{h},{m},0,100" for d in days for h in ALL_DAY for m in ("DA", "RT")]
    header = "resource_id,trade_date,hour_ending,market,self_schedule_mw,offered_mw"
    (path := tmp_path / "bids.csv").write_text("\n".join([header, *rows]))
    load = {"actor": SYSTEM, "now": NOW, "kind": "bids", "paths": [path]}
    load_files(**load)
    assert charge(cast) == 0
    outcome = load_files(**load, stand_ins={"complete": "2024-07-01:2024-07-31"})
    assert "1 resource with RA will meet nothing: RIVAL_B" in outcome.warnings[0]
    assert charge(cast) == FIVE_DAYS


@pytest.mark.parametrize(("technology", "flexible"), [("chp", 0), ("gas", 100)])
def test_14_backstop_mw_are_assessed_at_their_own_price(cast, technology, flexible):
    register(cast, "C", technology)
    planning.represent(cast)
    planning.share(cast, "LSE1", 0)
    planning.designate(
        cast, planning.event(cast, 100, "2024-09-01", "2024-08-30"), "C", "2024-08-30"
    )
    sell(cast, "C", flexible=flexible, month="2024-09")
    cast.file("2024-09-01", "2024-10-01", on="C")
    assert charge(cast, "C", "2024-09") == Decimal("693630.00")


def test_15_under_scp_a_replacement_is_assessed_as_its_own_ra(cast):
    cast.plans("A,2015-07-01,2015-07-31,100,0,LSE1")
    replaced(cast, "2015-07-06", "2015-07-11", now=pt("2015-06-15"))
    cast.file("2015-07-06", "2015-07-11", on="C")
    charges = [charge(cast, code, "2015-07", standard_pct=Decimal(96)) for code in "AC"]
    assert charges == [0, Decimal("125516.67")]


@pytest.mark.parametrize("order", [1, -1], ids=["filed first", "loaded first"])
def test_16_a_derate_that_is_filed_and_loaded_counts_once(cast, order):
    acts = [
        lambda: cast.file(mw=50, now=pt("2024-07-20")),
        lambda: cast.report("1,A,FORCED,PLANT_TROUBLE,2024-07-08,2024-07-13,50"),
    ]
    for act in acts[::order]:
        act()
    assert charge(cast) == Decimal("25823.45")


def test_17_replacement_excuses_flexible_ra(cast):
    sell(cast, "A", 100, 100)
    replaced(cast, "2024-07-15", "2024-07-27")
    assert charge(cast) == 0


def test_18_a_slow_units_planned_derate_comes_off_its_range(cast):
    register(cast, "A", pmin_mw=40, startup_minutes=240)
    sell(cast, "A", flexible=60)
    cast.report("1,A,PLANNED,PLANT_MAINTENANCE,2024-07-01,2024-08-01,30")
    assert figures(settle(cast), "A")["flexible"][:3] == ("30.0000", "100.0000", "0.00")


def test_19_a_planned_derate_caps_a_forecast(cast):
    register(cast, "A", "solar")
    sell(cast, "A", flexible=100)
    hourly(cast, "forecasts", "forecast_mw", 100, days=JULY, hours=ALL_DAY)
    bid(cast, "RT", 100, days=JULY, hours=ALL_DAY)
    cast.report("1,A,PLANNED,PLANT_MAINTENANCE,2024-07-01,2024-08-01,30")
    assert figures(settle(cast), "A")["flexible"][:3] == ("70.0000", "100.0000", "0.00")


@pytest.mark.parametrize("how", ["filed", "loaded"])
def test_20_real_time_cover_is_taken_as_offered_day_ahead(cast, how):
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-07-08,2024-07-13,100")
    if how == "filed":
        now, outage = pt("2024-07-10 10:00"), cast.resource("A").outages.get()
        cast.approve(
            cast.cover(outage, "2024-07-10 12:00", "2024-07-11", market="RT", now=now), now
        )
    else:
        header = "outage_mrid,substitute_id,start,end,product,mw"
        cast.load("substitutions", f"{header}\n1,C,2024-07-10 12:00,2024-07-11,generic,100")
    for market, offered in (("DA", 0), ("RT", 100)):
        bid(cast, market, offered, on="C", days=["2024-07-10"])
    assert charge(cast, "C") == 0


def test_20_but_cover_approved_before_the_cut_off_must_be_offered(cast):
    cast.approve(cast.cover(cast.file(), "2024-07-10 12:00", "2024-07-11"))
    bid(cast, "DA", 0, on="C", days=["2024-07-10"])
    assert charge(cast, "C") == Decimal("18917.18")


def test_22_a_batterys_flexible_ra_spans_charging_and_discharging(cast):
    register(cast, "A", "storage", pmin_mw=-100)
    sell(cast, "A", 100, 200)
    cast.file()
    assert charge(cast) == Decimal("93620.52")


def test_24_a_loaded_plan_is_refused_a_category_that_the_unit_cannot_meet(cast):
    register(cast, "C", flexible_category=3)
    with pytest.raises(RuleBroken, match="C can meet category 3 at the highest"):
        sell(cast, "C", flexible=10, category=1)


def test_24_rmr_mw_are_refused_as_flexible_cover(cast):
    register(cast, "C", flexible_category=1)
    cast.load("rmr", "resource_id,start_date,end_date,mw\nC,2024-07-01,2024-07-31,100")
    sell(cast, "A", 100, 100)
    with pytest.raises(RuleBroken, match="C has 0 MW free"):
        cast.cover(cast.file(), product="flexible")
