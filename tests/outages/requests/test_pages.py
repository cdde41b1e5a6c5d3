from outages.requests.models import Outage

FORM = {
    "key": "one-page-view",
    "resource": "a",
    "kind": "forced",
    "start": "2024-07-08T00:00",
    "end": "2024-07-13T00:00",
    "curtailment_mw": "40",
    "nature_of_work": "PLANT_TROUBLE",
    "description": "=cmd <b>leak</b>",
}


def test_a_form_sent_twice_files_once(cast):
    browser = cast.browser("owner")
    first, second = (browser.post("/outages/new/", FORM) for _ in range(2))
    assert first.url == second.url == Outage.objects.get().get_absolute_url()


def test_a_refused_form_keeps_what_was_typed_and_marks_the_field(cast):
    page = cast.browser("owner").post("/outages/new/", FORM | {"curtailment_mw": "140"})
    assert list(page.context["form"].errors) == ["curtailment_mw"]
    assert "at most the PMax of 100 MW" in page.text
    assert "&lt;b&gt;leak" in page.text


def test_what_users_type_stays_text(cast):
    browser = cast.browser("owner")
    assert "<b>leak" not in browser.post("/outages/new/", FORM, follow=True).text
    cast.browser("coordinator").post(
        Outage.objects.get().get_absolute_url(), {"action": "cancel", "reason": "=1+1"}
    )
    assert ",'=1+1" in cast.browser("auditor").get("/audit/?export=csv").text


def test_the_preview_says_that_the_exempt_natures_are_assumed(cast):
    page = cast.browser("owner").post(
        "/outages/preview/", FORM | {"nature_of_work": "UNIT_TESTING"}
    )
    assert "Excused from RAAIM" in page.text
    assert "is assumed" in page.text


def test_a_decision_that_comes_second_is_told_why(cast):
    url, browser = cast.request().get_absolute_url(), cast.browser("coordinator")
    assert browser.post(url, {"action": "deny"}).url == "/queue/"
    assert (
        "is denied, so it cannot be approved now" in browser.post(url, {"action": "approve"}).text
    )


def test_the_queue_is_in_order_of_receipt(cast):
    first, second = cast.request("2024-07-25", "2024-07-26"), cast.request(on="RIVAL_B")
    cast.file()
    page = cast.browser("coordinator").get("/queue/")
    assert [outage for outage, _ in page.context["outages"]] == [first, second]
