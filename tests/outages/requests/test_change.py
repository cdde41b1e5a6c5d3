import pytest

from outages.platform.errors import Conflict, RuleBroken
from outages.requests import services
from outages.requests.judging.change_comparison import difference
from tests.support.cast import NOW, codes, fresh, pt, segments, short

APPROVED = [("07-15 00:00", "07-17 00:00", 50)]


@pytest.fixture
def outage(cast):
    return cast.accept(cast.request(mw=50))


@pytest.mark.parametrize(
    ("details", "after"),
    [
        ({"end": "2024-07-18"}, [("07-15 00:00", "07-18 00:00", 50)]),
        ({"mw": 51}, [("07-15 00:00", "07-17 00:00", 51)]),
        ({"start": "2024-07-22", "end": "2024-07-23"}, [("07-22 00:00", "07-23 00:00", 50)]),
    ],
    ids=["extending", "deepening", "rescheduling"],
)
def test_the_approved_version_stands_until_the_change_is_approved(cast, outage, details, after):
    with pytest.raises(Conflict) as refusal:
        cast.edit(outage, **details)
    assert codes(refusal) == ["needs_change_request"]

    change = cast.change(outage, **details)
    assert (fresh(outage).status, segments(outage)) == ("approved", APPROVED)
    cast.accept(change)
    assert (fresh(outage).status, segments(outage)) == ("approved", after)
    assert cast.inbox("owner")[-1] == f"{change} is approved"


def test_the_coordinator_sees_the_difference_even_afterwards(cast, outage):
    change = cast.accept(cast.change(outage, start="2024-07-16", end="2024-07-18", mw=70))
    assert [(short(s.start_at), s.approved_mw, s.asked_mw) for s in difference(fresh(change))] == [
        ("07-15 00:00", 50, 0),
        ("07-16 00:00", 50, 70),
        ("07-17 00:00", 0, 70),
    ]
    assert "+20 MW" in cast.browser("coordinator").get(change.get_absolute_url()).text


def test_a_denied_or_lapsed_change_leaves_the_outage_as_it_was(cast, outage):
    denied = cast.change(outage, mw=60)
    services.deny_change(actor=cast.coordinator, now=NOW, change=denied)
    lapsed = cast.change(outage, end="2024-07-18")
    for now, status in (("2024-07-16 23:59:59", "submitted"), ("2024-07-17", "lapsed")):
        services.follow_clock(now=pt(now))
        assert fresh(lapsed).status == status
    assert segments(outage) == APPROVED


def test_the_window_judges_only_what_is_added(cast, outage):
    now = pt("2024-07-09")
    with pytest.raises(RuleBroken, match=r"gives 6 days.*short_notice"):
        cast.change(outage, mw=60, now=now)
    assert cast.change(outage, end="2024-07-19", now=now).start_at == pt("2024-07-17")


def test_an_increase_under_other_terms_splits_off_and_is_settled_by_them(cast):
    outage = cast.accept(cast.request(kind="planned_maintenance", now=pt("2024-05-01")))
    now = pt("2024-07-12")
    with pytest.raises(RuleBroken) as refusal:
        cast.change(outage, end="2024-07-18", now=now)
    assert codes(refusal) == ["before_showing"]

    cast.accept(cast.change(outage, end="2024-07-18", kind="short_notice", now=now), now=now)

    added = outage.followers.get()
    assert (added.kind, added.status, added.link) == ("short_notice", "approved", "change")
    assert segments(outage) + segments(added) == [
        ("07-15 00:00", "07-17 00:00", 100),
        ("07-17 00:00", "07-18 00:00", 100),
    ]
    assert cast.lines()["A"][:2] == ("90.9091", "95.0000")


def test_a_late_change_cannot_excuse_short_notice_that_counts(cast):
    outage = cast.accept(cast.request("2024-07-08", "2024-07-10", kind="short_notice"))
    now = pt("2024-07-07")
    with pytest.raises(RuleBroken) as refusal:
        cast.change(outage, end="2024-07-11", now=now)
    assert codes(refusal) == ["immediate_repair"]

    cast.accept(cast.change(outage, end="2024-07-11", immediate_repair=True, now=now), now=now)
    assert cast.lines()["A"][:2] == ("95.4545", "90.4762")  # Two days count, of 21.


@pytest.mark.parametrize(
    ("kind", "start", "end", "longer", "broken"),
    [
        ("short_notice", "2024-07-05", "2024-07-10", "2024-07-10 01:00", "maximum_length"),
        ("off_peak", "2024-07-15 22:00", "2024-07-16 06:00", "2024-07-16 06:01", "off_peak"),
    ],
)
def test_a_change_cannot_outgrow_its_kind(cast, kind, start, end, longer, broken):
    with pytest.raises(RuleBroken) as refusal:
        cast.change(cast.accept(cast.request(start, end, kind=kind)), end=longer)
    assert codes(refusal) == [broken]


def test_moving_wholly_elsewhere_may_take_another_kind(cast, outage):
    cast.accept(cast.change(outage, start="2024-07-20", end="2024-07-21", kind="off_peak"))
    assert (fresh(outage).kind, outage.followers.exists()) == ("off_peak", False)


def test_one_change_waits_at_a_time_and_holds_the_outage_still(cast, outage):
    change = cast.change(outage, mw=60)
    for attempt in (lambda: cast.change(outage, mw=70), lambda: cast.edit(outage, mw=40)):
        with pytest.raises(Conflict, match="Withdraw it first"):
            attempt()
    services.withdraw_change(actor=cast.colleague, now=NOW, change=change)
    with pytest.raises(Conflict, match="Edit it"):
        cast.change(outage, mw=40)


def test_a_change_goes_with_its_outage(cast, outage):
    change = cast.change(outage, mw=60)
    services.cancel_outage(actor=cast.owner, now=NOW, outage=outage)
    assert fresh(change).status == "cancelled"


def test_a_rescheduling_cannot_erase_an_outage_that_has_since_begun(cast, outage):
    change = cast.change(outage, start="2024-07-22", end="2024-07-23")
    cast.start(outage, "2024-07-15")
    with pytest.raises(RuleBroken) as refusal:
        cast.accept(change, now=pt("2024-07-15 01:00"))
    assert codes(refusal) == ["under_way"]


def test_changes_and_requests_share_one_order_of_receipt(cast, outage):
    cast.change(outage, end="2024-07-18")
    later = cast.request("2024-07-17", "2024-07-18", on="RIVAL_B", now=pt("2024-07-02"))
    with pytest.raises(RuleBroken) as refusal:
        cast.accept(later, now=pt("2024-07-03"))
    assert codes(refusal) == ["order_of_receipt"]
