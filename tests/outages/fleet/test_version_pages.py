"""A resource's versions, and the previews of what an admin's change would move."""

from html import unescape

import pytest
from django.utils.html import strip_tags

from outages.platform.accounts.models import Organisation
from outages.tariff.models import MarketValue
from tests.support.pages import as_sent

MINUS = "\N{MINUS SIGN}"


def words(page):
    return " ".join(unescape(strip_tags(page.text)).split())


def pmax(cast):
    return [each.pmax_mw for each in cast.resource("A").versions]


@pytest.fixture
def send(cast):
    """Sends a form of A as the admin. With `page`, that form again, as it was drawn."""
    browser, address = cast.browser("admin"), cast.resource("A").get_absolute_url()

    def send(page=None, path="edit/", **typed):
        drawn = page or browser.get(address + path)
        return browser.post(address + path, as_sent(drawn, None, **typed), follow=True)

    return send


def test_an_uprate_shows_its_dollars_and_is_then_saved(cast, send):
    cast.file()
    preview = send(extent="dated", effective_date="2024-07-11", pmax_mw="150")
    assert f"July 2024 {MINUS}$20,018.18" in words(preview)  # 50 MW x 2/22 x $4,404
    assert "Charges $55,850.73, were $75,868.91" in words(preview)
    assert pmax(cast) == [100]
    assert "11 Jul 2024 PMax (MW): 150, was 100" in words(send(preview))
    assert pmax(cast) == [100, 150]


def test_what_is_typed_after_the_preview_is_previewed_again(cast, send):
    cast.file()
    preview = send(extent="correction", pmax_mw="150")
    again = send(preview, pmax_mw="120")
    assert "Not saved yet" in words(again)
    assert pmax(cast) == [100]
    send(again)
    assert pmax(cast) == [120]


@pytest.mark.parametrize(
    ("typed", "fault"),
    [
        ({"pmax_mw": "150"}, "This field is required."),
        ({"extent": "dated", "pmax_mw": "150"}, "Give the day from which"),
        ({"extent": "correction", "effective_date": "2024-09-01"}, "A correction has no date."),
        ({"extent": "dated", "effective_date": "2024-09-01"}, "there is nothing to date"),
    ],
)
def test_a_careless_edit_saves_nothing(cast, send, typed, fault):
    assert fault in words(send(**typed))
    assert pmax(cast) == [100]


def test_the_versions_name_whatever_changed_and_one_can_be_removed(cast, send):
    page = send(extent="dated", effective_date="2024-12-01", bus="North 230", use_limited="on")
    assert "Bus: North 230, was none" in words(page)
    assert "Use-limited: yes, was no" in words(page)
    assert "The version is removed." in words(send(path="remove-version/?version=1"))
    assert pmax(cast) == [100]


def test_a_new_sc_starts_on_the_first_and_sees_only_its_own_versions(cast, send):
    sale = {"extent": "dated", "sc": Organisation.objects.get(code="RIVAL").pk}
    assert "on the first of a month" in words(send(effective_date="2024-08-15", **sale))
    preview = send(effective_date="2024-08-01", **sale)
    assert "Its line passes from OWN to RIVAL" in words(preview)
    assert "SC: RIVAL, was OWN" in words(send(preview))
    page = cast.browser("outsider").get(cast.resource("A").get_absolute_url())
    assert "1 Aug 2024 RIVAL, gas, PMax 100 MW" in words(page)
    assert "OWN" not in words(page)


def test_a_new_market_value_shows_its_dollars_first(cast):
    cast.file()
    browser, address = cast.browser("admin"), "/rules/soft_offer_cap/"
    typed = {"effective_date": "2024-07-01", "value": "14.68", "source": "A notice"}
    preview = browser.post(address, as_sent(browser.get(address), None, **typed))
    assert "Charges $151,737.82, were $75,868.91" in words(preview)
    assert not MarketValue.objects.exists()
    browser.post(address, as_sent(preview, None))
    assert MarketValue.objects.count() == 1
