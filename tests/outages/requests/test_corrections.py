"""A runs out from 8 to 13 July, which costs $75,868.91. Unless a test says so, it is 10 July."""

from decimal import Decimal

import pytest
from django.urls import reverse

from outages.platform.errors import Conflict, RuleBroken
from outages.requests import services
from outages.requests.models import Correction, Outage
from tests.support.cast import actions, codes, fresh, pt, segments
from tests.support.settling import ALL_DAY, bid, charge

FIVE_DAYS, MIDWAY, AFTER = Decimal("75868.91"), pt("2024-07-10 12:00"), pt("2024-07-16 12:00")


@pytest.fixture
def outage(cast, clock):
    filed = cast.file()
    clock.move_to(MIDWAY)
    return filed


def patch(cast, outage, **body):
    body["version"] = fresh(outage).version
    url = f"/api/v1/outages/{outage.pk}/"
    return cast.api("owner").patch(url, body, content_type="application/json")


def test_new_mw_apply_from_now(cast, outage):
    answer = patch(cast, outage, curtailment_mw=40).json()

    assert segments(outage) == [
        ("07-08 00:00", "07-10 12:00", 100),
        ("07-10 12:00", "07-13 00:00", 40),
    ]
    assert (answer["waits"], len(answer["took_effect"])) == ([], 1)


def test_fewer_mw_from_the_start_wait_in_the_queue_with_their_dollars(cast, outage):
    (waits,) = patch(cast, outage, curtailment_mw=40, mw_from="start").json()["waits"]

    assert segments(outage) == [
        ("07-08 00:00", "07-10 11:00", 100),
        ("07-10 11:00", "07-13 00:00", 40),
    ]
    before, desk = charge(cast), cast.api("coordinator")
    (item,) = desk.get("/api/v1/queue/").json()["results"]
    assert (item["type"], item["id"]) == ("correction", waits["id"])

    assert cast.api("owner").post(f"/api/v1/corrections/{waits['id']}/approve/").status_code == 403
    assert desk.post(f"/api/v1/corrections/{waits['id']}/approve/").json()["status"] == "approved"
    assert segments(outage) == [("07-08 00:00", "07-13 00:00", 40)]
    assert Decimal(item["stake_usd"]) == before - charge(cast) == Decimal("24021.82")
    assert actions(Correction.objects.get()) == ["filed", "approved"]


@pytest.mark.parametrize(("minutes", "waiting"), [(60, 0), (61, 1)])
def test_time_elapses_after_an_hour(cast, outage, minutes, waiting):
    now = f"2024-07-10 13:{minutes - 60:02}"
    cast.finish(outage, "2024-07-10 12:00", now)
    assert Correction.objects.count() == waiting


def test_more_mw_in_elapsed_time_count_at_once(cast):
    outage = cast.edit(cast.file(mw=50), mw=100, now=AFTER)
    assert (charge(cast), outage.corrections.count()) == (FIVE_DAYS, 0)


def test_a_denial_needs_a_reason_and_leaves_the_record(cast, outage):
    cast.edit(outage, start="2024-07-10", now=AFTER)
    desk, url = cast.api("coordinator"), f"/api/v1/corrections/{Correction.objects.get().pk}/"

    assert desk.post(url + "deny/").status_code == 400
    assert desk.post(url + "deny/", {"reason": "The meter was at 0."}).json()["status"] == "denied"

    assert desk.post(url + "approve/").status_code == 409
    assert (charge(cast), cast.inbox("owner")[-1][-9:]) == (FIVE_DAYS, "is denied")


def test_asking_twice_files_once_and_a_contrary_edit_cancels_it(cast):
    outage = cast.file(mw=50)
    for _ in range(2):
        cast.edit(outage, mw=20, now=AFTER)
    assert [each.status for each in outage.corrections.all()] == ["submitted"]
    cast.edit(outage, mw=100, now=AFTER)
    assert [each.status for each in outage.corrections.all()] == ["cancelled"]


@pytest.mark.parametrize(("now", "is_late"), [("2024-07-15 23:59", False), ("2024-07-16", True)])
def test_a_recoding_is_due_five_business_days_after_the_report(cast, now, is_late):
    outage = cast.file(now=pt("2024-07-08"))
    cast.edit(outage, nature_of_work="UNIT_TESTING", now=pt(now))
    assert (outage.corrections.get().is_late, charge(cast)) == (is_late, FIVE_DAYS)
    if is_late:
        with pytest.raises(RuleBroken) as refusal:
            cast.correct(outage, AFTER, reason="")
        assert codes(refusal) == ["recode_in_time"]
    cast.correct(outage, AFTER)
    assert charge(cast) == 0


def test_a_withdrawal_ends_it_now_and_the_rest_waits(cast, outage):
    api, url = cast.api("owner"), f"/api/v1/outages/{outage.pk}/withdraw/"
    assert api.post(url).status_code == 400
    assert len(api.post(url, {"reason": "It was another unit."}).json()["waits"]) == 1
    assert segments(outage) == [("07-08 00:00", "07-10 11:00", 100)]
    assert (cast.correct(outage, MIDWAY).status, charge(cast)) == ("cancelled", 0)


def test_an_excuse_after_the_fact_does_not_forgive_missed_offers(cast):
    days = [f"2024-07-{day:02}" for day in range(8, 13)]
    for market in ("DA", "RT"):
        bid(cast, market, 0, days=days, hours=ALL_DAY)

    outage = cast.file(nature_of_work="UNIT_TESTING", now=AFTER)

    assert charge(cast) == FIVE_DAYS
    cast.correct(outage, AFTER)
    assert charge(cast) == 0


def test_an_excuse_after_the_fact_that_forgives_nothing_holds_at_once(cast):
    cast.file(nature_of_work="UNIT_TESTING", now=AFTER)
    assert (charge(cast), Correction.objects.count()) == (0, 0)


@pytest.mark.parametrize("is_charged", [True, False])
def test_excused_hours_that_are_taken_back_wait_if_they_would_ease_a_charge(cast, is_charged):
    excused = cast.file("2024-07-15", "2024-07-27", nature_of_work="UNIT_TESTING")
    if is_charged:
        cast.file()
    before = charge(cast)

    cast.edit(excused, end="2024-07-16", now=pt("2024-08-05"))

    assert (charge(cast), excused.corrections.count()) == (before, is_charged)
    assert before == (Decimal("86878.91") if is_charged else 0)


def test_an_overrun_that_has_elapsed_is_not_undone_by_a_new_return(cast):
    outage = cast.accept(cast.request("2024-07-15", "2024-07-17"))
    cast.finish(outage, "2024-07-24")
    before = charge(cast)

    cast.finish(outage, "2024-07-17", now="2024-08-05")

    assert charge(cast) == before > 0
    cast.correct(Outage.objects.get(link="overrun"), pt("2024-08-05"))
    assert charge(cast) == 0


def test_a_duplicate_is_withdrawn_at_once_and_its_cover_moves(cast):
    first, second = cast.file(mw=50), cast.file(mw=50)
    cover = cast.approve(cast.cover(second, C=20))
    assert cast.api("owner").get(f"/api/v1/outages/{second.pk}/").json()["waits"] == []

    services.cancel_outage(actor=cast.owner, now=AFTER, outage=second)

    assert (fresh(second).status, fresh(cover).outage) == ("cancelled", first)
    assert charge(cast) == Decimal("14473.15")
    with pytest.raises(Conflict, match="has begun"):
        services.cancel_outage(actor=cast.owner, now=AFTER, outage=first)


@pytest.mark.parametrize(
    "details", [{"mw": 60}, {"is_separate": True}, {"start": "2024-07-08 01:01"}], ids=str
)
def test_another_event_is_no_duplicate(cast, details):
    cast.file(mw=40)
    second = cast.file(**{"mw": 40} | details)
    before = charge(cast)
    services.withdraw_outage(actor=cast.owner, now=AFTER, outage=second, reason="Twice.")
    assert (charge(cast), second.corrections.count()) == (before, 1)


def test_an_scs_home_points_to_a_duplicate_and_not_to_cover_for_it(cast):
    first, second = cast.file(mw=30), cast.file(mw=30)
    home = cast.browser("owner").get("/").text
    assert f"Outage {second.pk} on A seems to repeat outage {first.pk}" in home
    assert [reverse("cover-find", args=[e.pk]) in home for e in (first, second)] == [True, False]


@pytest.mark.parametrize("is_excuse_edited", [True, False])
def test_an_excuse_received_at_the_same_instant_as_an_edit_comes_second(cast, is_excuse_edited):
    testing = {"nature_of_work": "UNIT_TESTING", "now": AFTER}
    if is_excuse_edited:
        excuse = cast.file("2024-07-06", "2024-07-07", **testing)
        cast.file(now=AFTER)
        cast.finish(excuse, "2024-07-13", now="2024-07-16 12:00")
    else:
        cast.edit(cast.file("2024-07-06", "2024-07-07", now=AFTER), end="2024-07-13", now=AFTER)
        cast.file(**testing)
    assert charge(cast) == FIVE_DAYS
