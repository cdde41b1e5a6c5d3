"""The 2020 proposal. September's showing closes at the end of 18 July."""

import pytest

from outages.platform.audit.selectors import history_of
from outages.platform.errors import RuleBroken
from outages.requests.services import follow_clock
from outages.requests.services.reminders import send_reminders
from tests.support.cast import NOW, actions, codes, fresh, moves, pt
from tests.support.database import everything

SHOWING = pt("2024-07-19")


@pytest.fixture(autouse=True)
def switched_on(cast):
    cast.set_value("outage_edition", "2020", "2024-07-01")
    cast.plans("A,2024-09-01,2024-11-30,100,0,LSE1")


def planned(cast, start="2024-09-10", end="2024-09-12", **details):
    return cast.request(start, end, kind="planned", **details)


def test_the_date_of_receipt_picks_the_edition(cast):
    eve, midnight = pt("2024-06-30 23:59:59"), pt("2024-07-01")
    earlier = cast.request(now=eve)
    with pytest.raises(RuleBroken, match="Draft rules of 2015"):
        planned(cast, now=eve)
    with pytest.raises(RuleBroken, match=r"Proposal of 2020.*forced, opportunity, urgent\."):
        cast.request(now=midnight)
    assert cast.accept(earlier).status == "approved"


def test_after_the_showing_no_substitute_means_denied_at_once(cast):
    assert planned(cast, now=pt("2024-07-18 23:59:59")).status == "submitted"
    assert planned(cast, now=SHOWING, replacements={"C": 100}).status == "submitted"
    assert planned(cast, now=SHOWING, on="C").status == "submitted"

    denied = planned(cast, now=SHOWING, replacements={"C": 99})
    assert (fresh(denied).status, history_of(denied).first().actor) == ("denied", "system")
    assert cast.inbox("owner") == [f"{denied} is denied"]


def test_taking_the_substitute_off_a_waiting_request_denies_it_too(cast):
    outage = planned(cast, now=SHOWING, replacements={"C": 100})
    assert cast.edit(outage, replacements={}, now=SHOWING).status == "denied"


def test_a_conditional_approval_with_too_little_is_denied_at_the_showing(cast):
    outage = cast.accept(planned(cast, replacements={"D": 60}))
    assert (outage.condition_due_at, len(moves())) == (SHOWING, 1)
    send_reminders(now=pt("2024-07-12"))
    assert cast.inbox("owner")[-1] == f"{outage} needs its substitute by 18 Jul 2024"

    follow_clock(now=pt("2024-07-18 23:59:59"))
    assert fresh(outage).status == "approved"
    follow_clock(now=SHOWING)
    assert (fresh(outage).status, moves()) == ("denied", [])
    assert "is released: D" in cast.owner.user.notices.first().body


def test_a_substitute_named_in_time_meets_the_condition_once(cast):
    outage = cast.accept(planned(cast))
    cast.edit(outage, replacements={"C": 100}, now=pt("2024-07-10"))
    follow_clock(now=SHOWING)
    before = everything()
    follow_clock(now=SHOWING)

    assert everything() == before
    assert (actions(outage)[-1], fresh(outage).condition_due_at) == ("condition_met", None)
    assert cast.lines("2024-09")["C"][0] == "10.0000"


def test_ra_that_is_sold_after_approval_is_replaced_at_the_showing(cast):
    outage = cast.accept(planned(cast, on="D", mw=60, replacements={"C": 60}))
    cast.plans("D,2024-09-01,2024-09-30,45,0,LSE1")
    follow_clock(now=SHOWING)
    assert (fresh(outage).status, moves()) == (
        "approved",
        [("C", "09-10 00:00", "09-12 00:00", 45)],
    )


def test_each_month_has_its_own_showing_and_an_outage_under_way_stands(cast):
    cast.plans("A,2024-09-01,2024-10-31,50,0,LSE1")
    outage = cast.accept(planned(cast, "2024-09-10", "2024-11-05", replacements={"C": 50}))
    for now in ("2024-07-19", "2024-08-18", "2024-09-18"):
        follow_clock(now=pt(now))
    conditions = [action for action in actions(outage) if action.startswith("condition")]
    assert conditions == ["condition_met", "condition_met", "condition_missed"]
    assert fresh(outage).status == "approved"


def test_priority_is_urgent_then_planned_then_opportunity(cast):
    period = "2024-07-22", "2024-07-23"
    higher = planned(cast, *period, on="C")
    now = pt("2024-07-20")
    lowest = cast.request(*period, kind="opportunity", on="RIVAL_B", now=now)
    highest = cast.request(*period, kind="urgent", description="A bearing is hot.", now=now)
    for outage in (lowest, higher):
        with pytest.raises(RuleBroken) as refusal:
            cast.accept(outage, now=now)
        assert codes(refusal) == ["order_of_receipt"]
    assert [cast.accept(each, now=now).status for each in (highest, higher, lowest)] == [
        "approved"
    ] * 3


def test_an_opportunity_yields_to_a_higher_outage_on_its_unit(cast):
    cast.file(mw=10)
    with pytest.raises(RuleBroken) as refusal:
        cast.accept(cast.request("2024-07-09", "2024-07-10", kind="opportunity"))
    assert codes(refusal) == ["priority"]


@pytest.mark.parametrize(("minutes", "flagged"), [(480, False), (481, True), (None, True)])
def test_an_opportunity_should_return_in_8_hours(cast, minutes, flagged):
    outage = cast.request(kind="opportunity", emergency_return_minutes=minutes)
    assert history_of(outage).get().flagged == flagged


def test_urgent_needs_a_justification(cast):
    with pytest.raises(RuleBroken) as refusal:
        cast.request(kind="urgent")
    assert codes(refusal) == ["justification"]


@pytest.mark.parametrize(
    ("kind", "result"),
    [("urgent", ("100.0000", "90.9091")), ("opportunity", ("90.9091", "100.0000"))],
)
def test_urgent_counts_and_opportunity_is_excused(cast, kind, result):
    cast.accept(cast.request(kind=kind, description="Why."))
    assert cast.lines()["A"][:2] == result


def test_an_informational_outage_takes_no_mw_and_no_decision(cast):
    with pytest.raises(RuleBroken, match="Give 0 MW"):
        cast.request(kind="informational")
    outage = cast.request(kind="informational", mw=0)
    assert outage.status == "reported"
    assert cast.edit(outage, end="2024-07-18", now=NOW).end_at == pt("2024-07-18")
    follow_clock(now=pt("2024-07-18"))
    assert (fresh(outage).status, cast.lines()["A"][:2]) == ("returned", ("100.0000", "100.0000"))
    assert cast.browser("owner").get(outage.get_absolute_url()).status_code == 200
