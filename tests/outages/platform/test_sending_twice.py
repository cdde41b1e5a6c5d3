"""A form that is sent twice, or after its session has ended. Chromium covers what is restored."""

from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

import pytest
from django.urls import reverse

from outages.requests.models import Outage
from substitution.offers.models import Offer
from tests.support.pages import as_sent

TRIP = {"resource": "A", "curtailment_mw": "40", "nature_of_work": "PLANT_TROUBLE"}
TRIP |= {"description": "It tripped."}
OFFER = {"resource": "C", "end": "2024-07-20T00:00", "mw": "10", "price_usd": "5"}
OFFER |= {"product": "generic"}


@pytest.fixture(autouse=True)
def _sessions_end(settings):
    settings.IDLE_MINUTES = 120


def test_a_plain_form_files_once_and_says_so(cast):
    browser, url = cast.browser("owner"), reverse("offer-new")
    refused = browser.post(url, as_sent(browser.get(url), None, **OFFER | {"mw": "101"}))
    sent = as_sent(refused, None, mw="10")
    first, second = (browser.post(url, sent, follow=True) for _ in range(2))
    assert (
        first.redirect_chain
        == second.redirect_chain
        == [(Offer.objects.get().get_absolute_url(), 302)]
    )
    assert ["already sent" in each.text for each in (first, second)] == [False, True]
    assert ["The offer is on the board." in each.text for each in (first, second)] == [True, False]

    browser.post(url, sent | {"resource": "D"})
    assert Offer.objects.count() == 2


def test_an_outage_filed_as_separate_is_not_asked_about_or_filed_again(cast):
    cast.file("2024-07-01 09:00", None, mw=40)
    browser = cast.browser("owner")
    sent = as_sent(browser.get("/outages/new/"), **TRIP)
    assert "Not filed yet." in browser.post("/outages/new/", sent).text
    address = browser.post("/outages/new/", sent | {"separate": ""}).url
    assert browser.post("/outages/new/", sent).url == address
    assert Outage.objects.count() == 2


@pytest.mark.parametrize(
    ("referer", "back_to"),
    [
        ("http://testserver/outages/new/?resource=A", "/outages/new/?resource=A"),
        ("http://other.invalid/page/", "/outages/new/"),
    ],
)
def test_an_ended_session_files_nothing_and_leads_back_to_the_form(cast, clock, referer, back_to):
    browser = cast.browser("owner")
    sent = as_sent(browser.get("/outages/new/"), **TRIP)
    clock.shift(timedelta(hours=3))
    url = browser.post("/outages/new/", sent, headers={"Referer": referer}).url
    assert parse_qs(urlsplit(url).query)["next"] == [back_to]
    assert "nothing was filed" in browser.get(url).text
    assert not Outage.objects.exists()


def test_a_preview_says_that_the_session_has_ended_and_leaves_the_page_alone(cast, clock):
    browser = cast.browser("owner")
    clock.shift(timedelta(hours=3))
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/outages/new/"}
    answer = browser.post(reverse("outage-preview"), TRIP, headers=headers)
    assert "HX-Redirect" not in answer.headers
    assert 'href="/sign-in/?next=%2Foutages%2Fnew%2F"' in answer.text
    listed = browser.get("/outages/", headers=headers)
    assert listed["HX-Redirect"] == "/sign-in/?next=%2Foutages%2Fnew%2F"


@pytest.mark.parametrize(("wanted", "url"), [("/outages/", "/outages/"), ("//other.invalid/", "/")])
def test_the_demos_one_click_leads_back_too(cast, client, settings, wanted, url):
    settings.DEMO = True
    assert client.post("/sign-in/demo/", {"username": "admin", "next": wanted}).url == url
