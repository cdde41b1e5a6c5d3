import pytest

from outages.platform.errors import Conflict, RuleBroken
from outages.requests.services import cancel_outage
from tests.support.cast import NOW, actions, codes, moves, pt


def request(cast, start="2024-07-15 18:00", end="2024-07-17 08:00", **details):
    details = {"replacements": {"C": 100}, **details}
    return cast.request(start, end, kind="with_replacement", **details)


def test_it_runs_for_whole_days_and_the_obligation_moves(cast):
    outage = request(cast)
    assert moves() == []
    cast.accept(outage)

    assert moves() == [("C", "07-15 00:00", "07-18 00:00", 100)]
    lines = cast.lines()
    assert (lines["A"][:2], lines["C"][:2]) == (("86.3636", "100.0000"), ("13.6364", "100.0000"))


def test_units_give_in_order_and_only_what_each_day_needs(cast):
    cast.plans("A,2024-08-01,2024-08-31,30,0,LSE1")
    steps = {"2024-07-31": 70}
    cast.accept(
        request(cast, "2024-07-30", "2024-08-02", steps=steps, replacements={"D": 60, "C": 100})
    )
    assert moves() == [
        ("C", "07-30 00:00", "07-31 00:00", 40),
        ("C", "07-31 00:00", "08-01 00:00", 10),
        ("D", "07-30 00:00", "08-01 00:00", 60),
    ]  # In August the 30 MW that remain meet its RA.


def test_too_little_can_be_filed_but_not_approved_until_it_is_made_up(cast):
    outage = request(cast, replacements={"D": 60})
    with pytest.raises(RuleBroken, match="40 MW of the 100 MW") as refusal:
        cast.accept(outage)
    assert codes(refusal) == ["replaced"]

    edited = cast.edit(outage, replacements={"D": 60, "C": 40}, now=pt("2024-07-12"))
    assert edited.received_at == NOW
    assert cast.accept(edited, now=pt("2024-07-12")).status == "approved"


def test_what_is_not_replaced_counts(cast):
    cast.plans("A,2024-07-01,2024-07-31,50,0,LSE1")
    cast.accept(request(cast, "2024-07-15", "2024-07-17"))
    cast.plans("A,2024-07-01,2024-07-31,100,0,LSE1")
    assert cast.lines()["A"][:2] == ("95.4545", "95.2381")  # 2,000 of 2,100 MW-days.


@pytest.mark.parametrize(
    ("named", "message"),
    [
        ({"A": 100}, "for itself"),
        ({"RIVAL_B": 100}, "RIVAL_B does not have the MW free throughout"),
        ({"C": 0}, "more than 0"),
        ({"D": 61}, "D has 60 MW free"),
    ],
)
def test_a_unit_that_cannot_replace_is_refused_at_filing(cast, named, message):
    with pytest.raises(RuleBroken, match=message):
        request(cast, replacements=named)


def test_it_must_be_free_for_the_whole_days_and_not_just_the_outage(cast):
    cast.file("2024-07-17 22:00", "2024-07-17 23:00", on="C", mw=1)
    with pytest.raises(RuleBroken, match="99 MW free on 17 Jul 2024, 22:00"):
        request(cast)


def test_local_ra_is_replaced_in_its_area(cast):
    cast.plans("A,2024-07-01,2024-07-31,0,50,LSE1")
    with pytest.raises(RuleBroken, match="D must be in Fresno"):
        request(cast, replacements={"D": 50})
    cast.accept(request(cast))
    assert cast.resource("C").commitments.get().product == "local"


def test_a_mw_serves_as_replacement_or_as_substitute_but_not_both(cast):
    cast.plans("D,2024-07-01,2024-07-31,60,0,LSE1")
    forced = cast.file("2024-07-15", "2024-07-16", on="D", mw=60)
    outage, cover = request(cast), cast.cover(forced, "2024-07-15", "2024-07-16", C=60)
    cast.approve(cover)
    with pytest.raises(Conflict) as refusal:
        cast.accept(outage)
    assert codes(refusal) == ["free_capacity"]

    cancel_outage(actor=cast.owner, now=NOW, outage=forced)
    cast.accept(outage)
    with pytest.raises(RuleBroken, match="C has 0 MW free"):
        cast.cover(
            cast.file("2024-07-15", "2024-07-16", on="D", mw=60), "2024-07-15", "2024-07-16", C=1
        )


def test_it_is_never_backdated(cast):
    cast.accept(request(cast), now=pt("2024-07-15 17:10"))
    assert moves() == [("C", "07-15 17:10", "07-18 00:00", 100)]


def test_cancelling_releases_it_and_says_so(cast):
    outage = cast.accept(request(cast))
    cancel_outage(actor=cast.owner, now=NOW, outage=outage)

    assert moves() == []
    assert actions(outage)[-2:] == ["cancelled", "replacement_released"]
    for who in (cast.colleague, cast.coordinator):
        assert "is released: C" in who.user.notices.first().body


def test_shortening_releases_the_days_and_mw_no_longer_needed(cast):
    outage = cast.accept(request(cast, replacements={"D": 60, "C": 40}))
    cast.edit(outage, end="2024-07-16 01:00", mw=70)
    period = "07-15 00:00", "07-17 00:00"
    assert moves() == [("C", *period, 10), ("D", *period, 60)]


def test_an_early_return_keeps_it_to_the_end_of_that_day(cast):
    outage = cast.accept(request(cast))
    cast.finish(outage, "2024-07-16 09:00")
    assert moves() == [("C", "07-15 00:00", "07-17 00:00", 100)]


def test_another_unit_can_take_over_from_now_on(cast):
    outage = cast.accept(request(cast, mw=60))
    cast.start(outage, "2024-07-15 18:00")
    with pytest.raises(RuleBroken, match="has no replacement"):
        cast.edit(outage, replacements={"D": 59}, now=pt("2024-07-16 10:00"))
    cast.edit(outage, replacements={"D": 60}, now=pt("2024-07-16 10:00"))
    assert moves() == [
        ("C", "07-15 00:00", "07-16 10:00", 60),
        ("D", "07-16 10:00", "07-18 00:00", 60),
    ]


def test_a_change_moves_it_only_when_approved(cast):
    change = cast.change(cast.accept(request(cast)), start="2024-07-16", end="2024-07-20")
    assert moves() == [("C", "07-15 00:00", "07-18 00:00", 100)]
    cast.accept(change)
    assert moves() == [("C", "07-16 00:00", "07-20 00:00", 100)]


def test_a_change_must_bring_its_replacement(cast):
    outage = cast.accept(request(cast, mw=60, replacements={"D": 60}))
    with pytest.raises(RuleBroken) as refusal:
        cast.change(outage, mw=100)
    assert codes(refusal) == ["replaced"]
