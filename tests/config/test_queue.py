import re

import pytest

from outages.requests.services import hold_outage
from tests.support.cast import NOW, actions, fresh, pt
from tests.support.database import everything
from tests.support.pages import as_sent, text_of


@pytest.fixture
def waiting(cast):
    """In order of receipt."""
    late = cast.request("2024-08-25", "2024-08-26", now=pt("2024-06-28"))
    cover = cast.cover(cast.file(), now=pt("2024-06-29"))
    approved = cast.accept(cast.request("2024-07-20", "2024-07-21", kind="off_peak"))
    change = cast.change(approved, end="2024-07-22", now=pt("2024-06-30"))
    soon = cast.request("2024-07-02", "2024-07-03", on="RIVAL_B", kind="short_notice")
    hold_outage(actor=cast.coordinator, now=NOW, outage=late, reason="Wait.")
    return {"late": late, "cover": cover, "change": change, "soon": soon}


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("", "late cover change soon"),
        ("sort=deadline", "soon cover change late"),
        ("kind=substitution", "cover"),
        ("kind=off_peak", "change"),
        ("kind=change", "change"),
        ("status=on_hold", "late"),
        ("sc=RIVAL", "soon"),
        ("area=Fresno&q=unit+a", "late cover change"),
        ("within_days=1", "soon"),
        ("day=2024-07-12", "cover"),
    ],
)
def test_the_page_and_the_api_share_their_filters(cast, waiting, query, names):
    wanted = [waiting[name] for name in names.split()]
    page = cast.browser("coordinator").get(f"/queue/?{query}")
    results = cast.api("coordinator").get(f"/api/v1/queue/?{query}").json()["results"]
    exported = cast.browser("auditor").get(f"/queue/?{query}&export=csv").text

    assert [item.record for item in page.context["page"]] == wanted
    assert [(each["type"], each["id"]) for each in results] == [
        (each._meta.model_name, each.pk) for each in wanted
    ]
    assert len(exported.splitlines()) == 1 + len(wanted)


def test_a_mistyped_filter_is_named(cast):
    assert "Out on: Enter a valid date" in cast.browser("coordinator").get("/queue/?day=x").text
    assert cast.api("coordinator").get("/api/v1/queue/?day=x").json()["errors"][0]["field"] == "day"


def test_a_bulk_approval_checks_each_request_on_its_own(cast, waiting):
    chosen = [{"type": each._meta.model_name, "id": each.pk} for each in waiting.values()]
    body = {"action": "approve", "requests": [*chosen, {"type": "outage", "id": 999}]}
    results = cast.api("coordinator").post("/api/v1/queue/decide/", body).json()["results"]

    assert {(each["status"], *(error["code"] for error in each["errors"])) for each in results} == {
        ("on_hold", "earliest_approval"),
        ("approved",),
        ("submitted", "immediate_repair"),
        (None, "not_found"),
    }
    assert [actions(each)[-1] for each in waiting.values()] == [
        "held",
        "approved",
        "approved",
        "filed",
    ]


def test_they_are_taken_in_turn_and_each_sees_the_ones_before(cast):
    cast.require("2024-07", 200)
    first, second = (cast.request(on=code, mw=60) for code in ("RIVAL_B", "A"))
    sent = {"action": "approve", "requests": [f"outage:{each.pk}:1" for each in (second, first)]}
    page = cast.browser("coordinator").post("/queue/", sent)

    assert (fresh(first).status, fresh(second).status) == ("approved", "submitted")
    assert "1 request is approved." in page.text
    assert "short of RA on 2 days, by up to 20 MW" in page.text


def test_a_request_edited_since_the_page_was_drawn_is_left(cast):
    outage, browser = cast.request(mw=10), cast.browser("coordinator")
    assert f'value="outage:{outage.pk}:1"' in browser.get("/queue/").text
    cast.edit(outage, mw=100)
    page = browser.post("/queue/", {"action": "approve", "requests": f"outage:{outage.pk}:1"})
    assert ("has changed since" in page.text, fresh(outage).status) == (True, "submitted")


@pytest.mark.parametrize(("requests", "message"), [([], "Tick at least one"), ("x:1:", "Reload")])
def test_a_bad_selection_is_refused(cast, requests, message):
    sent = {"action": "deny", "requests": requests}
    assert message in cast.browser("coordinator").post("/queue/", sent).text


def test_it_shows_which_would_fail_and_which_need_a_reason(cast):
    cast.require("2024-07", 200)
    passes, overtakes = cast.request(mw=10), cast.request("2024-07-16", on="RIVAL_B", mw=10)
    fails = cast.request("2024-07-22", "2024-07-24", on="RIVAL_B", mw=200)
    outcomes = {passes.pk: "passes", overtakes.pk: "needs_reason", fails.pk: "fails"}
    browser = cast.browser("coordinator")

    told = cast.api("coordinator").get("/api/v1/queue/verdicts/").json()["results"]
    page = text_of(browser.get("/queue/?checked=1").text)

    assert {each["id"]: each["outcome"] for each in told} == outcomes
    assert re.findall("Passes|Needs a reason|Would fail", page) == [
        *("Passes", "Needs a reason", "Would fail")
    ]
    reviews = [browser.get(each.get_absolute_url()).text for each in (passes, overtakes)]
    assert ['class="needed"' in each for each in reviews] == [False, True]


def test_cover_is_decided_first(cast):
    outage = cast.request("2024-07-20", "2024-07-21", now=pt("2024-06-28"), on="RIVAL_B")
    cover = cast.cover(cast.file())
    chosen = [{"type": each._meta.model_name, "id": each.pk} for each in (outage, cover)]
    body = {"action": "approve", "requests": chosen}
    results = cast.api("coordinator").post("/api/v1/queue/decide/", body).json()["results"]
    assert [each["type"] for each in results] == ["substitution", "outage"]


@pytest.fixture
def in_line(cast):
    return [cast.request(on=code, mw=10) for code in ("RIVAL_B", "A")]


def test_a_request_that_goes_out_of_turn_is_named_before_anything_is_decided(cast, in_line):
    (first, second), cover = in_line, cast.cover(cast.file())
    browser, ticked = (
        cast.browser("coordinator"),
        [f"outage:{second.pk}:1", f"substitution:{cover.pk}:"],
    )
    before = everything()

    asking = browser.post("/queue/", {"action": "approve", "requests": ticked, "reason": "Urgent."})

    assert everything() == before
    assert f"It would pass {first}" in text_of(asking.text)
    unexplained = browser.post("/queue/", as_sent(asking, None, action="approve", reason=""))
    assert ("Say why they go first." in unexplained.text, everything()) == (True, before)
    browser.post("/queue/", as_sent(asking, None, action="approve"))
    assert [fresh(each).status for each in (*in_line, cover)] == ["submitted", *["approved"] * 2]


def test_the_api_can_rehearse_a_bulk_decision(cast, in_line):
    api, (first, second) = cast.api("coordinator"), in_line
    body = {"action": "approve", "requests": [{"type": "outage", "id": second.pk}]}
    (told,) = api.post("/api/v1/queue/preview/", body).json()["results"]
    assert (told["status"], told["passes"]) == ("approved", [{"type": "outage", "id": first.pk}])
    assert (fresh(second).status, actions(second)) == ("submitted", ["filed"])
