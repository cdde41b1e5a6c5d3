import pytest

from outages.platform.audit.selectors import history_of
from outages.platform.errors import Conflict, Forbidden, RuleBroken
from outages.requests.services import approve_outage, deny_outage, follow_clock
from tests.support.cast import NOW, codes, pt

both_decisions = pytest.mark.parametrize("decide", [approve_outage, deny_outage])


def test_an_approval_is_audited_with_its_checks(cast):
    outage = approve_outage(actor=cast.coordinator, now=NOW, outage=cast.request(), reason="Fine.")

    entry = history_of(outage).first()
    assert (outage.status, outage.decided_by) == ("approved", cast.coordinator.user)
    assert (entry.actor, entry.at, entry.reason, entry.flagged) == (
        "coordinator",
        NOW,
        "Fine.",
        False,
    )
    assert ("status", "submitted", "approved") in entry.changes
    assert {check["code"]: check["passed"] for check in entry.checks} == {
        "earliest_approval": True,
        "before_start": True,
        "order_of_receipt": True,
        "enough_ra": False,
    }


def test_approval_opens_seven_days_before_the_month(cast):
    outage = cast.request("2024-08-20", "2024-08-22")
    with pytest.raises(RuleBroken, match="May be approved from 25 Jul 2024"):
        approve_outage(actor=cast.coordinator, now=pt("2024-07-24 23:59:59"), outage=outage)
    assert (
        approve_outage(actor=cast.coordinator, now=pt("2024-07-25"), outage=outage).status
        == "approved"
    )


def test_a_denial_need_not_wait(cast):
    outage = cast.request("2024-08-20", "2024-08-22")
    assert deny_outage(actor=cast.coordinator, now=NOW, outage=outage).status == "denied"


def test_a_request_cannot_be_approved_once_it_has_started(cast):
    with pytest.raises(RuleBroken) as refusal:
        approve_outage(actor=cast.coordinator, now=pt("2024-07-15"), outage=cast.request())
    assert codes(refusal) == ["before_start"]


@both_decisions
def test_deciding_out_of_turn_needs_a_reason_and_is_flagged(cast, decide):
    cast.request("2024-07-15 01:00", "2024-07-15 02:00", on="RIVAL_B")
    later = cast.request("2024-07-15 20:00", "2024-07-17")

    with pytest.raises(RuleBroken) as refusal:
        decide(actor=cast.coordinator, now=NOW, outage=later)
    decide(actor=cast.coordinator, now=NOW, outage=later, reason="Crew booked.")

    assert codes(refusal) == ["order_of_receipt"]
    assert history_of(later).first().flagged


def test_requests_for_other_days_and_later_requests_are_not_ahead(cast):
    cast.request("2024-07-12", "2024-07-15 00:00", on="RIVAL_B")
    outage = cast.request("2024-07-15", "2024-07-17")
    cast.request("2024-07-15", "2024-07-17", on="RIVAL_B")
    assert approve_outage(actor=cast.coordinator, now=NOW, outage=outage).status == "approved"


@both_decisions
def test_nobody_decides_a_request_that_they_filed(cast, decide):
    outage = cast.request()
    cast.owner.user.role, cast.owner.user.organisation = "coordinator", None
    with pytest.raises(Forbidden) as refusal:
        decide(actor=cast.owner, now=NOW, outage=outage)
    assert codes(refusal) == ["own_request"]


@both_decisions
def test_a_stale_copy_cannot_be_decided_again(cast, decide):
    stale = cast.request()
    deny_outage(actor=cast.coordinator, now=NOW, outage=stale)
    with pytest.raises(Conflict, match="is denied"):
        decide(actor=cast.coordinator, now=NOW, outage=stale)


@both_decisions
def test_a_forced_outage_takes_no_decision(cast, decide):
    with pytest.raises(Conflict):
        decide(actor=cast.coordinator, now=NOW, outage=cast.file())


def test_the_clock_moves_forced_outages_and_lapses_undecided_requests(cast):
    forced, waiting = cast.file("2024-07-08", "2024-07-13"), cast.request("2024-07-15")
    approved = cast.request("2024-07-10", "2024-07-11")
    approve_outage(actor=cast.coordinator, now=NOW, outage=approved)

    for day in ("07-07", "07-08", "07-08", "07-15", "07-15"):
        follow_clock(now=pt(f"2024-{day}"))

    actions = [[e.action for e in history_of(each)] for each in (forced, waiting, approved)]
    assert actions == [["returned", "out", "filed"], ["lapsed", "filed"], ["approved", "filed"]]
