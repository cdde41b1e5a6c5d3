import pytest

from outages.platform.audit.selectors import history_of
from outages.platform.errors import Conflict, RuleBroken
from outages.requests.models import Outage
from outages.requests.services import approve_outage, follow_clock, hold_outage
from tests.support.cast import NOW, actions, codes, fresh, moves, pt, segments
from tests.support.database import everything

LATER = pt("2024-07-05")


def test_a_stale_version_is_refused_and_not_overwritten(cast):
    outage = cast.request()
    cast.edit(outage, mw=60, by=cast.colleague)
    before = everything()
    with pytest.raises(Conflict) as refusal:
        cast.edit(outage, mw=80, version=1)
    assert (codes(refusal), everything()) == (["stale_version"], before)


def test_a_coordinator_cannot_approve_a_version_that_they_did_not_see(cast):
    outage = cast.request(mw=10)
    cast.edit(outage, mw=100)
    with pytest.raises(Conflict, match="version 1, and this is version 2"):
        approve_outage(actor=cast.coordinator, now=NOW, outage=outage, version=1)


def test_an_edit_that_changes_nothing_writes_nothing(cast):
    outage, before = cast.file(), everything()
    cast.edit(outage, steps={"2024-07-10": 100})
    assert everything() == before


def test_a_waiting_request_keeps_its_place_unless_it_grows(cast):
    outage = cast.request()
    hold_outage(actor=cast.coordinator, now=NOW, outage=outage, reason="Wait.")
    smaller = cast.edit(outage, mw=50, now=LATER)
    assert (smaller.status, smaller.received_at) == ("on_hold", NOW)
    larger = cast.edit(outage, mw=51, now=LATER)
    assert (larger.status, larger.received_at) == ("submitted", LATER)
    with pytest.raises(RuleBroken) as refusal:
        cast.edit(outage, mw=52, now=pt("2024-07-08"))
    assert codes(refusal) == ["minimum_notice"]


def test_starting_later_can_take_short_notice_out_of_the_excused_band(cast):
    outage = cast.request("2024-07-04", "2024-07-08", kind="short_notice", immediate_repair=True)
    assert outage.excused_by_notice
    assert not cast.edit(outage, start="2024-07-05").excused_by_notice


@pytest.mark.parametrize(("old", "new"), [("forced", "short_notice"), ("short_notice", "forced")])
def test_a_report_and_a_request_do_not_turn_into_each_other(cast, old, new):
    with pytest.raises(RuleBroken) as refusal:
        cast.edit(cast.file("2024-07-08", "2024-07-09", kind=old), kind=new)
    assert codes(refusal) == ["kind"]


def test_an_approved_outage_shrinks_at_once_and_the_coordinators_hear(cast):
    outage = cast.edit(cast.accept(cast.request()), end="2024-07-16")
    assert (outage.status, segments(outage)) == ("approved", [("07-15 00:00", "07-16 00:00", 100)])
    assert cast.inbox("coordinator") == [f"{outage} now takes less"]
    assert history_of(outage).first().after["schedule"] == (
        "2024-07-15T00:00:00-07:00 to 2024-07-16T00:00:00-07:00: 100 MW"
    )


@pytest.mark.parametrize("details", [{"kind": "off_peak"}, {"nature_of_work": "UNIT_TESTING"}])
def test_what_was_approved_keeps_its_kind_and_nature(cast, details):
    with pytest.raises(RuleBroken) as refusal:
        cast.edit(cast.accept(cast.request()), **details)
    assert codes(refusal) == list(details)


@pytest.mark.parametrize(
    ("details", "now", "flags"),
    [
        ({"end": "2024-07-14"}, "2024-07-12 20:00", []),
        ({"end": "2024-07-14"}, "2024-07-12 20:00:01", ["extension_notice"]),
        ({"end": None}, "2024-07-13 02:00", ["restatement", "extension_notice"]),
        ({"end": "2024-07-10"}, "2024-07-10 01:00", []),
        ({"end": "2024-07-10"}, "2024-07-10 01:00:01", ["restatement"]),
        ({"nature_of_work": "UNIT_TESTING"}, "2024-07-10", ["restatement"]),
        ({"description": "More is known."}, "2024-07-20", []),
    ],
)
def test_a_forced_outage_is_revised_at_once_and_late_news_is_flagged(cast, details, now, flags):
    outage = cast.file()
    follow_clock(now=pt(now))
    entry = history_of(cast.edit(outage, now=pt(now), **details)).get(action="revised")
    assert [check["code"] for check in entry.checks if not check["passed"]] == flags


def test_shortening_a_forced_outage_cuts_its_cover_and_tells_the_sc(cast):
    outage = cast.file()
    early = cast.approve(cast.cover(outage, "2024-07-08", "2024-07-12", C=60))
    late = cast.approve(cast.cover(outage, "2024-07-11", "2024-07-13", D=40))
    waiting = cast.cover(outage, "2024-07-09", "2024-07-11", D=40)

    cast.edit(outage, end="2024-07-10", steps={"2024-07-09": 25})

    assert moves() == [
        ("C", "07-08 00:00", "07-09 00:00", 60),
        ("C", "07-09 00:00", "07-10 00:00", 25),
    ]
    assert [(each.status, each.end_at.day) for each in map(fresh, (early, late, waiting))] == [
        ("approved", 12),
        ("approved", 13),
        ("submitted", 10),
    ]
    assert actions(early)[-1] == "trimmed"
    assert cast.inbox("colleague")[-2:] == [f"{early} is cut back", f"{late} is cut back"]


def test_cover_of_another_outage_goes_when_unsold_mw_absorb_it(cast):
    cast.plans("A,2024-07-01,2024-07-31,60,0,LSE1")
    one, other = cast.file(mw=40), cast.file(mw=40)
    cast.approve(cast.cover(other, C=40))
    cast.edit(one, mw=15)
    assert moves() == [("C", "07-10 00:00", "07-13 00:00", 15)]


def test_a_restated_row_cuts_cover_too(cast):
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-07-08,2024-07-13,100")
    cast.approve(cast.cover(Outage.objects.get()))
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-07-08,2024-07-11,100")
    assert moves() == [("C", "07-10 00:00", "07-11 00:00", 100)]


def test_loaded_history_cannot_be_edited_or_timed(cast):
    cast.report("1,A,PLANNED,PLANT_MAINTENANCE,2024-07-08,2024-07-13,100")
    outage = Outage.objects.get()
    with pytest.raises(Conflict, match="history"):
        cast.edit(outage, mw=1)
    with pytest.raises(Conflict, match="history"):
        cast.finish(outage, "2024-07-10")
