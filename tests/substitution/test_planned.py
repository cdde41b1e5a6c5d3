"""Substitutes for a planned outage, under the rules since July 2021."""

from decimal import Decimal

import pytest

from config.desk.home.worklists import worklist
from outages.platform.errors import Conflict, RuleBroken
from outages.requests import services
from outages.requests.models import Outage
from substitution.finding.cheapest_cover import find_cover
from substitution.judging.prices import quote_covers
from substitution.services import file_substitutions
from tests.support import planning
from tests.support.cast import NOW, codes, fresh, moves, pt, short
from tests.support.daily import by_day, covered, due, duties, planned, status_at
from tests.support.settling import charge, measured, register, sell

WEEK = {"start": "2024-07-15", "end": "2024-07-20"}
UNCOVERED_WEEK_USD = Decimal("75868.91")


def test_approval_needs_every_mw_on_every_day_and_the_obligation_then_moves(present):
    outage = planned(present, **WEEK)
    for first, last, mw in (("15", "20", 99), ("15", "19", 1), ("19", "20", 1)):
        with pytest.raises(RuleBroken) as refusal:
            present.accept(outage)
        assert codes(refusal) == ["substitutes"]
        covered(present, outage, f"2024-07-{first}", f"2024-07-{last}", C=mw)
    assert (present.accept(outage).status, due(outage)) == ("approved", None)
    assert measured(present) == {"generic": ("77.2727", "100.0000")}
    assert measured(present, "C") == {"generic": ("22.7273", "100.0000")}


def test_the_duty_is_each_days_most_and_unsold_mw_go_first(present):
    sell(present, "A", 80)
    steps = {"2024-07-16 12:00": 70, "2024-07-16 13:00": 10, "2024-07-18 00:00": 30}
    outage = planned(present, "2024-07-15 22:00", "2024-07-18 01:00", mw=50, steps=steps)
    assert by_day(outage) == {15: (30, 0, 30), 16: (50, 0, 50), 17: (0, 0, 0), 18: (10, 0, 10)}


def test_a_later_outage_adds_nothing_to_an_earlier_ones_duty(present):
    sell(present, "A", 80)
    first = planned(present, mw=20)
    second = planned(present, mw=30, at="2024-07-01 10:00")
    present.file("2024-07-15", "2024-07-18", mw=10, now=pt("2024-07-01 11:00"))
    assert [by_day(each)[16][0] for each in (first, second)] == [0, 30]
    covered(present, second, C=30, at="2024-07-01 12:00")
    assert [status_at(each, "2024-07-03 08:00") for each in (first, second)] == ["submitted"] * 2

    services.cancel_outage(actor=present.owner, now=pt("2024-07-03 09:00"), outage=first)
    assert by_day(second)[16] == (10, 20, 0)  # Beside the forced outage, 20 MW are still lost.


def test_two_outages_of_one_day_need_its_mw_once(present):
    morning = planned(present, "2024-07-15 08:00", "2024-07-15 10:00")
    afternoon = planned(present, "2024-07-15 14:00", "2024-07-15 16:00")
    covered(present, morning, "2024-07-15", "2024-07-16")
    assert (status_at(afternoon, "2024-07-03 08:00"), due(afternoon)) == ("submitted", None)
    services.cancel_outage(actor=present.owner, now=pt("2024-07-05 09:00"), outage=morning)
    assert due(afternoon) == "07-07 08:00"


def test_backstop_mw_need_substitutes_too(present):
    planning.represent(present)
    planning.share(present, "LSE1", 0)
    planning.designate(present, planning.event(present, 50), "C")
    outage = planned(present, "2024-09-10", "2024-09-11", on="C", at="2024-08-23 10:00")
    assert by_day(outage) == {10: (50, 0, 50)}


def test_manual_9_1_1_flexible_ra_is_excused_and_takes_no_substitute(present):
    sell(present, "C", 0, 50)
    outage = present.accept(planned(present, **WEEK, on="C"))
    assert measured(present, "C")["flexible"][1] == "100.0000"
    with pytest.raises(RuleBroken, match="flexible RA is excused"):
        present.cover(outage, **WEEK, product="flexible", D=10)
    assert find_cover(outage, now=NOW, product="flexible").covers == []


@pytest.mark.parametrize(
    ("nature", "needs_any"),
    [("TRANSMISSION_INDUCED", False), ("UNIT_TESTING", True), ("AMBIENT_NOT_DUE_TO_TEMP", True)],
)
def test_manual_9_2_1_only_a_transmission_induced_one_needs_none(present, nature, needs_any):
    outage = planned(present, **WEEK, nature_of_work=nature)
    assert (bool(due(outage)), outage.duty_waived) == (needs_any, not needs_any)
    if not needs_any:
        present.accept(outage)
        assert charge(present) == 0
        with pytest.raises(RuleBroken, match="needs no substitute"):
            present.cover(fresh(outage), **WEEK)


def test_manual_9_5_1_nor_does_one_of_a_non_resource_specific_import(present):
    register(present, "TIE", non_resource_specific="yes", scheduling_point="MALIN")
    sell(present, "TIE", 100)
    outage = present.accept(planned(present, **WEEK, on="TIE"))
    assert (due(outage), charge(present, "TIE")) == (None, 0)


def test_recoding_a_request_brings_its_duty_back_or_cancels_its_cover(present):
    outage = planned(present, nature_of_work="TRANSMISSION_INDUCED")
    present.edit(outage, nature_of_work="PLANT_MAINTENANCE")
    assert due(outage) == "07-03 08:00"
    cover = covered(present, outage)
    present.edit(outage, nature_of_work="TRANSMISSION_INDUCED")
    assert (fresh(cover).status, moves(), due(outage)) == ("cancelled", [], None)


@pytest.mark.parametrize(
    ("details", "code"),
    [
        ({"market": "RT", "C": 50}, "planned_day_ahead"),
        ({"TIE": 50}, "internal_generator"),
        ({"PUMP": 50}, "internal_generator"),
        ({"C": 60}, "within_ra_lost"),
        ({"A": 50}, "substitutes"),
    ],
)
def test_manual_9_2_2_3_substitutes_are_internal_generators_day_ahead(present, details, code):
    register(present, "TIE", scheduling_point="MALIN")
    register(present, "PUMP", "pumping_load")
    with pytest.raises(RuleBroken) as refusal:
        present.cover(planned(present, mw=50), "2024-07-15", "2024-07-18", **details)
    assert code in codes(refusal)


def test_local_ra_takes_a_substitute_from_anywhere_inside_caiso(present):
    present.plans("A,2024-07-01,2024-07-31,0,100,LSE1")
    outage = planned(present, mw=50)
    covered(present, outage, D=50)
    assert present.accept(outage).status == "approved"


@pytest.mark.parametrize("end", ["denied", "cancelled", "lapsed"])
def test_cover_goes_with_a_request_that_never_takes_effect(present, end):
    outage = planned(present)
    cover = covered(present, outage)
    if end == "lapsed":
        assert status_at(outage, "2024-07-15 07:00") == "lapsed"
    else:
        service = {"denied": services.deny_outage, "cancelled": services.cancel_outage}[end]
        service(actor=present.coordinator, now=NOW, outage=outage, reason="No.")
    served = [("C", "07-15 00:00", "07-15 06:00", 100)] * (end == "lapsed")
    assert (fresh(cover).status, moves()) == ("cancelled", served)
    with pytest.raises(Conflict):
        present.cover(outage, "2024-07-17", "2024-07-18")


def test_cover_follows_a_waiting_request_down_and_back(present):
    outage = planned(present)
    covered(present, outage)
    present.edit(outage, end="2024-07-16 10:00", mw=40)
    assert moves() == [("C", "07-15 00:00", "07-17 00:00", 40)]
    present.edit(outage, end="2024-07-17 16:00", mw=100)
    assert (moves(), due(outage)) == ([("C", "07-15 00:00", "07-18 00:00", 100)], None)


def test_a_change_is_approved_on_condition_and_denies_all_if_it_is_not_covered(present):
    outage = planned(present)
    covered(present, outage)
    present.accept(outage)
    present.accept(
        present.change(outage, end="2024-07-19", now=pt("2024-07-04 10:00")), pt("2024-07-04 11:00")
    )
    assert (Outage.objects.count(), due(outage)) == (1, "07-06 08:00")
    assert status_at(outage, "2024-07-06 08:00") == "denied"


def test_more_time_for_one_that_has_begun_is_a_linked_outage_that_can_be_denied(present):
    outage = planned(present, "2024-07-10", "2024-07-25")
    covered(present, outage, "2024-07-10", "2024-07-25")
    present.accept(outage)
    now = pt("2024-07-11 10:00")
    present.accept(present.change(outage, end="2024-07-30", now=now), now)
    added = outage.followers.get()
    assert (short(added.start_at), added.edition, due(added)) == (
        "07-25 00:00",
        "2021",
        "07-13 08:00",
    )
    assert (status_at(added, "2024-07-13 08:00"), fresh(outage).status) == ("denied", "approved")


def test_a_conversion_needs_substitutes_for_its_own_mw_alone(present):
    sell(present, "A", 80)
    forced = present.file("2024-07-01", "2024-07-30", mw=30)
    outage = planned(present, **WEEK, mw=30, follows=forced, link="conversion")
    assert by_day(outage)[15] == (10, 0, 10)
    covered(present, outage, **WEEK, C=10)
    present.accept(outage)
    assert (short(fresh(forced).end_at), due(outage)) == ("07-15 00:00", None)


def test_one_that_lacks_substitutes_holds_up_no_later_request(present):
    planned(present)
    assert present.accept(planned(present, on="D", mw=10)).status == "approved"


def test_the_finder_and_the_price_serve_a_request_that_waits(present, rival_spare):
    sell(present, "C", 60)
    sell(present, "D", 60)
    present.offer("RIVAL_S", 70, 20)
    outage = planned(present, "2024-07-15 07:00", "2024-07-19 22:00")

    (cover,) = find_cover(outage, now=NOW).covers
    assert (cover.market, short(cover.start_at), short(cover.end_at)) == (
        "DA",
        "07-15 00:00",
        "07-20 00:00",
    )
    assert [(each.resource.code, each.mw) for each in cover.shares] == [("C", 40), ("RIVAL_S", 60)]
    quote = quote_covers(outage, [cover], now=NOW)
    assert (quote.before_usd, quote.after_usd, quote.cost_usd) == (UNCOVERED_WEEK_USD, 0, 6000)

    (filed,) = file_substitutions(actor=present.owner, now=NOW, outage=outage, covers=[cover])
    present.approve(present.confirm(filed))
    assert present.accept(outage).status == "approved"


@pytest.fixture
def exporter(present):
    """It has sold 60 of its 100 MW as RA."""
    register(present, "X", supports_export="yes")
    sell(present, "X", 60)


def test_manual_9_2_2_2_an_exporter_that_does_not_state_its_share_is_denied(present, exporter):
    outage = planned(present, on="X", mw=50)
    covered(present, outage, C=30)
    with pytest.raises(RuleBroken) as refusal:
        present.accept(outage)
    assert codes(refusal) == ["ra_share"]
    assert status_at(outage, "2024-07-02 07:59:59") == "submitted"
    assert status_at(outage, "2024-07-02 08:00") == "denied"
    assert "supports an export" in fresh(outage).reason


@pytest.mark.parametrize(("stated", "duty"), [(50, 50), (25, 25), (0, 10)])
def test_manual_9_2_2_2_the_stated_share_is_the_duty_but_not_below_what_it_cannot_give(
    present, exporter, stated, duty
):
    outage = planned(present, on="X", mw=50)
    present.edit(outage, ra_share_mw=Decimal(stated), now=pt("2024-07-02 07:59"))
    assert by_day(outage)[15] == (duty, 0, duty)
    covered(present, outage, C=duty, at="2024-07-02 07:59")
    assert status_at(outage, "2024-07-03 08:00") == "submitted"
    assert {each[2] for each in duties(outage)} == {"met"}
    assert present.accept(outage, pt("2024-07-03 09:00")).received_at == NOW
    assert moves() == [("C", "07-15 00:00", "07-18 00:00", duty)]


def test_manual_9_3_5_a_forced_outage_with_no_statement_is_shared_pro_rata(present, exporter):
    outage = present.file(on="X", mw=50)
    assert find_cover(outage, now=NOW).need.highest_mw == 30
    covered(present, outage, "2024-07-08", "2024-07-13", C=30)
    present.edit(outage, ra_share_mw=Decimal(20))
    assert moves() == [("C", "07-08 00:00", "07-13 00:00", 20)]


@pytest.mark.parametrize(("on", "stated"), [("A", 10), ("X", 51)])
def test_a_share_is_for_an_exporter_and_within_the_outage(present, exporter, on, stated):
    with pytest.raises(RuleBroken) as refusal:
        planned(present, on=on, mw=50, ra_share_mw=Decimal(stated))
    assert codes(refusal) == ["ra_share"]


def test_a_change_that_would_begin_before_any_deadline_is_not_approved(present):
    outage = planned(present, "2024-07-25", "2024-07-27")
    covered(present, outage, "2024-07-25", "2024-07-27")
    change = present.change(present.accept(outage), start="2024-07-22 07:00", end="2024-07-23")
    with pytest.raises(RuleBroken, match="too late to approve"):
        present.accept(change, pt("2024-07-20 08:00"))
    assert present.accept(change, pt("2024-07-20 07:59:59")).status == "approved"
    assert status_at(outage, "2024-07-21 08:00") == "denied"


def test_a_coordinator_is_asked_for_no_decision_that_cannot_yet_be_made(present):
    def asked():
        return [each.url for each in worklist(present.coordinator, NOW) if each.action == "Review"]

    outage = planned(present, "2024-07-30", "2024-08-03")
    assert asked() == []
    covered(present, outage, "2024-07-30", "2024-08-01")
    assert (asked(), due(outage)) == ([outage.get_absolute_url()], "07-04 08:00")
    with pytest.raises(RuleBroken, match="no approved substitute, as on 1 Aug"):
        present.accept(outage, pt("2024-07-03 08:00"))  # August is assessed from then.
    assert present.accept(outage, pt("2024-07-03 07:59:59")).status == "approved"
