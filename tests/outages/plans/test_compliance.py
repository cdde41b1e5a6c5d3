import pytest

from config.desk.home.worklists import worklist
from outages.plans.models import Deficiency, Showing
from outages.plans.services.review import excuse_deficiency, watch_showings
from outages.platform.audit.selectors import history_of
from outages.platform.errors import Conflict
from tests.support.cast import actions, pt
from tests.support.planning import BEGUN, CLOSED, IN_TIME, buy, evaluate, file, found, row, share


@pytest.mark.parametrize(("margin", "short_mw"), [(None, 15), (20, 20), (0, 0)])
def test_an_lse_needs_its_demand_plus_its_margin(cast, margin, short_mw):
    cast.require("2024-09", 100, margin, "LSE1")
    buy(cast, "LSE1", row("A", 60, 40))
    assert evaluate(cast) == [("LSE1", "system", short_mw, "open")] * bool(short_mw)


def test_its_worst_day_counts_and_the_notice_gives_the_reason(cast):
    cast.require("2024-09", 100, lse="LSE1")
    buy(cast, "LSE1", row("A", 70), row("C", 30, days=("2024-09-03", "2024-09-27")))

    evaluate(cast)

    notice = cast.owner.user.notices.get()
    assert notice.title == "Plans for September 2024: 1 finding to cure by 21 Aug 2024"
    assert "It is short on days 1 to 2, 28 to 30, with as little as 70 MW." in notice.body
    assert cast.inbox("outsider") == []
    assert "Cure 1 finding in the plans for September 2024" in [
        item.title for item in worklist(cast.owner, pt(BEGUN))
    ]


@pytest.mark.parametrize(("peak_mw", "short_mw"), [(1000, 50), (60, 29)])
def test_a_local_share_is_capped_at_the_system_requirement_in_its_area(cast, peak_mw, short_mw):
    cast.units("S,OWN,100,LA Basin", columns=",local_area")
    share(cast, "LSE1", 90, peak_mw)
    buy(cast, "LSE1", row("A", 60, 40), row("S", local=100))
    assert evaluate(cast) == [("LSE1", "local", short_mw, "open")]


@pytest.mark.parametrize(
    ("limits", "short_mw"), [("0,", 0), ("30,", 0), ("45,", 15), ("0,25", 15), ("60,5", 35)]
)
def test_flexible_ra_counts_within_the_limits_of_its_categories(cast, limits, short_mw):
    header = "lse,month,mw,category_1_minimum_mw,category_3_maximum_mw"
    cast.load("flexible_requirements", f"{header}\nLSE1,2024-09,100,{limits}")
    sold = (("A", 30, 1), ("C", 30, 2), ("D", 40, 3))
    buy(cast, "LSE1", *(row(code, flexible=mw, category=n) for code, mw, n in sold))
    assert evaluate(cast) == [("LSE1", "flexible", short_mw, "open")] * bool(short_mw)


def test_a_yearly_plan_shows_90_percent_of_summer_demand_and_of_flexible_ra(cast):
    for month in ("2025-04", "2025-05"):
        cast.require(month, 100, lse="LSE1")
    cast.load("flexible_requirements", "lse,month,mw,category_1_minimum_mw\nLSE1,2025-01,50,50")
    buy(cast, "LSE1", row("A", 80, flexible=40, category=3), period="2025")
    assert evaluate(cast, "2024-11-01", "2025") == [
        ("LSE1", "flexible", 5, "open"),
        ("LSE1", "system", 10, "open"),
    ]


def test_a_revised_plan_cures_at_once_and_a_later_loss_reopens_it(cast):
    cast.require("2024-09", 100, lse="LSE1")
    buy(cast, "LSE1", row("A", 70))
    evaluate(cast)
    buy(cast, "LSE1", row("A", 100), now="2024-08-21 23:00")
    assert found() == [("LSE1", "system", 30, "cured")]
    file(cast, row("A", 95, lse="LSE1"), now="2024-08-21 23:59:59")
    assert found() == [("LSE1", "system", 5, "open"), ("LSE1", "mismatch", 5, "open")]
    assert actions(Deficiency.objects.earliest("pk")) == ["noticed", "cured", "reopened"]


@pytest.mark.parametrize(
    ("shown", "supplied", "outcome"), [(100, 60, "uncured"), (60, 100, "cured")]
)
def test_a_mismatch_open_at_day_10_is_settled_by_the_supply_plan(cast, shown, supplied, outcome):
    cast.require("2024-09", 100, lse="LSE1")
    file(cast, row("RIVAL_B", shown), lse="LSE1")
    file(cast, row("RIVAL_B", supplied, lse="LSE1"), by=cast.outsider)

    assert evaluate(cast, "2024-08-21 23:59:59") == [
        ("LSE1", "system", 40, "open"),
        ("LSE1", "mismatch", 40, "open"),
    ]
    told = cast.outsider.user.notices.get().body
    assert f"has {shown} MW system, and the supply plan has {supplied} MW system" in told
    assert "needs 100 MW" not in told
    assert [each[3] for each in evaluate(cast, CLOSED)] == [outcome, "settled"]


def test_plans_that_differ_only_in_category_do_not_match(cast):
    file(cast, row("A", flexible=9, category=1), lse="LSE1")
    file(cast, row("A", flexible=9, category=2, lse="LSE1"))
    assert evaluate(cast) == [("LSE1", "mismatch", 9, "open")]


@pytest.mark.parametrize(
    ("own_mw", "others_mw", "replaced", "duty_mw"),
    [(180, 0, {}, 80), (180, 80, {}, 0), (100, 0, {}, 0), (180, 0, {"C": 100}, 0)],
    ids=["both short", "the system has enough", "the LSE has enough", "replaced"],
)
def test_maintenance_must_be_replaced_on_days_when_both_are_short(
    cast, own_mw, others_mw, replaced, duty_mw
):
    """LSE1 has 200 MW, and 100 of them are on maintenance for two days."""
    cast.require("2024-09", own_mw, lse="LSE1")
    cast.require("2024-09", 100 - others_mw, lse="LSE2")
    buy(cast, "LSE1", row("A", 100), row("RIVAL_B", 100))
    buy(cast, "LSE2", row("RIVAL_B", 100))
    kind, now = (
        ("with_replacement", pt(BEGUN)) if replaced else ("planned_maintenance", pt("2024-07-01"))
    )
    work = cast.request("2024-09-09 08:00", "2024-09-11", kind=kind, replacements=replaced, now=now)
    cast.accept(work, now=now)

    assert evaluate(cast) == [("LSE1", "replacement", duty_mw, "open")] * bool(duty_mw)
    assert not duty_mw or "on days 9 to 10" in Deficiency.objects.get().explanation


def test_a_duty_falls_on_each_lse_by_what_it_bought_and_is_not_counted_twice(cast):
    cast.require("2024-09", 80, lse="LSE1")
    cast.require("2024-09", 25, lse="LSE2")
    buy(cast, "LSE1", row("A", 75))
    buy(cast, "LSE2", row("A", 25))
    cast.accept(cast.request("2024-09-09", "2024-09-10", kind="planned_maintenance", mw=40))
    assert [each[:3] for each in evaluate(cast)] == [
        ("LSE1", "system", 5),
        ("LSE1", "replacement", 30),
        ("LSE2", "replacement", 10),
    ]


def test_the_task_begins_reminds_and_closes_each_once(cast):
    cast.require("2024-09", 100, lse="LSE1")
    watch_showings(now=pt(IN_TIME))
    assert found() == []
    for now in (BEGUN, BEGUN, "2024-08-18", "2024-08-19", "2024-08-20", CLOSED, CLOSED):
        watch_showings(now=pt(now))

    assert [title.partition(":")[0] for title in cast.inbox("owner")] == [
        *("Plans for September 2024", "Reminder", "Plans for September 2024")
    ]
    assert "It has no RA plan on file." in Deficiency.objects.get().explanation
    assert actions(Showing.objects.get(first_date="2024-09-01")) == ["begun", "closed"]


@pytest.mark.parametrize(("now", "is_late"), [("2024-08-07 23:59", False), ("2024-08-08", True)])
def test_a_notice_after_day_25_is_flagged(cast, now, is_late):
    cast.require("2024-09", 100, lse="LSE1")
    evaluate(cast, now)
    assert history_of(Deficiency.objects.get()).get().flagged == is_late


def test_plans_are_not_evaluated_before_they_are_due(cast):
    with pytest.raises(Conflict, match="not due until 18 Jul 2024"):
        evaluate(cast, IN_TIME)


def test_a_regulators_finding_excuses_a_deficiency_until_it_grows(cast):
    cast.require("2024-09", 100, lse="LSE1")
    evaluate(cast)
    details = {"actor": cast.coordinator, "now": pt(BEGUN), "reason": "Its decision of 1 July."}
    excuse_deficiency(deficiency=Deficiency.objects.get(), **details)
    assert evaluate(cast) == [("LSE1", "system", 100, "excused")]
    cast.require("2024-09", 101, lse="LSE1")
    assert evaluate(cast) == [("LSE1", "system", 101, "open")]


def test_an_sc_sees_the_tests_of_its_own_lses_and_the_headroom_takes_them_all(cast):
    cast.require("2024-09", 100, lse="LSE1")
    cast.require("2024-09", 777, lse="LSE2")
    buy(cast, "LSE1", row("A", 70))

    (test,) = cast.api("owner").get("/api/v1/showings/2024-09/").json()["tests"]

    assert (test["lse"], test["counted_mw"], test["short_mw"]) == ("LSE1", "70.0000", "30.0000")
    assert "777" not in cast.browser("owner").get("/plans/showings/2024-09/").text
    day = cast.api("coordinator").get("/api/v1/headroom/?month=2024-09").json()["results"][0]
    assert day["required_mw"] == "877.0000"
