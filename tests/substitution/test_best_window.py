import re
from html import unescape

import pytest

from outages.requests.models import Outage
from tests.support.pages import as_sent

JOB = {"resource": "A", "hours": 48, "first_day": "2024-07-01", "last_day": "2024-07-20"}


def ranked(cast, **changes):
    return cast.api("owner").get("/api/v1/outages/best-window/", JOB | changes).json()["results"]


def test_a_job_that_fits_a_weekend_goes_there_first(cast):
    slots = ranked(cast)
    assert [(each["start"][5:16], each["kinds"][0]) for each in slots[:3]] == [
        ("07-12T22:00", "off_peak"),
        ("07-13T06:00", "off_peak"),
        ("07-19T22:00", "off_peak"),
    ]
    worst = slots[-1]
    assert (worst["start"][5:16], worst["kinds"]) == ("07-08T06:00", ["short_notice", "forced"])
    assert (worst["replace_mw"], worst["charge_usd"]) == ("100.0000", "15814.36")


def test_days_with_no_ra_need_no_replacement_and_open_planned_maintenance(cast):
    cast.plans("A,2024-07-16,2024-07-19,0,0,LSE1")
    best = ranked(cast, hours=72)[0]
    assert (best["start"][5:16], best["kinds"][0], best["replace_mw"]) == (
        "07-16T06:00",
        "planned_maintenance",
        "0.0000",
    )


def test_each_slot_can_be_filed_as_its_first_kind_and_costs_what_was_said(cast):
    slots = ranked(cast, last_day="2024-07-10")
    for slot in slots:
        body = {
            "resource": "A",
            "kind": slot["kinds"][0],
            "start": slot["start"],
            "end": slot["end"],
        }
        body |= {"curtailment_mw": 100, "nature_of_work": "PLANT_MAINTENANCE", "description": ""}
        preview = cast.api("owner").post("/api/v1/outages/preview/", body).json()
        assert [each["kind"] for each in preview["kinds"] if each["is_open"]] == [
            "forced",
            *slot["kinds"][:-1],
        ]
        if slot["start"] >= "2024-07-05":  # Nearer, only repairs that cannot wait are excused.
            assert preview["price"]["after_usd"] == slot["charge_usd"]
    assert len(slots) == 10


def test_the_page_links_to_a_form_that_is_filled_in(cast):
    browser = cast.browser("owner")
    page = browser.get("/outages/best-window/", JOB | {"curtailment_mw": "40"})
    url = unescape(re.search(r'href="(/outages/new/\?[^"]+)"', page.text)[1])
    browser.post(url, as_sent(browser.get(url), description="Wash."))
    filed = Outage.objects.get()
    assert (filed.kind, filed.curtailment_mw, filed.start_at.day) == ("off_peak", 40, 13)


@pytest.mark.parametrize(
    ("changes", "status", "field"),
    [
        ({"last_day": "2024-10-01"}, 400, "last_day"),
        ({"first_day": "2024-06-01", "last_day": "2024-06-30"}, 400, "last_day"),
        ({"hours": 0}, 400, "hours"),
        ({"curtailment_mw": 101}, 400, "curtailment_mw"),
        ({"resource": "RIVAL_B"}, 404, "resource"),
    ],
)
def test_bad_input_is_refused_at_its_field(cast, changes, status, field):
    answer = cast.api("owner").get("/api/v1/outages/best-window/", JOB | changes)
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (status, field)
