"""Actual times, and overruns. The outage is approved for 15 and 16 July."""

import pytest

from outages.platform.audit.selectors import history_of
from outages.platform.errors import Conflict, RuleBroken
from outages.requests.models import Outage
from outages.requests.services import cancel_outage, follow_clock
from tests.support.cast import codes, fresh, moves, pt, segments
from tests.support.database import everything


@pytest.fixture
def outage(cast):
    return cast.accept(cast.request(steps={"2024-07-16": 60}))


@pytest.fixture
def out(cast, outage):
    return cast.start(outage, "2024-07-15")


def test_actual_times_replace_the_scheduled_ones_and_can_be_corrected(cast, outage):
    cast.start(outage, "2024-07-16 03:00")
    assert segments(outage) == [("07-16 03:00", "07-17 00:00", 60)]
    cast.start(outage, "2024-07-15 21:00", now="2024-07-16 04:00")
    assert history_of(outage).first().flagged
    cast.finish(outage, "2024-07-16 16:00")

    assert segments(outage) == [
        ("07-15 21:00", "07-16 00:00", 100),
        ("07-16 00:00", "07-16 16:00", 60),
    ]
    assert fresh(outage).schedule.period == (pt("2024-07-15"), pt("2024-07-17"))
    assert cast.lines()["A"][:2] == ("100.0000", "100.0000")


@pytest.mark.parametrize(
    ("report", "at", "now", "message"),
    [
        ("start", "2024-07-14 23:59", "2024-07-15", "approved from"),
        ("start", "2024-07-15 01:00", "2024-07-15", "future"),
        ("start", "2024-07-17", "2024-07-17", "before the scheduled end"),
        ("finish", "2024-07-16", "2024-07-15 23:00", "future"),
        ("finish", "2024-07-15", "2024-07-16", "after the start"),
    ],
)
def test_an_impossible_time_is_refused(cast, outage, report, at, now, message):
    with pytest.raises(RuleBroken, match=message):
        getattr(cast, report)(outage, at, now=now)


def test_a_forced_outage_may_begin_earlier_and_end_later_than_reported(cast):
    forced = cast.file()
    cast.start(forced, "2024-07-07")
    cast.finish(forced, "2024-07-14")
    assert (segments(forced), forced.followers.count()) == (
        [("07-07 00:00", "07-14 00:00", 100)],
        0,
    )


def test_an_early_return_releases_cover(cast):
    forced = cast.file()
    cast.approve(cast.cover(forced))
    cast.finish(forced, "2024-07-11 12:00")
    assert moves() == [("C", "07-10 00:00", "07-11 12:00", 100)]


def test_a_late_return_continues_as_a_linked_forced_outage_that_counts(cast, out):
    cast.finish(out, "2024-07-18")
    overrun = out.followers.get()

    assert (overrun.kind, overrun.link, overrun.status) == ("forced", "overrun", "returned")
    assert segments(overrun) == [("07-17 00:00", "07-18 00:00", 60)]
    assert fresh(out).end_at == pt("2024-07-17")
    assert cast.lines()["A"][:2] == ("92.7273", "97.0588")  # 60 of 2,040 MW-days.


@pytest.mark.parametrize(
    ("kind", "start", "end"),
    [
        ("off_peak", "2024-07-15 22:00", "2024-07-16 06:00"),
        ("short_notice", "2024-07-03", "2024-07-04"),
    ],
)
def test_an_overrun_counts_even_with_an_exempt_nature(cast, kind, start, end):
    details = {"kind": kind, "nature_of_work": "UNIT_TESTING", "immediate_repair": True}
    outage = cast.accept(cast.request(start, end, **details))
    cast.finish(outage, "2024-07-17")
    assert float(cast.lines()["A"][1]) < 100


def test_silence_becomes_an_overrun_after_an_hour_and_only_once(cast, out):
    follow_clock(now=pt("2024-07-17 01:00"))
    assert not out.followers.exists()
    follow_clock(now=pt("2024-07-17 01:00:01"))
    before = everything()
    follow_clock(now=pt("2024-07-17 01:01"))

    assert everything() == before
    assert (fresh(out).status, segments(out.followers.get())) == (
        "returned",
        [("07-17 00:00", None, 60)],
    )
    assert "is the overrun" in cast.inbox("owner")[-1]
    assert "is the overrun" in cast.inbox("coordinator")[-1]


def test_the_return_of_an_overrun_can_be_reported_on_the_first_outage(cast, out):
    follow_clock(now=pt("2024-07-17 02:00"))
    cast.finish(out, "2024-07-17 09:00")
    assert segments(out.followers.get()) == [("07-17 00:00", "07-17 09:00", 60)]


def test_a_unit_that_was_back_in_time_has_its_overrun_cancelled_by_a_correction(cast, out):
    follow_clock(now=pt("2024-07-17 02:00"))
    overrun = out.followers.get()
    with pytest.raises(RuleBroken, match=f"report that on {out}"):
        cast.finish(overrun, "2024-07-16 23:00", now="2024-07-18")
    cast.finish(out, "2024-07-16 23:00", now="2024-07-18")

    assert segments(overrun) == [("07-17 00:00", "07-17 23:00", 60)]
    assert history_of(overrun).get(action="shortened").flagged
    assert cast.correct(overrun, pt("2024-07-18")).status == "cancelled"
    assert cast.lines()["A"][1] == "100.0000"


def test_an_overrun_can_be_filed_ahead_and_takes_over_at_the_end(cast, out):
    def file(start):
        return cast.file(start, "2024-07-19", follows=out, link="overrun", now=pt("2024-07-16"))

    with pytest.raises(RuleBroken, match="where the approval ends"):
        file("2024-07-18")
    overrun = file("2024-07-17")
    with pytest.raises(RuleBroken, match="already continues"):
        file("2024-07-17")
    follow_clock(now=pt("2024-07-17"))

    assert [each.status for each in Outage.objects.order_by("pk")] == ["returned", "out"]
    with pytest.raises(RuleBroken) as refusal:
        cast.edit(overrun, start="2024-07-18", now=pt("2024-07-17"))
    assert codes(refusal) == ["overrun"]


def test_an_approved_extension_is_no_overrun(cast, out):
    now = pt("2024-07-15 12:00")
    details = {"kind": "short_notice", "immediate_repair": True, "now": now}
    cast.accept(cast.change(out, end="2024-07-18", **details), now=now)
    follow_clock(now=pt("2024-07-17 12:00"))

    assert [each.link for each in out.followers.all()] == ["change"]
    with pytest.raises(Conflict, match="Report the return there"):
        cast.finish(out, "2024-07-17 12:00")


def test_cancelling_an_outage_cancels_its_overrun(cast, out):
    cast.finish(out, "2024-07-18")
    cancel_outage(actor=cast.coordinator, now=pt("2024-07-19"), outage=out, reason="Wrong unit.")
    assert {each.status for each in Outage.objects.all()} == {"cancelled"}


def test_what_has_happened_cannot_be_edited_away(cast, out):
    with pytest.raises(RuleBroken) as refusal:
        cast.edit(out, mw=10, now=pt("2024-07-15 12:00"))
    assert codes(refusal) == ["under_way"]
