"""Cover under the rules since July 2021. Sections are those of CAISO's manual."""

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from outages.platform.clock import HOUR, iso_text
from outages.platform.errors import RuleBroken
from outages.requests.capacity import resource_positions
from substitution import services
from substitution.finding.cheapest_cover import find_cover
from tests.support.cast import NOW, actions, codes, fresh, moves, pt, short
from tests.support.daily import covered, switch
from tests.support.settling import register, sell


def period(cover):
    return short(cover.start_at), short(cover.end_at)


@pytest.fixture
def march(present):
    return present.file("2025-03-14 10:00", "2025-03-20 12:00", now=pt("2025-03-13 09:00"))


@pytest.mark.parametrize(("at", "start"), [("07:59:59", "03-15 00:00"), ("08:00", "03-16 00:00")])
def test_manual_9_3_4_cover_for_15_march_is_approved_by_eight_on_the_14th(
    present, march, at, start
):
    cover = present.cover(march, "2025-03-15", "2025-03-18", now=pt("2025-03-13 12:00"))
    assert short(present.approve(cover, pt(f"2025-03-14 {at}")).start_at) == start
    assert moves() == [("C", start, "03-18 00:00", 100)]


def test_manual_9_3_4_real_time_at_three_runs_from_five_through_the_next_day(present, march):
    now = pt("2025-03-14 15:00")
    cover = present.cover(march, "2025-03-14 15:00", "2025-03-14 21:00", market="RT", now=now)
    assert period(cover) == ("03-14 17:00", "03-16 00:00")
    assert (cover.is_widened, short(cover.requested_end_at)) == (True, "03-14 21:00")


@pytest.mark.parametrize(("at", "start"), [("15:30", "03-14 17:00"), ("15:30:01", "03-14 18:00")])
def test_manual_9_3_4_real_time_is_approved_ninety_minutes_ahead(present, march, at, start):
    now = pt("2025-03-14 15:00")
    cover = present.cover(march, "2025-03-14 17:00", "2025-03-16", market="RT", now=now)
    assert short(present.approve(cover, pt(f"2025-03-14 {at}")).start_at) == start


def test_cover_that_misses_its_only_cut_off_cannot_be_approved(present):
    cover = present.cover(present.file(), "2024-07-12", "2024-07-13")
    with pytest.raises(RuleBroken) as refusal:
        present.approve(cover, pt("2024-07-11 08:00"))
    assert codes(refusal) == ["too_late"]


@pytest.mark.parametrize(
    ("outage_end", "now", "asked", "expected"),
    [
        ("08 23:00", "08 10:00", ("08 16:30", "08 21:00"), ("07-08 16:00", "07-08 21:00")),
        ("09 00:00", "08 10:00", ("08 16:00", "08 21:00"), ("07-08 16:00", "07-08 21:00")),
        ("09 00:01", "08 10:00", ("08 16:00", "08 21:00"), ("07-08 16:00", "07-10 00:00")),
        ("13 00:00", "08 23:59", ("09 00:00", "09 21:00"), ("07-09 02:00", "07-10 00:00")),
        ("13 00:00", "08 10:00", ("11 16:00", "11 21:00"), ("07-11 16:00", "07-13 00:00")),
    ],
)
def test_manual_9_3_6_1_the_minimum_of_real_time(present, outage_end, now, asked, expected):
    outage = present.file("2024-07-08", f"2024-07-{outage_end}")
    asked = (f"2024-07-{each}" for each in asked)
    cover = present.cover(outage, *asked, market="RT", now=pt(f"2024-07-{now}"))
    assert period(cover) == expected


def test_manual_9_3_6_1_day_ahead_is_whole_days_and_the_sc_is_told(present):
    outage = present.file("2024-07-08 18:00", "2024-07-10 03:00")
    form = {"market": "DA", "start": "2024-07-08T18:00", "end": "2024-07-09T20:00"}
    form[f"mw_{present.resource('C').pk}"] = 100
    page = present.browser("owner").post(f"/outages/{outage.pk}/cover/", form, follow=True)
    assert (
        "Day-ahead cover is for whole days, so it is widened: 8 Jul 2024, 00:00 to 10 Jul"
        in page.text
    )
    present.approve(outage.substitutions.get())
    assert moves() == [("C", "07-08 00:00", "07-10 00:00", 100)]
    with pytest.raises(RuleBroken) as refusal:
        present.cover(outage, "2024-07-10", "2024-07-11 00:01")
    assert codes(refusal) == ["within_outage"]


@pytest.mark.parametrize(("day", "hours"), [("2024-11-03", 25), ("2025-03-09", 23)])
def test_a_whole_day_goes_by_the_wall_clock(present, day, hours):
    outage = present.file(f"{day} 10:00", f"{day} 11:00")
    cover = present.cover(outage, f"{day} 10:00", f"{day} 11:00")
    assert cover.end_at - cover.start_at == hours * HOUR


def test_the_next_day_of_real_time_cover_is_in_force_as_far_as_it_is_needed(present):
    outage = present.file("2024-07-01 08:00", "2024-07-05", steps={"2024-07-02": 30})
    covered(present, outage, "2024-07-01 12:00", "2024-07-01 22:00", market="RT")
    assert moves() == [
        ("C", "07-01 12:00", "07-02 00:00", 100),
        ("C", "07-02 00:00", "07-03 00:00", 30),
    ]


def test_manual_9_3_6_1_free_mw_are_the_days_lowest_less_its_commitments(present):
    present.load("nqc", "resource_id,month,nqc_mw\nC,2024-07,90")
    sell(present, "C", 20)
    present.file("2024-07-01 01:00", "2024-07-01 02:00", on="C", mw=40)
    outage, hours = (
        present.file("2024-07-01", "2024-07-01 22:00"),
        ("2024-07-01 12:00", "2024-07-01 22:00"),
    )
    with pytest.raises(RuleBroken, match="C has 40 MW free, by the day,"):
        present.cover(outage, *hours, market="RT", C=41)
    assert present.cover(outage, *hours, market="RT", C=40).total_mw == 40
    assert present.cover(present.file(), C=70).total_mw == 70


def test_an_offer_must_be_free_by_the_day_too(present):
    present.file("2024-07-10 01:00", "2024-07-10 02:00", on="C", mw=40)
    with pytest.raises(RuleBroken, match="60 MW free"):
        present.offer("C", 61, start="2024-07-10 12:00", by=present.owner)


def category_by_day(cast, code, days):
    unit = cast.resource(code)
    return [
        resource_positions.position(
            unit, pt(f"2024-07-{day}"), pt(f"2024-07-{day + 1}"), flexible=True
        ).category
        for day in days
    ]


def test_manual_9_3_6_1_mw_in_two_categories_add_up_in_the_higher(present):
    register(present, "F", pmax_mw=150)
    header = "resource_id,start_date,end_date,system_mw,local_mw,flexible_mw,flexible_category,lse"
    rows = [f"F,2024-07-01,2024-07-31,0,0,{sale}" for sale in ("100,1,LSE1", "20,2,LSE2")]
    present.load("supply_plans", "\n".join([header, *rows]))
    held = resource_positions.position(
        present.resource("F"), pt("2024-07-10"), pt("2024-07-11"), flexible=True
    )
    assert (held.committed.highest_mw, held.category) == (120, 1)


def test_manual_9_3_6_1_overlapping_flexible_cover_takes_the_highest_category(present):
    register(present, "S", flexible_category=1)
    covers = []
    for code, category, first, last in (("F1", 2, 11, 13), ("F2", 1, 12, 14), ("F3", 1, 13, 16)):
        register(present, code, pmax_mw=10)
        sell(present, code, 0, 10, category)
        days = f"2024-07-{first}", f"2024-07-{last}"
        outage = present.file("2024-07-10", days[1], on=code, mw=10)
        days = ("2024-07-10", days[1]) if code == "F2" else days  # So that it has begun in time.
        covers.append(covered(present, outage, *days, product="flexible", S=10))
    assert category_by_day(present, "S", range(12, 16)) == [1, 1, 1, 1]

    services.ask_release(actor=present.owner, now=pt("2024-07-10 07:00"), substitution=covers[1])
    assert category_by_day(present, "S", range(11, 16)) == [2, 2, 1, 1, 1]


@pytest.mark.parametrize(
    ("asked_at", "agreed_at", "end"),
    [
        ("07:00", "07:59:59", "07-10 00:00"),
        ("07:00", "08:00", "07-11 00:00"),
        ("09:00", "09:30", "07-11 00:00"),
    ],
)
def test_manual_9_4_a_release_takes_effect_at_the_end_of_a_day(
    present, rival_spare, asked_at, agreed_at, end
):
    cover = present.cover(present.file(), "2024-07-08", RIVAL_S=50, C=50)
    present.approve(present.confirm(cover))
    details = {"substitution": cover, "resources": ["RIVAL_S"]}
    services.ask_release(actor=present.owner, now=pt(f"2024-07-09 {asked_at}"), **details)
    services.agree_release(actor=present.outsider, now=pt(f"2024-07-09 {agreed_at}"), **details)
    assert moves() == [("C", "07-08 00:00", "07-13 00:00", 50), ("RIVAL_S", "07-08 00:00", end, 50)]


def test_manual_9_4_only_cover_that_has_begun_can_be_released(present):
    cover = covered(present, present.file(), "2024-07-08", "2024-07-13")
    with pytest.raises(RuleBroken) as refusal:
        services.ask_release(actor=present.owner, now=pt("2024-07-07 23:59:59"), substitution=cover)
    assert codes(refusal) == ["not_begun"]
    assert (
        "Only cover that has begun" in present.browser("owner").get(cover.get_absolute_url()).text
    )
    asked = {"now": pt("2024-07-08"), "from_at": pt("2024-07-10 15:00")}
    services.ask_release(actor=present.owner, substitution=cover, **asked)
    assert moves() == [("C", "07-08 00:00", "07-11 00:00", 100)]


def test_manual_9_4_an_early_return_releases_no_cover_that_has_begun(present):
    outage = present.file()
    begun = covered(present, outage, "2024-07-08", "2024-07-11")
    covered(present, outage, "2024-07-11", "2024-07-13")
    present.finish(outage, "2024-07-08 12:00")
    assert moves() == [("C", "07-08 00:00", "07-11 00:00", 100)]
    assert "trimmed" not in actions(begun)


def test_cover_that_has_begun_still_ends_with_the_ra(present, clock):
    covered(present, present.file(), "2024-07-08", "2024-07-13")
    clock.move_to(pt("2024-07-09 12:00"))
    present.plans("A,2024-07-11,2024-07-31,40,0,LSE1")
    assert moves() == [
        ("C", "07-08 00:00", "07-11 00:00", 100),
        ("C", "07-11 00:00", "07-13 00:00", 40),
    ]


def test_cover_keeps_the_edition_that_received_it(cast):
    outage, hours = cast.file(), ("2024-07-08 16:00", "2024-07-08 21:00")
    before = cast.cover(outage, *hours, C=50)
    switch(cast, first_day="2024-07-02")
    after = cast.cover(outage, *hours, C=50, now=pt("2024-07-02"))
    for each in (before, after):
        cast.approve(each, pt("2024-07-07 07:00"))
    assert [(each.edition, *period(fresh(each))) for each in (before, after)] == [
        ("2015", "07-08 16:00", "07-08 21:00"),
        ("2021", "07-08 00:00", "07-09 00:00"),
    ]


def test_the_finder_takes_today_from_mw_that_are_free_tomorrow_too(present):
    present.file("2024-07-02 03:00", "2024-07-02 04:00", on="C", mw=70)
    outage = present.file("2024-07-01 08:00", "2024-07-04 10:00", mw=80)
    found = find_cover(outage, now=NOW)
    assert [
        (each.market, *period(each), {s.resource.code: s.mw for s in each.shares})
        for each in found.covers
    ] == [("RT", "07-01 11:00", "07-05 00:00", {"D": 60, "C": 20})]
    assert found.missing is None


_HOURS = st.integers(0, 96)


@pytest.mark.slow
@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    now=st.integers(0, 30),
    ends=st.tuples(_HOURS, _HOURS, _HOURS),
    mw=st.integers(1, 100),
    dip=_HOURS,
)
def test_whatever_the_finder_proposes_is_filed_and_approved_as_shown(present, now, ends, mw, dip):
    def at(hours):
        return iso_text(pt("2024-07-08 00:20") + hours * HOUR)

    first, step, last = (each + rank for rank, each in enumerate(sorted(ends)))
    with transaction.atomic():
        present.file(at(dip), at(dip + 2), on="C", mw=70)
        outage, now = present.file(at(first), at(last), steps={at(step): mw}), pt(at(now))
        found = find_cover(outage, now=now)
        filed = services.file_substitutions(
            actor=present.owner, now=now, outage=outage, covers=found.covers
        )
        approved = [present.approve(each, now) for each in filed]
        assert list(map(period, approved)) == list(map(period, found.covers))
        assert bool(find_cover(outage, now=now).missing) == bool(found.missing)
        assert found.missing or not find_cover(outage, now=now).covers
        transaction.set_rollback(True)
