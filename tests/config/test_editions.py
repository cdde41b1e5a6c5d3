"""The page on which an admin switches the edition."""

import pytest

from config.desk.home.worklists import worklist
from outages.requests.rules.editions import edition_at
from tests.support.cast import NOW, fresh, pt
from tests.support.database import everything
from tests.support.pages import as_sent

URL, HINT = "/rules/editions/", "CAISO's present rules are available"


def hints(cast):
    return [each.url for each in worklist(cast.admin, NOW) if each.title == HINT]


def test_the_default_stays_until_an_admin_has_seen_the_effects_and_switched(cast):
    waiting, browser = cast.request(mw=70), cast.browser("admin")
    assert (edition_at(NOW).code, hints(cast)) == ("2015", [URL])
    sent, before = as_sent(browser.get(URL), "switch", effective_date="2024-07-03"), everything()

    shown = browser.post(URL, sent)
    assert everything() == before
    for text in (
        "Stays under “Draft rules of 2015”",
        "Planned, with up to 70 MW of substitutes, first due by 4 Jul 2024, 08:00 PT",
        "Plans for September 2024: corrections run to <strong>2 Aug 2024</strong>, and not to 21",
    ):
        assert text in shown.text
    assert "Plans for August" not in shown.text

    assert browser.post(URL, as_sent(shown, "switch")).status_code == 302
    assert [edition_at(pt(day)).code for day in ("2024-07-02 23:59", "2024-07-03")] == [
        "2015",
        "2021",
    ]
    assert (hints(cast), fresh(waiting).edition) == ([], "2015")


def test_people_see_titles_and_programs_codes(present):
    for url in ("/rules/", "/rules/outage_edition/", URL):
        assert "Rules since July 2021" in present.browser("owner").get(url).text
    listed = present.api("owner").get("/api/v1/editions/").json()["results"]
    assert [(each["code"], each["is_in_force"]) for each in listed] == [
        ("2015", False),
        ("2020", False),
        ("2021", True),
    ]
    assert listed[2]["kinds"] == ["forced", "off_peak", "short_notice", "planned"]


@pytest.mark.parametrize("edition", ["2020", "2021"])
def test_the_api_previews_each_open_request(cast, edition):
    draft = cast.request(draft=True)
    approved = cast.accept(cast.request("2024-07-22", "2024-07-23", mw=30))
    cast.request("2024-07-09", "2024-07-10")  # It starts before the switch.
    cast.cover(cast.file())
    query = f"?edition={edition}&effective_date=2024-07-10"
    found = cast.api("admin").get(f"/api/v1/editions/effects/{query}").json()
    assert [each["outage"] for each in found["requests"]] == [draft.pk, approved.pk]
    assert found["requests"][0]["stays"].endswith("needs another kind")
    expected = {"2020": "Opportunity", "2021": "Planned, with up to 30 MW of substitutes"}
    assert found["requests"][1]["if_received"].startswith(expected[edition])
    assert (found["substitution_count"], len(found["showings"])) == (1, 2 * (edition == "2021"))
