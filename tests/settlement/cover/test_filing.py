"""The cover plan through the API and its pages."""

import pytest

from substitution.models import Substitution
from tests.support.cast import actions
from tests.support.pages import as_sent
from tests.support.settling import register, sell

PLAN, PAGE = "/api/v1/cover-plan/", "/substitutions/plan/"


@pytest.fixture
def outage(cast):
    return cast.file()


def test_each_request_can_be_posted_as_it_comes(cast, outage):
    api = cast.api("owner")
    plan = api.get(PLAN, {"month": "2024-07"}).json()
    totals = [plan[f"{name}_usd"] for name in ("charge_before", "charge_after", "cost")]
    assert totals == ["75868.91", "0.00", "0.00"]
    (request,) = plan["requests"]
    assert api.post("/api/v1/substitutions/", request, "json").status_code == 201
    again = api.get(PLAN).json()
    assert (again["requests"], again["charge_now_usd"]) == ([], "75868.91")


def test_it_is_filed_once_and_audited_even_by_two_colleagues(cast, outage):
    body = {"digest": cast.api("owner").get(PLAN).json()["digest"]}
    first, second = (cast.api(who).post(PLAN, body, "json") for who in ("owner", "colleague"))
    assert (first.status_code, second.status_code) == (201, 409)
    assert "nothing was filed" in second.text
    assert actions(Substitution.objects.get(pk=first.json()["substitutions"][0]["id"])) == ["filed"]


def test_a_plan_that_has_changed_is_shown_again_and_not_filed(cast, outage):
    browser = cast.browser("owner")
    form = as_sent(browser.get(PAGE), "plan-2024-07")
    cast.edit(outage, end="2024-07-16")
    page = browser.post(PAGE, form)
    assert "The plan has changed since it was read" in page.text
    assert not Substitution.objects.exists()
    form = as_sent(page, "plan-2024-07")
    assert browser.post(PAGE, form).url == browser.post(PAGE, form).url
    assert Substitution.objects.count() == 1


def test_an_sc_sees_only_its_own_month(cast, outage):
    plan = cast.api("outsider").get(PLAN).json()
    assert (plan["requests"], plan["charge_before_usd"], plan["resources"]) == ([], "0.00", [])
    assert cast.api("outsider").get(PLAN, {"resource": "A"}).status_code in (400, 404)


def test_a_mistyped_month_is_named(cast):
    assert cast.api("owner").get(PLAN, {"month": "July"}).status_code == 400
    page = cast.browser("owner").get(PAGE, {"month": "2024-13"})
    assert "2024-13" in page.context["faults"][0]


def test_find_cover_leads_with_its_part_of_the_plan_and_files_only_that(cast, outage):
    register(cast, "E", pmax_mw=20)
    sell(cast, "E", 20)
    cast.file(on="E", mw=20)
    browser = cast.browser("owner")
    page = browser.get(f"/outages/{outage.pk}/cover/find/")
    assert page.text.index("Save $75,868.91 in July 2024") < page.text.index("Request full cover")
    browser.post(PAGE, as_sent(page, "plan-2024-07"))
    assert Substitution.objects.get().outage == outage


def test_over_a_holiday_weekend_no_primary_button_buys_a_rivals_mw(cast):
    for code, mw in (("C", 100), ("D", 60)):
        sell(cast, code, mw)
    register(cast, "R", sc="RIVAL")
    cast.offer("R", 100, price=100)
    outage = cast.file("2024-07-04", "2024-07-08 12:00")
    page = cast.browser("owner").get(f"/outages/{outage.pk}/cover/find/").text
    assert "No cover is worth buying" in page
    assert "<button>Request full cover" in page
    assert '<button class="primary"' not in page[page.index("<main") :]
