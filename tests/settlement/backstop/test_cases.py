from datetime import date

import pytest

from config.desk.home.worklists import worklist
from outages.plans.models import Credit, Deficiency
from outages.plans.services.filing import approve_plan
from outages.plans.services.review import excuse_deficiency
from outages.platform.errors import Conflict, RuleBroken
from settlement.backstop.models import Case
from settlement.backstop.services.cases import close_case, extend_case
from tests.support.cast import fresh, pt
from tests.support.planning import (
    CLOSED,
    answer,
    buy,
    designate,
    evaluate,
    event,
    file,
    offer,
    row,
    share,
)


def cases():
    rows = Case.objects.order_by("pk")
    return [(e.kind, e.need_mw, f"{e.start_date} {e.end_date}", e.status) for e in rows]


@pytest.mark.parametrize(("surplus_mw", "need_mw"), [(0, 30), (20, 10), (30, 0)])
def test_a_deficiency_opens_a_case_at_day_10_after_other_lses_surplus(cast, surplus_mw, need_mw):
    cast.require("2024-09", 100, lse="LSE1")
    cast.require("2024-09", 100, lse="LSE2")
    buy(cast, "LSE1", row("A", 70))
    buy(cast, "LSE2", row("RIVAL_B", 100 + surplus_mw))
    evaluate(cast, "2024-08-21 23:59:59")
    assert cases() == []

    evaluate(cast, CLOSED)
    evaluate(cast, CLOSED)

    assert cases() == [("system", need_mw, "2024-09-01 2024-09-30", "open")] * bool(need_mw)
    titles = [item.title for item in worklist(cast.coordinator, pt(CLOSED))]
    assert any(each.startswith("Find backstop capacity") for each in titles) == bool(need_mw)


def test_a_yearly_deficiency_is_bought_only_for_the_months_that_are_short(cast):
    for month in ("2025-05", "2025-06", "2025-09", "2025-10"):
        cast.require(month, 100, lse="LSE1")
    buy(cast, "LSE1", row("A", 80), period="2025")
    evaluate(cast, "2024-12-03", "2025")
    assert cases() == [
        ("system", 10, "2025-05-01 2025-06-30", "open"),
        ("system", 10, "2025-09-01 2025-09-30", "open"),
    ]


def test_an_unreplaced_outage_opens_a_case_beside_the_deficiency(cast):
    cast.require("2024-09", 105, lse="LSE1")
    buy(cast, "LSE1", row("A", 100))
    cast.accept(cast.request("2024-09-09", "2024-09-10", kind="planned_maintenance", mw=40))
    evaluate(cast, CLOSED)
    assert [each[:2] for each in cases()] == [("replacement", 40), ("system", 5)]
    for case in Case.objects.order_by("pk"):
        designate(cast, case, "C")
    assert {each.status for each in Deficiency.objects.all()} == {"cured"}


def test_a_late_cure_or_an_excuse_replaces_the_case_and_withdraws_its_offer(cast, case):
    offered = offer(cast, case, "A", reason="Why.")
    late = file(cast, row("C", local=20, lse="LSE1"), now=CLOSED, good_cause="Why.")
    approve_plan(actor=cast.coordinator, now=pt(CLOSED), plan=late)
    excused = Deficiency.objects.get(lse__code="LSE2")
    excuse_deficiency(actor=cast.coordinator, now=pt(CLOSED), deficiency=excused, reason="Why.")

    assert [each[1::2] for each in cases()] == [
        (150, "superseded"),
        (130, "superseded"),
        (30, "open"),
    ]
    assert fresh(offered).status == "withdrawn"


def test_a_case_that_a_coordinator_closed_does_not_come_back(cast, case):
    close_case(actor=cast.coordinator, now=pt(CLOSED), case=case, reason="Not needed.")
    evaluate(cast, CLOSED)
    assert [each[3] for each in cases()] == ["closed"]


def test_an_effectiveness_finding_runs_to_the_years_end_and_is_credited_by_peak(cast):
    share(cast, "LSE1", 0, 300)
    share(cast, "LSE2", 0, 700)
    designate(cast, event(cast, kind="effectiveness", local_area="fresno"), "C")
    assert cases() == [("effectiveness", 50, "2024-09-01 2024-12-31", "procured")]
    assert [(e.lse.code, e.product, e.mw) for e in Credit.objects.order_by("lse__code")] == [
        ("LSE1", "local", 15),
        ("LSE2", "local", 35),
    ]


def test_a_significant_event_runs_30_days_then_60_then_to_its_end_and_gives_no_credit(cast):
    share(cast, "LSE1", 0)
    case, asked = event(cast), {"actor": cast.coordinator, "reason": "It lasts."}
    designate(cast, case, "C")
    with pytest.raises(RuleBroken, match="only if the event should outlast 30 Sep 2024"):
        extend_case(now=pt(CLOSED), case=case, expected_end_date=date(2024, 9, 30), **asked)

    for now, mw in (("2024-09-20", 50), ("2024-11-20", 20)):
        terms = {"expected_end_date": date(2025, 1, 20), "need_mw": mw}
        case = extend_case(now=pt(now), case=case, **terms, **asked)
        assert answer(cast, case.designations.get(), now).resource.code == "C"

    assert [each[1:3] for each in cases()] == [
        (50, "2024-09-01 2024-09-30"),
        (50, "2024-10-01 2024-11-29"),
        (20, "2024-11-30 2025-01-20"),
    ]
    assert not Credit.objects.exists()
    with pytest.raises(Conflict, match="already extended"):
        extend_case(now=pt(CLOSED), case=case.extends, **terms, **asked)


@pytest.mark.parametrize(
    ("details", "cause"),
    [
        ({"start": "2024-08-22"}, "tomorrow at the soonest"),
        ({"expected_end_date": None}, "should last through"),
        ({"tac_areas": ["SCE"]}, "nobody would bear it"),
        ({"tac_areas": []}, "Name a TAC area"),
        ({"local_area": "Kern"}, "Kern has no TAC area"),
        ({"kind": "effectiveness"}, "Name the local area"),
        ({"kind": "system"}, "opens its own case"),
        ({"mw": 0}, "more than 0 MW"),
    ],
)
def test_a_case_that_could_not_be_bought_or_paid_for_is_refused(cast, details, cause):
    share(cast, "LSE1", 0)
    with pytest.raises(RuleBroken, match=cause):
        event(cast, **details)


def test_an_event_through_the_pages_and_the_api(cast, clock):
    share(cast, "LSE1", 0)
    clock.move_to(pt(CLOSED))
    browser, api = cast.browser("coordinator"), cast.api("coordinator")
    body = {"kind": "significant_event", "need_mw": 50, "description": "A line fell."}
    body |= {"start_date": "2024-09-01", "expected_end_date": "2024-12-01"}

    page = browser.post("/backstop/cases/new/", body | {"tac_areas": "pge, "}).url
    opened = api.post("/api/v1/backstop-cases/", body | {"tac_areas": ["PGE"]})
    url = f"/api/v1/backstop-cases/{opened.json()['id']}/"
    first = api.get(url + "candidates/").json()["results"][0]["resource"]

    assert api.post(url + "offer/", {"resource": first}).json()["mw"] == "50.0000"
    assert (
        "is offered"
        in browser.post(
            page, {"action": "offer", "resource": "C", "reason": "Why."}, follow=True
        ).text
    )
    answer(cast, Case.objects.earliest("pk").designations.get())
    extended = browser.post(page + "extend/", body | {"reason": "It lasts."}, follow=True)
    assert "1 Oct 2024 through 29 Nov 2024" in extended.text
