"""Backstop, where a resource changes."""

import pytest

from outages.fleet import ledger
from outages.platform.errors import Conflict, Forbidden, NotFound
from settlement.backstop.services.designations import accept_designation, decline_designation
from tests.settlement.backstop.test_designations import ranked
from tests.support.cast import codes, pt
from tests.support.planning import CLOSED, designate, event, offer, share
from tests.support.settling import register


def accept(actor, offered, service=accept_designation):
    return service(actor=actor, now=pt(CLOSED), designation=offered)


@pytest.mark.parametrize(
    ("changes", "within", "afterwards"),
    [
        ({"pmax_mw": 30}, 30, 50),
        ({"pmin_mw": 70}, 70, 50),
        ({"local_area": "Kern"}, None, 50),
        ({"technology": "solar"}, None, 50),
        ({"scheduling_point": "MALIN"}, None, 50),
    ],
)
def test_a_candidate_is_judged_by_its_versions_of_the_term(cast, case, changes, within, afterwards):
    register(cast, "A", **changes, effective_date="2024-09-20")
    register(cast, "C", **changes, effective_date="2024-10-01")
    assert [dict(ranked(case)).get(code) for code in "AC"] == [within, afterwards]


def test_storage_has_no_minimum_size(cast, case):
    register(cast, "C", "storage", pmin_mw=-100)
    assert (dict(ranked(case, 5))["C"], dict(ranked(case, 150))["C"]) == (5, 100)


@pytest.mark.parametrize(
    ("day", "holder", "other", "code"),
    [("2024-09-01", "outsider", "owner", "RIVAL"), ("2024-10-01", "owner", "outsider", "OWN")],
)
def test_an_offer_goes_to_the_sc_of_its_term(cast, case, day, holder, other, code):
    register(cast, "C", sc="RIVAL", effective_date=day)
    offered = offer(cast, case, "C", reason="Why.")
    assert [f"{offered} is offered" in cast.inbox(name) for name in (holder, other)] == [
        True,
        False,
    ]
    listed = cast.browser("coordinator").get(f"/backstop/?sc={code}&export=csv")
    assert f"C,{code}," in listed.getvalue().decode()
    with pytest.raises(NotFound):
        accept(getattr(cast, other), offered)
    assert accept(getattr(cast, holder), offered).status == "accepted"


def test_no_sc_binds_another(cast):
    share(cast, "LSE1", 0)
    offered = offer(cast, case := event(cast, start="2024-09-15"), "C", reason="Why.")
    for code in "AC":
        register(cast, code, sc="RIVAL", effective_date="2024-10-01")
    assert "A" not in dict(ranked(case))
    with pytest.raises(Conflict) as refusal:
        accept(cast.owner, offered)
    assert codes(refusal) == ["candidate"]
    with pytest.raises(Forbidden):
        accept(cast.outsider, offered, decline_designation)


def test_cover_is_told_of_a_designation(cast, case):
    told = []

    def hear(periods, **_):
        told.append(periods)

    ledger.need_changed.connect(hear)
    try:
        bought = designate(cast, case, "C")
    finally:
        ledger.need_changed.disconnect(hear)
    assert told == [{bought.resource_id: [(pt("2024-09-01"), pt("2024-10-01"))]}]
