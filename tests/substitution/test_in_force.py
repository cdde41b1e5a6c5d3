"""Cover stays as approved, and what is in force follows the need."""

from decimal import Decimal

import pytest

from outages.platform.errors import Refusal
from outages.requests.models import Replacement
from tests.support.cast import fresh, moves, pt
from tests.support.settling import charge, register, sell

MIDWAY = pt("2024-07-11 12:00")


@pytest.fixture
def lent(cast):
    """RIVAL's spare unit covers all of A's outage from 10 July."""
    register(cast, "SPARE", sc="RIVAL")
    return cast.approve(cast.confirm(cast.cover(cast.file(), SPARE=100)))


def test_the_api_gives_both_the_approval_and_the_mw_in_force(cast, lent):
    cast.edit(lent.outage, mw=30)
    shown = cast.api("outsider").get(f"/api/v1/substitutions/{lent.pk}/").json()
    assert [float(each["mw"]) for each in shown["substitutes"] + shown["in_force"]] == [100, 30]


def test_both_scs_are_told_when_it_resumes(cast, lent):
    cast.edit(lent.outage, mw=30)
    counts = [len(cast.inbox(name)) for name in ("colleague", "outsider")]
    cast.edit(lent.outage, mw=100)
    assert moves() == [("SPARE", "07-10 00:00", "07-13 00:00", 100)]
    for name, count in zip(("colleague", "outsider"), counts, strict=True):
        assert f"{lent} is back in force" in cast.inbox(name)[count:]


def test_it_resumes_only_as_far_as_the_unit_is_still_free(cast, lent):
    cast.edit(lent.outage, mw=30)
    sell(cast, "SPARE", 50)
    cast.edit(lent.outage, mw=100)
    assert moves() == [("SPARE", "07-10 00:00", "07-13 00:00", 50)]
    sell(cast, "SPARE", 0)
    assert moves() == [("SPARE", "07-10 00:00", "07-13 00:00", 100)]


def test_an_sc_does_not_bring_it_back_into_hours_already_served(cast, lent):
    cast.edit(lent.outage, mw=30)
    cast.edit(lent.outage, mw=100, now=MIDWAY)
    assert moves() == [
        ("SPARE", "07-10 00:00", "07-11 11:00", 30),
        ("SPARE", "07-11 11:00", "07-13 00:00", 100),
    ]


def test_an_accepted_correction_changes_hours_already_served(cast, lent):
    cast.edit(lent.outage, mw=30, now=MIDWAY)
    assert moves()[0] == ("SPARE", "07-10 00:00", "07-11 11:00", 100)
    cast.correct(lent.outage, MIDWAY)
    assert moves() == [("SPARE", "07-10 00:00", "07-13 00:00", 30)]


@pytest.fixture
def asked(cast):
    register(cast, "SPARE", sc="RIVAL")
    return cast.request(kind="with_replacement", replacements={"SPARE": 100})


def answer(cast, action, who="outsider"):
    return cast.api(who).post(f"/api/v1/replacements/{Replacement.objects.get().pk}/{action}/")


def test_another_scs_unit_replaces_only_once_that_sc_confirms(cast, asked):
    with pytest.raises(Refusal, match="confirm"):
        cast.accept(asked)
    assert answer(cast, "confirm", "owner").status_code == 404
    assert answer(cast, "confirm").json()["awaits_confirmation"] is False

    cast.accept(asked)

    assert moves() == [("SPARE", "07-15 00:00", "07-17 00:00", 100)]
    assert answer(cast, "decline").status_code == 409
    assert cast.api("outsider").get(f"/api/v1/outages/{asked.pk}/").status_code == 404
    exported = cast.browser("outsider").get("/outages/replacements/?export=csv").text
    assert exported.splitlines()[1].endswith(",100,100,Confirmed")


def test_a_confirmation_is_not_stretched_to_other_days(cast, asked):
    answer(cast, "confirm")
    cast.edit(asked, end="2024-07-20")
    assert Replacement.objects.get().awaits_confirmation


def test_a_declined_replacement_blocks_approval(cast, asked):
    answer(cast, "confirm")
    answer(cast, "decline")
    with pytest.raises(Refusal):
        cast.accept(asked)
    assert (fresh(asked).status, moves()) == ("submitted", [])


def test_ra_sold_after_an_approval_can_be_replaced(cast):
    outage = cast.accept(cast.request("2024-07-15", "2024-07-20", on="C"))
    sell(cast, "C", 100)
    assert charge(cast, "C") == Decimal("75868.91")
    register(cast, "SPARE")
    cast.edit(outage, replacements={"SPARE": 100})
    assert charge(cast, "C") == 0
