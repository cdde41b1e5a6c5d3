import pytest

from outages.fleet.models import Commitment
from outages.platform.audit.selectors import history_of
from outages.platform.errors import Conflict, Forbidden, RuleBroken
from outages.requests.services import cancel_outage
from substitution.services import (
    approve_substitution,
    deny_substitution,
    lapse_overdue,
    withdraw_substitution,
)
from tests.support.cast import NOW, codes, pt


def moves():
    rows = Commitment.objects.filter(source="substitution").order_by("pk")
    return list(rows.values_list("relieves__code", "resource__code", "mw", "start_at", "end_at"))


def test_approval_writes_each_move_to_the_ledger(cast):
    cast.approve(cast.cover(cast.file(), C=60, D=40))
    period = pt("2024-07-10"), pt("2024-07-13")
    assert moves() == [("A", "C", 60, *period), ("A", "D", 40, *period)]


def test_cover_is_never_backdated(cast):
    approved = cast.approve(cast.cover(cast.file()), now=pt("2024-07-10 14:00:01"))
    assert approved.start_at == moves()[0][3] == pt("2024-07-10 15:00")
    assert "start_at" in [name for name, *_ in history_of(approved).first().changes]


def test_approval_in_the_last_hour_is_too_late(cast):
    with pytest.raises(RuleBroken) as refusal:
        cast.approve(cast.cover(cast.file()), now=pt("2024-07-12 23:30"))
    assert codes(refusal) == ["too_late"]


def test_one_mw_never_serves_twice(cast):
    cast.plans("D,2024-07-01,2024-07-31,60,0,LSE1")
    first, second = cast.cover(cast.file(), C=60), cast.cover(cast.file(on="D", mw=60), C=60)
    cast.approve(first)
    with pytest.raises(Conflict) as refusal:
        cast.approve(second)
    assert codes(refusal) == ["free_capacity"]
    assert len(moves()) == 1


def test_a_denial_needs_a_reason(cast):
    filed = cast.cover(cast.file())
    with pytest.raises(RuleBroken, match="needs a reason"):
        deny_substitution(actor=cast.coordinator, now=NOW, substitution=filed)
    denied = deny_substitution(actor=cast.coordinator, now=NOW, substitution=filed, reason="No.")
    assert (denied.status, moves()) == ("denied", [])


@pytest.mark.parametrize("decide", [approve_substitution, deny_substitution])
def test_nobody_decides_a_request_that_they_filed(cast, decide):
    filed = cast.cover(cast.file())
    cast.owner.user.role, cast.owner.user.organisation = "coordinator", None
    with pytest.raises(Forbidden, match="that they filed"):
        decide(actor=cast.owner, now=NOW, substitution=filed, reason="Mine.")


def test_only_a_waiting_request_can_be_withdrawn(cast):
    outage = cast.file()
    waiting, approved = cast.cover(outage), cast.approve(cast.cover(outage))
    assert (
        withdraw_substitution(actor=cast.colleague, now=NOW, substitution=waiting).status
        == "withdrawn"
    )
    with pytest.raises(Conflict):
        withdraw_substitution(actor=cast.owner, now=NOW, substitution=approved)


def test_cancelling_the_outage_releases_its_cover(cast):
    outage = cast.file()
    both = cast.cover(outage), cast.approve(cast.cover(outage))
    cancel_outage(actor=cast.owner, now=NOW, outage=outage)
    assert [history_of(each).first().action for each in both] == ["cancelled"] * 2
    assert moves() == []


def test_an_undecided_request_lapses_at_its_end(cast):
    filed = cast.cover(cast.file())
    for moment in ("2024-07-12 23:59", "2024-07-13", "2024-07-14"):
        lapse_overdue(now=pt(moment))
    assert [(e.action, e.at) for e in history_of(filed)] == [
        ("lapsed", pt("2024-07-13")),
        ("filed", NOW),
    ]
