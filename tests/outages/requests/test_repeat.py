"""Copying an outage, and filing and cancelling a daily or weekly series."""

from datetime import timedelta

import pytest

from outages.requests.models import Outage
from tests.support.cast import actions, segments
from tests.support.pages import as_sent

SERIES = "/api/v1/outages/series/"
DERATE = {"resource": "A", "kind": "suggested", "nature_of_work": "PLANT_TROUBLE"}
DERATE |= {"start": "2024-07-08T12:00", "end": "2024-07-08T22:00", "curtailment_mw": "100"}
DERATE |= {"description": "Hot inverters.", "repeat": "daily", "repeat_until": "2024-07-12"}


def periods():
    return [row for each in Outage.objects.order_by("pk") for row in segments(each)]


def test_the_form_files_a_series_and_its_page_cancels_what_is_to_come(cast, clock):
    browser = cast.browser("owner")
    sent = as_sent(browser.get("/outages/new/"), **DERATE | {"kind": ""})
    url = browser.post("/outages/new/", sent).url
    assert browser.post("/outages/new/", sent).url == url
    assert periods() == [(f"07-{day:02} 12:00", f"07-{day:02} 22:00", 100) for day in range(8, 13)]

    clock.shift(timedelta(days=8, hours=4))
    page = cast.browser("colleague").post(url, {"action": "cancel"}, follow=True).text
    assert "Cancelled 3 outages." in page
    trails = [actions(each) for each in Outage.objects.order_by("pk")]
    assert trails == [["filed"]] * 2 + [["filed", "cancelled"]] * 3


def test_a_series_is_priced_as_a_whole_as_the_statement_has_it(cast):
    api = cast.api("owner")
    one = api.post(
        "/api/v1/outages/preview/", {k: v for k, v in DERATE.items() if "repeat" not in k}
    )
    whole = api.post(f"{SERIES}preview/", DERATE).json()
    assert not Outage.objects.exists()
    assert api.post(SERIES, DERATE).status_code == 201
    assert len(whole["outages"]) == 5
    assert one.json()["price"]["after_usd"] == "0.00"
    assert whole["preview"]["price"]["after_usd"] == cast.lines()["A"][2] != "0.00"


def test_each_keeps_its_times_by_the_clock_when_the_clocks_change(cast):
    weekly = {"start": "2024-10-28T12:00", "end": "2024-10-28T16:00", "repeat": "weekly"}
    weekly |= {"steps": [{"start": "2024-10-28T14:00", "curtailment_mw": "5"}]}
    cast.api("owner").post(SERIES, DERATE | weekly | {"repeat_until": "2024-11-10"})
    assert periods()[2:] == [("11-04 12:00", "11-04 14:00", 100), ("11-04 14:00", "11-04 16:00", 5)]


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"end": None}, "end", "needs an end"),
        ({"end": "2024-07-12T22:00"}, "end", "still be out when the next starts"),
        ({"repeat_until": "2024-07-01"}, "repeat_until", "second would start on 9 Jul 2024"),
        ({"repeat_until": "9999-12-31"}, "repeat_until", "End it by 7 Sep 2024"),
        ({"mrid": "77"}, "mrid", "a series takes none"),
        ({"draft": True}, "draft", "cannot be a draft"),
        ({"kind": "short_notice"}, "start", "9 Jul 2024: "),
    ],
)
def test_a_refusal_names_its_cause_and_files_none(cast, changes, field, cause):
    (error,) = cast.api("owner").post(SERIES, DERATE | changes).json()["errors"]
    assert cause in error["message"]
    assert error["field"] == field
    assert not Outage.objects.exists()


def test_only_its_sc_files_lists_and_cancels_a_series(cast):
    api = cast.api("owner")
    assert cast.api("outsider").post(SERIES, DERATE).status_code == 404
    api.post(SERIES, DERATE)
    url = f"/api/v1/outages/{Outage.objects.latest('pk').pk}/series/"
    assert len(api.get(url).json()["results"]) == 5
    assert "Not for your role" in (
        cast.browser("coordinator").post(url.removeprefix("/api/v1"), {"action": "cancel"}).text
    )
    assert [api.post(f"{url}cancel/").status_code for _ in range(2)] == [200, 409]
    assert set(Outage.objects.values_list("status", flat=True)) == {"cancelled"}


def test_a_copy_moves_the_steps_and_takes_nothing_of_the_first_ones_receipt(cast):
    first = cast.accept(cast.request(steps={"2024-07-16": 30}, mrid="77"))
    url, api = f"/api/v1/outages/{first.pk}/copy/", cast.api("owner")
    copy = Outage.objects.get(pk=api.post(url, {"start": "2024-07-22T06:00"}).json()["id"])
    assert segments(copy) == [
        ("07-22 06:00", "07-23 06:00", 100),
        ("07-23 06:00", "07-24 06:00", 30),
    ]
    assert (copy.kind, copy.status, copy.any_mrid) == ("without_replacement", "submitted", None)
    too_late = {"start": "2024-07-02T06:00", "kind": "without_replacement"}
    assert api.post(url, too_late).status_code == 400


def test_the_form_opens_a_copy_on_the_first_free_day(cast):
    first = cast.file("2024-06-20 12:00", "2024-06-20 16:00", mw=30, description="Heat.")
    browser, url = cast.browser("owner"), f"/outages/new/?copy={first.pk}"
    browser.post(url, as_sent(browser.get(url)))
    assert periods()[1:] == [("07-01 12:00", "07-01 16:00", 30)]
    assert cast.browser("outsider").get(url).status_code == 404
