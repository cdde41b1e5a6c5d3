import pytest

from outages.platform.audit.selectors import history_of
from substitution.services import approve_automatically
from tests.support.cast import NOW, fresh, moves, pt


def test_it_is_off_until_an_admin_switches_it_on_and_then_takes_up_what_waits(cast):
    outage = cast.file()
    first, second = cast.cover(outage), cast.cover(outage)
    approve_automatically(now=NOW)
    assert moves() == []

    switch = {"name": "automatic_approval", "effective_date": "2024-07-01", "value": "on"}
    cast.api("admin").post(
        "/api/v1/market-values/", switch | {"standing": "tariff", "source": "Policy"}
    )
    for _ in range(2):
        approve_automatically(now=pt("2024-07-10 09:30"))
    assert (fresh(first).status, fresh(second).status) == ("approved", "submitted")
    assert moves() == [("C", "07-10 10:00", "07-13 00:00", 100)]


def test_it_is_audited_as_the_systems_decision(cast):
    cast.set_value("automatic_approval", "on")
    approved = cast.cover(cast.file())
    entry = history_of(approved).first()
    assert (approved.status, approved.decided_by) == ("approved", None)
    assert (entry.action, entry.actor, entry.role, entry.via) == (
        "approved",
        "system",
        "system",
        "automatic",
    )
    assert entry.checks
    assert all(check["passed"] for check in entry.checks)


@pytest.mark.usefixtures("rival_spare")
def test_it_waits_for_the_other_sc(cast):
    cast.set_value("automatic_approval", "on")
    asked = cast.cover(cast.file(), RIVAL_S=10)
    assert (asked.status, cast.confirm(asked).status) == ("submitted", "approved")


def test_what_a_check_leaves_to_a_person_waits_for_one(cast):
    cast.set_value("automatic_approval", "on")
    header = "resource_id,start_date,end_date,system_mw,local_mw,flexible_mw,flexible_category\n"
    cast.load("supply_plans", header + "A,2024-07-01,2024-07-31,0,0,40,1")
    assert cast.cover(cast.file(), product="flexible", C=40).status == "submitted"
