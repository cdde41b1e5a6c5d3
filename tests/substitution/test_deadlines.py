"""The daily assessment of planned outages. Sections are those of CAISO's manual."""

from datetime import timedelta

import pytest

from config.desk.home.worklists import worklist
from outages.requests.models import DailyAssessment
from outages.requests.rules import deadlines
from outages.tariff.months import Month
from substitution.services import assess_planned_outages, deny_substitution
from tests.support.cast import actions, fresh, moves, pt, short
from tests.support.daily import covered, due, duties, planned, status_at, tick
from tests.support.database import everything
from tests.support.settling import charge

OCTOBER = {"start": "2024-10-01", "end": "2024-11-01"}


def t_minus(days, time):
    """Before October 2024."""
    return f"{Month(2024, 10).first_date - timedelta(days)} {time}"


def is_denied_just_at(outage, at):
    before = (pt(at) - timedelta(seconds=1)).isoformat()
    return [status_at(outage, each) for each in (before, at)] == ["submitted", "denied"]


def test_manual_9_2_2_1_filed_on_20_september_after_the_run(present):
    outage = planned(present, **OCTOBER, at="2024-09-20 10:00")
    assert short(outage.condition_due_at) == "09-22 08:00"
    assert short(outage.duties.get().assessed_at) == "09-21 08:00"
    assert is_denied_just_at(outage, "2024-09-22 08:00")
    assert fresh(outage).reason == (
        "Substitutes for October 2024 were due by 22 Sep 2024, 08:00 PT. Up to 100 MW had none, "
        "as on 1 Oct 2024."
    )
    assert (due(outage), duties(outage)) == (None, [("09-22 08:00", 100, "missed")])


def test_manual_9_2_2_1_the_first_run_for_july_2021_was_on_7_june(present):
    present.plans("A,2021-07-01,2021-08-31,100,0,LSE1")
    outage = planned(present, "2021-07-20", "2021-08-05", at="2021-05-20 10:00")
    assert duties(outage) == [("06-08 08:00", 100, "open"), ("07-04 08:00", 100, "open")]


def test_manual_9_2_2_1_1_filed_at_t_32_is_due_at_t_28(present):
    outage = planned(present, **OCTOBER, at=t_minus(32, "10:00"))
    assert outage.duties.get().assessed_at == pt(t_minus(29, "08:00"))
    assert is_denied_just_at(outage, t_minus(28, "08:00"))


def test_manual_9_2_2_1_2_filed_at_t_20_at_five_is_due_at_t_18(present):
    outage = planned(present, **OCTOBER, at=t_minus(20, "17:00"))
    assert outage.duties.get().assessed_at == pt(t_minus(19, "08:00"))
    assert is_denied_just_at(outage, t_minus(18, "08:00"))


def test_manual_9_2_2_1_4_overlapping_outages_have_their_own_deadlines(present):
    first = planned(present, **OCTOBER, mw=20, at=t_minus(33, "10:00"))
    covered(present, first, **OCTOBER, C=20, at=t_minus(29, "12:00"))
    tick(t_minus(28, "08:00"))
    second = planned(present, **OCTOBER, mw=30, at=t_minus(25, "07:00"))

    assert duties(first) == [(short(pt(t_minus(28, "08:00"))), 20, "met")]
    assert duties(second) == [(short(pt(t_minus(24, "08:00"))), 30, "open")]
    assert is_denied_just_at(second, t_minus(24, "08:00"))
    assert fresh(first).status == "submitted"


def three_months(cast):
    """Approved on its first month's cover."""
    outage = planned(cast, "2024-10-20", "2024-12-10", at="2024-09-10 10:00")
    assert duties(outage) == [
        (at, 100, "open") for at in ("09-12 08:00", "10-04 08:00", "11-03 08:00")
    ]
    covered(cast, outage, "2024-10-20", "2024-11-01", at="2024-09-11 10:00")
    cast.accept(outage, pt("2024-09-11 11:00"))
    assert (status_at(outage, "2024-09-12 08:00"), due(outage)) == ("approved", "10-04 08:00")
    return outage


def test_manual_9_2_2_1_3_a_later_month_denies_an_outage_that_has_not_begun(present):
    outage = three_months(present)
    assert status_at(outage, "2024-10-04 07:59:59") == "approved"
    assert status_at(outage, "2024-10-04 08:00") == "denied"
    assert (moves(), outage.substitutions.get().status) == ([], "cancelled")
    assert [each[2] for each in duties(outage)] == ["met", "missed", "dropped"]


def test_manual_9_2_2_1_3_one_that_has_begun_stands_and_its_uncovered_month_counts(present):
    outage = three_months(present)
    covered(present, outage, "2024-11-01", "2024-12-01", at="2024-10-04 07:59:59")
    assert (status_at(outage, "2024-10-04 08:00"), due(outage)) == ("approved", "11-03 08:00")
    assert (status_at(outage, "2024-11-03 07:59:59"), due(outage)) == ("approved", "11-03 08:00")
    assert (status_at(outage, "2024-11-03 08:00"), due(outage)) == ("approved", None)

    assert [each[2] for each in duties(outage)] == ["met", "met", "missed"]
    assert f"{outage} missed a deadline" in present.inbox("coordinator")
    assert [charge(present, month=f"2024-{n}") for n in (10, 11)] == [0, 0]
    # 6 of December's 21 workdays: 100 MW x (0.945 - 15/21) x $4,404.
    assert str(charge(present, month="2024-12")) == "101606.57"
    tick("2024-11-04 08:00")
    assert len(duties(outage)) == 3


def test_manual_9_2_2_4_a_cancelled_outage_is_not_assessed(present):
    outage = planned(present)
    assert (
        present.api("owner").post(f"/api/v1/outages/{outage.pk}/cancel/").json()["condition_due_at"]
        is None
    )
    assert status_at(outage, "2024-07-03 08:00") == "cancelled"
    assert duties(outage) == [("07-03 08:00", 100, "dropped")]


@pytest.mark.parametrize(
    ("start", "at", "expected"),
    [
        ("2024-10-15", "2024-09-20 07:59:59", "2024-09-21 08:00"),
        ("2024-10-15", "2024-09-20 08:00", "2024-09-22 08:00"),
        ("2024-10-15", "2024-09-02 07:59:59", "2024-09-03 08:00"),  # The last moment before T-29.
        ("2024-10-15", "2024-09-02 08:00", "2024-09-04 08:00"),
        ("2024-11-20", "2024-11-01 12:00", "2024-11-03 08:00"),  # 25 hours after its run.
        ("2024-11-20", "2024-11-03 07:59:59", "2024-11-04 08:00"),
        ("2024-11-20", "2024-11-03 08:00", "2024-11-05 08:00"),
        ("2025-03-20", "2025-03-07 12:00", "2025-03-09 08:00"),  # 23 hours after its run.
        ("2025-03-20", "2025-03-09 07:59:59", "2025-03-10 08:00"),
        ("2025-03-20", "2025-03-09 08:00", "2025-03-11 08:00"),
    ],
)
def test_each_deadline_on_both_sides_and_across_clock_changes(present, start, at, expected):
    outage = planned(present, start, f"{start} 12:00", at=at)
    assert outage.condition_due_at == pt(expected)
    assert is_denied_just_at(outage, expected)


def test_an_increase_has_its_own_deadline_and_puts_off_no_earlier_one(present):
    outage = planned(present, mw=40)
    present.edit(outage, mw=60, now=pt("2024-07-02 20:00"))
    assert duties(outage) == [("07-03 08:00", 40, "open"), ("07-04 08:00", 60, "open")]
    covered(present, outage, C=40, at="2024-07-02 21:00")
    assert (due(outage), status_at(outage, "2024-07-03 08:00")) == ("07-04 08:00", "submitted")
    assert is_denied_just_at(outage, "2024-07-04 08:00")

    other = planned(present, mw=40, at="2024-07-04 09:00")
    present.edit(other, mw=41, now=pt("2024-07-06 07:59"))
    assert is_denied_just_at(other, "2024-07-06 08:00")


def test_ra_that_is_sold_after_approval_gets_a_deadline(present, clock):
    outage = present.accept(planned(present, on="C"))
    assert (due(outage), status_at(outage, "2024-07-03 08:00")) == (None, "approved")
    clock.move_to(pt("2024-07-05 10:00"))
    present.plans("C,2024-07-01,2024-07-31,30,0,LSE1")
    assert duties(outage) == [("07-07 08:00", 30, "open")]
    assert present.inbox("owner")[-1] == f"{outage} has a new deadline"
    assert status_at(outage, "2024-07-07 08:00") == "denied"


def test_ra_that_comes_too_late_for_any_deadline_counts(present, clock):
    outage = present.accept(planned(present, "2024-07-15 10:00", "2024-07-15 22:00", on="C"))
    clock.move_to(pt("2024-07-14 07:00"))
    present.plans("C,2024-07-01,2024-07-31,30,0,LSE1")
    assert (duties(outage), status_at(outage, "2024-07-15 08:00")) == ([], "approved")


@pytest.mark.parametrize(
    ("run", "expected"), [("08:00:40", "07-06 08:00"), ("15:00", "07-07 08:00")]
)
def test_the_run_finds_what_no_event_did_and_a_late_one_leaves_a_whole_day(
    present, monkeypatch, run, expected
):
    outage = planned(present, on="C")
    with monkeypatch.context() as patch:
        patch.setattr("outages.fleet.ledger.tell_of_change", lambda *_, **__: None)
        present.plans("C,2024-07-01,2024-07-31,30,0,LSE1")
    assert due(outage) is None
    tick(f"2024-07-05 {run}")
    assert due(outage) == expected


def test_it_is_safe_to_repeat_and_catches_up_after_a_stop(present):
    denied, safe = planned(present, mw=50), planned(present, "2024-07-22", "2024-07-23", mw=50)
    covered(present, safe, "2024-07-22", "2024-07-23", C=50)
    tick("2024-07-09 13:00")
    assert [fresh(each).status for each in (denied, safe)] == ["denied", "submitted"]
    assert (actions(denied).count("denied"), duties(safe)) == (1, [("07-03 08:00", 50, "met")])
    assert str(DailyAssessment.objects.get()) == "Assessment of 9 Jul 2024, 08:00 PT"
    before = everything()
    tick("2024-07-09 13:01")
    assert everything() == before


def test_an_outage_that_began_while_nothing_ran_is_not_wiped_from_the_record(present):
    outage = three_months(present)
    assert status_at(outage, "2024-10-21 09:00") == "approved"
    assert [each[2] for each in duties(outage)] == ["met", "missed", "open"]


def test_cover_that_came_after_the_deadline_does_not_save_it(present):
    outage = planned(present)
    covered(present, outage, at="2024-07-03 08:00")
    assert (status_at(outage, "2024-07-03 08:00:30"), moves()) == ("denied", [])


@pytest.mark.parametrize("decision", ["approved", "denied"])
def test_cover_that_was_filed_and_confirmed_in_time_waits_for_its_decision(
    present, rival_spare, decision
):
    outage = planned(present, mw=50)
    cover = present.confirm(present.cover(outage, "2024-07-15", "2024-07-18", RIVAL_S=50))
    assert status_at(outage, "2024-07-03 08:00") == "submitted"
    assert "past its deadline" in present.inbox("coordinator")[-1]

    now = pt("2024-07-03 09:00")
    if decision == "approved":
        present.approve(cover, now)
    else:
        deny_substitution(actor=present.coordinator, now=now, substitution=cover, reason="No.")
    expected = {"approved": "submitted", "denied": "denied"}[decision]
    assert status_at(outage, "2024-07-03 09:01") == expected


@pytest.mark.parametrize("confirmed_at", [None, "2024-07-03 08:00"])
def test_manual_9_2_2_3_another_sc_must_have_confirmed_in_time(present, rival_spare, confirmed_at):
    outage = planned(present, mw=50)
    cover = present.cover(outage, "2024-07-15", "2024-07-18", RIVAL_S=50)
    if confirmed_at:
        present.confirm(cover, pt(confirmed_at))
    assert (status_at(outage, "2024-07-03 08:00:30"), fresh(cover).status) == (
        "denied",
        "cancelled",
    )


def test_a_request_whose_mw_have_gone_elsewhere_holds_off_no_denial(present):
    outage = planned(present)
    present.cover(outage, "2024-07-15", "2024-07-18")
    present.plans("C,2024-07-01,2024-07-31,30,0,LSE1")
    assert status_at(outage, "2024-07-03 08:00") == "denied"


def test_reminders_come_a_week_ahead_at_the_run_and_on_the_last_afternoon(present):
    outage, told = planned(present, **OCTOBER), []
    for at in (
        "08-27 07:59",
        "08-27 08:00",
        "09-02 07:59",
        "09-02 08:00",
        "09-02 14:00",
        "09-02 15:00",
    ):
        tick(f"2024-{at}")
        told.append(len(present.inbox("owner")))
    assert told == [0, 1, 1, 2, 3, 3]
    assert present.inbox("owner")[0] == f"{outage} needs its substitutes by 3 Sep 2024, 08:00 PT"


def test_one_that_is_covered_gets_no_reminder_and_leaves_the_home_page(present):
    def titles():
        return [each.title for each in worklist(present.owner, pt("2024-07-01 10:00"))]

    outage = planned(present)
    assert titles() == ["Find 100 MW of substitutes for A"]
    cover = present.cover(outage, "2024-07-15", "2024-07-18")
    assert titles() == ["100 MW is not yet approved as cover for A"]
    present.approve(cover)
    tick("2024-07-02 15:00")
    assert (titles(), present.inbox("owner")) == ([], [f"{cover} is approved"])


def test_a_desk_under_another_edition_has_no_daily_run(cast):
    cast.request()
    assess_planned_outages(now=pt("2024-07-02 08:00"))
    assert not DailyAssessment.objects.exists()


def test_the_hour_of_the_run_is_a_dated_value(present):
    present.set_value("daily_assessment_hour", "6", "2024-07-03")
    due_at = deadlines.substitutes_due_at(Month(2024, 7), pt("2024-07-01 09:00"))
    assert short(due_at) == "07-03 06:00"
