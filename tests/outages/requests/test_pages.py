import re

import pytest
from django.utils.html import escape, strip_tags

from outages.requests.models import Outage
from tests.support.cast import actions, fresh, pt, segments
from tests.support.pages import as_sent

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


@pytest.mark.parametrize(("year", "is_assumed"), [("2019", True), ("2024", False)])
def test_the_preview_says_when_the_exempt_natures_are_assumed(cast, year, is_assumed):
    period = {"start": f"{year}-07-08T00:00", "end": f"{year}-07-09T00:00"}
    typed = FORM | period | {"nature_of_work": "UNIT_TESTING"}
    page = cast.browser("owner").post("/outages/preview/", typed).text
    assert "Excused from RAAIM" in page
    assert ("natures is assumed" in page) == is_assumed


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
    assert [item.record for item in page.context["page"]] == [first, second]


def verdicts(page):
    """Each kind's text in the chooser, as the preview updates it."""
    found = re.findall(r'id="kind-(\w+)" hx-swap-oob="true">(.*?)\n</div>', page.text, re.S)
    return {kind: " ".join(strip_tags(html).split()) for kind, html in found}


def test_the_dates_alone_show_which_kinds_are_open_and_until_when(cast):
    typed = {"resource": "A", "start": "2024-07-20T00:00", "end": "2024-07-21T00:00"}
    shown = verdicts(cast.browser("owner").post("/outages/preview/", typed))
    assert shown["off_peak"] == "Suggested Excused File by 12 Jul 2024, 23:59 PT"
    assert shown["with_replacement"] == "Open Obligation moves File by 12 Jul 2024, 23:59 PT"
    assert shown["short_notice"] == "Closed Taken at most 7 days before the start; this is 19."
    assert "was due by 17 May 2024" in shown["planned_maintenance"]


def test_the_form_offers_the_kinds_of_the_edition_in_force(cast):
    cast.set_value("outage_edition", "2020")
    page = cast.browser("owner").get("/outages/new/")
    offered = re.findall(r'name="kind" value="(\w+)"', page.text)
    assert offered == ["forced", "planned", "opportunity", "urgent", "informational"]

    sent = FORM | {"kind": "informational", "curtailment_mw": ""}
    cast.browser("owner").post("/outages/new/", sent)
    assert Outage.objects.get().curtailment_mw == 0


def test_a_faulty_step_is_named_by_its_row_and_kept(cast):
    rows = {"steps_start": ["2024-07-09T00:00", "2024-07-10T00:00"], "steps_mw": ["20", ""]}
    page = cast.browser("owner").post("/outages/new/", FORM | rows)
    assert page.context["form"].errors == {
        "steps": ["Row 2, Then MW lost: This field is required."]
    }
    assert as_sent(page)["steps_start"] == [*rows["steps_start"], ""]


def test_replacements_typed_under_another_kind_are_left_out(cast):
    rows = {"replacements_resource": "C", "replacements_mw": "40"}
    cast.browser("owner").post("/outages/new/", FORM | rows)
    assert not Outage.objects.get().replacements.exists()


def test_a_draft_is_saved_then_mended_and_filed_in_one_go(cast):
    browser = cast.browser("owner")
    browser.post("/outages/new/", FORM | {"kind": "without_replacement", "draft": ""})
    draft = Outage.objects.get()
    url = f"/outages/{draft.pk}/edit/"
    browser.post(url, as_sent(browser.get(url), curtailment_mw="50", submit=""))
    assert (fresh(draft).status, fresh(draft).curtailment_mw) == ("draft", 40)

    browser.post(url, as_sent(browser.get(url), start="2024-07-10T00:00", submit=""))
    assert actions(draft) == ["drafted", "edited", "filed"]


def test_a_stale_form_is_refused_and_keeps_what_was_typed(cast):
    outage, browser = cast.file(), cast.browser("owner")
    url = f"/outages/{outage.pk}/edit/"
    typed = as_sent(browser.get(url), curtailment_mw="70")
    cast.edit(outage, mw=30, by=cast.colleague)

    page = browser.post(url, typed)
    assert "has changed since you opened it" in page.text
    assert as_sent(page)["curtailment_mw"] == ["70"]
    browser.post(url, as_sent(page))
    assert fresh(outage).curtailment_mw == 30


def test_editing_the_text_keeps_seconds_that_the_form_cannot_show(cast):
    outage, browser = cast.accept(cast.request("2024-07-15 00:00:30")), cast.browser("owner")
    url = f"/outages/{outage.pk}/edit/"
    browser.post(url, as_sent(browser.get(url), description="New words."))
    assert (fresh(outage).description, fresh(outage).start_at.second) == ("New words.", 30)


def test_a_denied_change_can_be_asked_for_again(cast):
    outage, browser = cast.accept(cast.request()), cast.browser("owner")
    change = cast.change(outage, end="2024-07-19")
    cast.browser("coordinator").post(change.get_absolute_url(), {"action": "deny"})
    assert "Ask again" in browser.get(change.get_absolute_url()).text

    url = f"/outages/{outage.pk}/edit/?again"
    browser.post(url, as_sent(browser.get(url)))
    assert outage.changes.get(status="submitted").schedule == change.schedule


def test_an_overrun_and_a_conversion_are_filed_from_prefilled_forms(cast, clock):
    outage = cast.start(cast.accept(cast.request(description="Work.")), "2024-07-15")
    clock.move_to(pt("2024-07-16"))
    browser = cast.browser("owner")
    for link, changes in (("overrun", {}), ("conversion", {"end": "2024-07-30T00:00"})):
        url = f"/outages/new/?follows={outage.pk}&link={link}"
        assert escape(url) in browser.get(outage.get_absolute_url()).text
        browser.post(url, as_sent(browser.get(url), **changes))
        outage = outage.followers.get(link=link)
    assert (outage.follows.start_at, outage.start_at) == (pt("2024-07-17"), pt("2024-07-24"))


def test_actual_times_are_reported_on_one_form(cast, clock):
    outage = cast.accept(cast.request())
    clock.move_to(pt("2024-07-15 08:00"))
    browser, url = cast.browser("owner"), f"/outages/{outage.pk}/times/"
    assert url in browser.get("/").text
    for status in ("out", "returned"):
        browser.post(url, as_sent(browser.get(url), None))
        assert fresh(outage).status == status
    assert segments(outage) == [("07-15 00:00", "07-15 08:00", 100)]


def test_an_outage_with_no_end_reads_well_everywhere(cast):
    outage, browser = cast.file("2024-07-01", None), cast.browser("owner")
    pages = [
        "/",
        "/outages/",
        "/outages/?export=csv",
        "/timeline/",
        outage.resource.get_absolute_url(),
    ]
    pages += [
        f"/outages/{outage.pk}/{page}" for page in ("", "edit/", "cover/", "explain/", "times/")
    ]
    for url in pages:
        page = browser.get(url)
        assert (page.status_code, re.findall(r"\b210[01]\b", strip_tags(page.text))) == (200, []), (
            url
        )


def test_an_sc_sees_its_own_earlier_request_behind_many_of_a_rivals(cast):
    for _ in range(7):
        cast.request(on="RIVAL_B", mw=1)
    earlier, later = cast.request(mw=1), cast.request(mw=2)
    assert cast.browser("owner").get(later.get_absolute_url()).context["ahead"] == [earlier]
