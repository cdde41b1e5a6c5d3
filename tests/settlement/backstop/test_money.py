from decimal import Decimal
from fractions import Fraction

import pytest

from outages.plans.models import Credit
from settlement.backstop.models import Case
from settlement.backstop.payment import availability_factor
from settlement.disputes.services import file_dispute
from settlement.statements.issuing.freshness import check_freshness, recompute
from tests.support.cast import fresh, pt
from tests.support.pages import workbook
from tests.support.planning import CLOSED, designate, evaluate, event, share
from tests.support.settling import figures, issue, register, settle

AFTER = "2024-10-10"


def amounts(run):
    rows = run.backstoplines.order_by("pk")
    return {each.lse.code if each.lse else each.resource.code: str(each.net_usd) for each in rows}


@pytest.mark.parametrize(
    ("percent", "factor"),
    [
        *(("100", "1.139"), ("99.99", "1.106"), ("98", "1.073"), ("97", "1.040"), ("96", "1.015")),
        *(("95", "1.000"), ("94.99", "0.985"), ("90", "0.925"), ("89", "0.908"), ("80", "0.755")),
        *(("79", "0.736"), ("41", "0.014"), ("40", "0"), ("0", "0")),
    ],
)
def test_the_availability_factor(percent, factor):
    assert availability_factor(Fraction(percent) / 100) == Fraction(factor)


def test_lses_short_by_50_and_100_mw_share_150_mw_one_third_to_two_thirds(cast, case):
    register(cast, "BIG", pmax_mw=150, local_area="Fresno")
    designate(cast, case, "BIG")
    assert amounts(settle(cast, "2024-09")) == {
        "BIG": "-1101000.00",  # 150 MW at $7,340.
        "LSE1": "367000.00",
        "LSE2": "734000.00",
    }
    assert [each.mw for each in Credit.objects.order_by("lse__code")] == [50, 100]


def test_an_lse_short_by_100_mw_pays_for_all_of_a_120_mw_minimum_unit(cast):
    register(cast, "BIG", pmax_mw=200, pmin_mw=120, local_area="Fresno")
    share(cast, "LSE1", 100)
    share(cast, "LSE2", 0)
    evaluate(cast, CLOSED)
    designate(cast, Case.objects.get(), "BIG")
    assert amounts(settle(cast, "2024-09")) == {"BIG": "-880800.00", "LSE1": "880800.00"}


def test_part_of_a_month_goes_by_days_and_the_charges_sum_to_the_cent(cast, case):
    designate(cast, case, "C", "2024-09-23", mw=Decimal(1))
    assert amounts(settle(cast, "2024-09")) == {
        "C": "-1712.67",
        "LSE1": "570.89",
        "LSE2": "1141.78",
    }


def test_under_raaim_the_factor_is_1_and_outages_are_charged_at_its_own_price(cast, case):
    cast.load("backstop_prices", "resource_id,year,price_usd\nC,2024,120")
    designate(cast, case, "C")
    cast.file("2024-09-09", "2024-09-14", on="C")
    run = settle(cast, "2024-09")
    assert amounts(run)["C"] == "-1000000.00"
    assert figures(run, "C")["generic"][1:3] == ("75.0000", "195000.00")  # 19.5 MW at $10,000.


@pytest.mark.parametrize(
    ("outage", "paid"),
    [
        ("PLANNED,PLANT_MAINTENANCE,2010-09-01 00:00,2010-09-11 00:00,100", "-194579.17"),  # 1.139
        ("FORCED,PLANT_TROUBLE,2010-09-01 00:00,2010-09-04 00:00,100", "-158020.83"),  # 90%: 0.925
        ("FORCED,PLANT_TROUBLE,2010-09-01 00:00,2010-09-04 00:01,100", "-155116.67"),  # 89%: 0.908
        ("FORCED,PLANT_TROUBLE,2010-09-01 00:00,2010-09-30 00:00,50", "-194579.17"),  # Unsold MW.
    ],
)
def test_before_raaim_it_is_a_twelfth_of_41_dollars_times_the_factor(cast, outage, paid):
    share(cast, "LSE1", 0, month="2010-09")
    designate(cast, event(cast, start="2010-09-01", now="2010-08-20"), "C", "2010-08-20")
    cast.report(f"1,C,{outage}")
    run = settle(cast, "2010-09", standard_pct=Decimal(96))
    assert (amounts(run), run.lines.count()) == ({"C": paid, "LSE1": paid[1:]}, 0)
    assert (
        "rounded down"
        in cast.browser("owner").get(run.backstoplines.earliest("pk").get_absolute_url()).text
    )


def test_an_events_cost_goes_by_actual_peaks_and_a_recalculation_shows_when_they_come(cast):
    share(cast, "LSE1", 0, 300)
    share(cast, "LSE2", 0, 700)
    share(cast, "LSE3", 0, 500, area="SCE")
    designate(cast, event(cast, 10), "C")
    first = issue(cast, settle(cast, "2024-09"), AFTER)
    assert amounts(first) == {"C": "-73400.00", "LSE1": "22020.00", "LSE2": "51380.00"}

    share(cast, "LSE1", 0, 300, actual=400)
    share(cast, "LSE2", 0, 700, actual=400)
    check_freshness(now=pt(AFTER))

    assert fresh(first).freshness.reasons == [
        "The backstop designations, or who bears them, have changed."
    ]
    assert recompute(first) == 0
    again = settle(cast, "2024-09")
    assert {(e.sc.code, e.change_usd, e.cause) for e in again.differences.all()} == {
        ("OWN", 14680, "Its share changed. It goes by actual peak."),
        ("RIVAL", -14680, "Its share changed. It goes by actual peak."),
    }


def test_it_is_on_each_scs_statement_explained_and_open_to_dispute(cast, clock, case):
    designate(cast, case, "C", mw=Decimal(30))
    run = issue(cast, settle(cast, "2024-09"), AFTER)
    clock.move_to(pt(AFTER))
    api, browser = cast.api("outsider"), cast.browser("outsider")

    (line,) = api.get(f"/api/v1/settlement-runs/{run.pk}/backstop/").json()["results"]
    steps = api.get(f"/api/v1/backstop-lines/{line['id']}/").json()["steps"]

    assert [each["result"] for each in steps] == ["$220,200.00", "66.6667%", "$146,800.00"]
    assert "You pay $146,800.00, net." in cast.outsider.user.notices.latest("pk").body
    assert "You are paid $146,800.00, net." in cast.owner.user.notices.latest("pk").body
    assert "$146,800.00" in browser.get("/settlement/").text
    book = workbook(browser.get(f"/settlement/{run.pk}/statement/?export=xlsx"))
    assert (book["Backstop"][1][-1], dict(book["Summary"])["Net"]) == (146800, 146800)
    filed = api.post("/api/v1/disputes/", {"backstop_line": line["id"], "grounds": "We had it."})
    assert "$146,800.00" in browser.get(f"/settlement/disputes/{filed.json()['id']}/").text
    own = run.backstoplines.get(lse__code="LSE1")
    assert "charge to LSE1" in str(
        file_dispute(actor=cast.owner, now=pt(AFTER), line=own, grounds="No.")
    )
