import hashlib
from decimal import Decimal

import pytest

from outages.platform.audit.selectors import history_of
from outages.platform.errors import Conflict, RuleBroken
from settlement.backstop import ranking
from settlement.backstop.models import Case, Report
from settlement.backstop.services.designations import decline_designation, lapse_overdue
from settlement.backstop.services.reports import publish_report, watch_reports
from tests.support.cast import codes, fresh, pt
from tests.support.planning import CLOSED, answer, designate, event, file, found, offer, row, share
from tests.support.settling import register, sell


def ranked(case, need_mw=50):
    candidates = ranking.candidates(case, Decimal(need_mw), now=pt(CLOSED))
    return [(each.resource.code, each.mw) for each in candidates]


def test_effectiveness_comes_first_then_price_then_a_minimum_size(cast, case):
    for code, pmin_mw in (("BIG", 80), ("DEAR", 0), ("SMALL", 0), ("USELESS", 0)):
        register(
            cast, code, pmax_mw=20 if code == "SMALL" else 100, pmin_mw=pmin_mw, local_area="Fresno"
        )
    factors = "A,2024,90\nC,2024,80\nUSELESS,2024,0"
    cast.load("effectiveness", f"resource_id,year,effectiveness_pct\n{factors}")
    cast.load("backstop_prices", "resource_id,year,price_usd\nDEAR,2024,100\nC,2024,41")
    assert ranked(case) == [("SMALL", 20), ("BIG", 80), ("DEAR", 50), ("A", 50), ("C", 50)]


def test_a_unit_that_already_runs_for_its_pmin_can_give_any_part(cast, case):
    for code, sold_mw in (("A", 60), ("C", 10)):
        register(cast, code, pmin_mw=70 if code == "C" else 60)
        sell(cast, code, sold_mw, month="2024-09")
    assert ranked(case, 5) == [("A", 5), ("C", 60)]
    cast.file("2024-09-29", "2024-09-30", on="C", mw=40)
    assert ranked(case, 5) == [("A", 5)]


def test_a_tie_goes_by_a_draw_that_is_recorded_and_can_be_repeated(cast, case):
    winners = set()
    for seed in "abcdef":
        case.seed = seed
        order = sorted("AC", key=lambda code: hashlib.sha256(f"{seed}:{code}".encode()).digest())
        assert [code for code, _ in ranked(case)] == order
        winners.add(order[0])
    assert winners == {"A", "C"}

    case.refresh_from_db()
    first, second = (code for code, _ in ranked(case))
    with pytest.raises(RuleBroken, match="It ranks 2 of 2"):
        offer(cast, case, second)
    offered = offer(cast, case, second, reason="The first is too far.")

    entry = history_of(case).get(action="offered")
    assert (entry.flagged, entry.after["seed"]) == (True, case.seed)
    assert [each.split(":")[0] for each in entry.after["ranking"]] == [first, second]
    assert "too far" not in cast.browser("owner").get(offered.get_absolute_url()).text
    assert case.seed != event(cast).seed


def test_a_declined_offer_passes_to_the_next_and_partial_units_add_up(cast, case):
    register(cast, "E", pmax_mw=500, local_area="Fresno")
    answer(cast, offer(cast, case, "A", reason="Why."), service=decline_designation)
    with pytest.raises(RuleBroken, match="A is not a candidate"):
        offer(cast, case, "A", reason="Why.")
    with pytest.raises(RuleBroken, match="at most 150 MW"):
        offer(cast, case, "E", mw=151, reason="Why.")

    assert designate(cast, case, "C").mw == 100
    assert [each[2:] for each in found()] == [
        (Decimal("16.666667"), "uncured"),
        (Decimal("33.333333"), "uncured"),
    ]
    assert designate(cast, case, "E").mw == 50

    assert (fresh(case).status, Case.objects.count()) == ("procured", 1)
    assert [each[3] for each in found()] == ["cured", "cured"]


def test_accepted_mw_cannot_be_sold_again_and_sold_mw_cannot_be_accepted(cast, case):
    designate(cast, case, "C", mw=60)
    with pytest.raises(RuleBroken, match="has 40 MW of NQC free"):
        file(cast, row("C", 41), now=CLOSED, good_cause="Why.")
    offered = offer(cast, case, "A", reason="Why.")
    sell(cast, "A", 11, month="2024-09")
    with pytest.raises(Conflict) as refusal:
        answer(cast, offered)
    assert codes(refusal) == ["free_capacity"]


def test_an_offer_lapses_after_two_business_days_and_is_never_backdated(cast, case):
    lapsing, late = (offer(cast, case, code, "2024-08-30", mw=9, reason="Why.") for code in "AC")
    assert str(answer(cast, late, "2024-09-04 23:59:59").start_date) == "2024-09-05"
    with pytest.raises(Conflict, match="runs until 4 Sep 2024, 23:59"):
        answer(cast, lapsing, "2024-09-05")
    for now in ("2024-09-05", "2024-09-05", "2024-09-30"):
        lapse_overdue(now=pt(now))
    assert cast.inbox("coordinator").count(f"{lapsing} has lapsed") == 1
    assert fresh(case).status == "closed"


def test_an_events_reports_fall_due_and_are_public_only_once_published(cast):
    share(cast, "LSE1", 0)
    designate(cast, event(cast), "C")
    notice, report = Report.objects.order_by("pk")
    assert (str(notice.due_date), str(report.due_date)) == ("2024-08-26", "2024-09-21")
    rival = cast.api("outsider")
    assert rival.get("/api/v1/backstop-reports/").json()["results"] == []

    publish_report(actor=cast.coordinator, now=pt("2024-09-22"), report=report)
    register(cast, "C", pmax_mw=100)

    (shown,) = rival.get("/api/v1/backstop-reports/").json()["results"]
    assert dict(shown["content"]["facts"]) == {
        "Resource": "Unit C (C)",
        "Reason": "Significant Event. A line fell.",
        "Term": "30 days, 1 Sep 2024 through 30 Sep 2024",
        "The event should last through": "20 Jan 2025",
        "First designation": "30 days",
        "Extended": "No",
        "Capacity": "50 MW",
        "Procured on": "22 Aug 2024",
        "Price": "$7,340.00 per MW-month",
    }
    assert history_of(report).get(action="published").flagged
    assert cast.inbox("outsider") == [str(report)]


def test_a_second_designation_in_a_year_must_be_explained(cast, case):
    designate(cast, case, "C", mw=10)
    report = designate(cast, event(cast), "C").reports.get(kind="designation")
    with pytest.raises(RuleBroken, match="designated before in this year"):
        publish_report(actor=cast.coordinator, now=pt(CLOSED), report=report)


def test_the_monthly_report_has_only_mw_beyond_ra(cast):
    watch_reports(now=pt("2024-08-01"))
    assert not Report.objects.exists()
    sell(cast, "C", 30)
    rows = "A,2024-07-09,ruc,100,Heat,\nC,2024-07-09,Exceptional Dispatch,80,Voltage,Too far"
    cast.load("non_ra_commitments", f"resource_id,trade_date,method,mw,reason,ra_not_used\n{rows}")
    for now in ("2024-08-01", "2024-08-09", "2024-08-10"):
        watch_reports(now=pt(now))

    page = cast.browser("coordinator").post(
        Report.objects.get().get_absolute_url(), {"action": "publish"}, follow=True
    )

    assert page.context["content"]["rows"] == [
        [
            "9 Jul 2024",
            "Unit C (C)",
            "PGE",
            "Fresno",
            "50",
            "Exceptional Dispatch",
            "Voltage",
            "No. Too far",
        ]
    ]
    assert cast.inbox("coordinator") == ["Non-RA commitments: July 2024 is due by 10 Aug 2024"]
