import pytest

from tests.support.cast import pt
from tests.support.pages import text_of


@pytest.fixture
def passed(cast):
    """One decision of each kind, and one in good order. Gives the request that was passed."""
    first, second = (cast.request(on=code, mw=10) for code in ("RIVAL_B", "A"))
    cast.accept(second, reason="Its crew is on site.")
    cast.accept(first)
    cast.prequalify("A", "C")
    outage, later = cast.file(now=pt("2024-07-08")), pt("2024-07-20")
    cast.edit(outage, nature_of_work="UNIT_TESTING", now=later)
    cast.correct(outage, later)
    return first


def listed(cast, query=""):
    return cast.api("auditor").get(f"/api/v1/exceptional-decisions/?{query}").json()["results"]


def test_each_has_its_check_its_reason_and_the_request_that_it_passed(cast, passed):
    late, failed, early = listed(cast)

    assert (late["kind"], late["check"]["code"]) == ("late_correction", "recode_in_time")
    assert (failed["kind"], failed["record_type"]) == ("failed_check", "prequalification")
    assert (early["kind"], early["person"]) == ("out_of_turn", "coordinator")
    assert early["reason"] == "Its crew is on site."
    assert early["passed"] == [{"type": "outage", "id": passed.pk}]


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("person=coordinator", 3),
        ("person=admin", 0),
        ("kind=out_of_turn", 1),
        ("first_day=2024-07-20", 1),
        ("last_day=2024-07-19", 2),
    ],
)
def test_the_page_its_export_and_the_api_share_their_filters(cast, passed, query, count):
    browser = cast.browser("auditor")
    assert len(listed(cast, query)) == count
    assert len(browser.get(f"/audit/decisions/?{query}").context["page"]) == count
    assert len(browser.get(f"/audit/decisions/?{query}&export=csv").text.splitlines()) == 1 + count


def test_an_auditor_reaches_it_from_home(cast, passed):
    browser = cast.browser("auditor")
    assert '<a class="button" href="/audit/decisions/"' in browser.get("/").text
    assert f"It passed {passed}" in text_of(browser.get("/audit/decisions/").text)


def test_the_sc_that_went_first_does_not_learn_whom_it_passed(cast, passed):
    own = cast.resource("A").outages.get(status="approved")
    assert "RIVAL_B" not in cast.browser("owner").get(own.get_absolute_url()).text
