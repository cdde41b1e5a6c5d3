"""A desk with very many outages draws the list first, and counts its rows afterwards."""

import re
from html import unescape

import pytest

from outages.platform.web import long_lists
from outages.requests.pages.views import lists
from tests.support.pages import text_of


@pytest.fixture(autouse=True)
def many(cast, monkeypatch):
    monkeypatch.setattr(lists, "_COUNTED_AT_ONCE", 100)
    monkeypatch.setattr(long_lists, "_COUNTED_AHEAD", 10)
    day = "FORCED,PLANT_TROUBLE,2024-06-01,2024-06-02,1"
    cast.report(*(f"{n},{'A' if n < 120 else 'RIVAL_B'},{day}" for n in range(130)))


@pytest.mark.parametrize(
    ("who", "query", "count"),
    [("auditor", "", "130"), ("owner", "", "120"), ("auditor", "sc=OWN&sort=id", "120")],
)
def test_the_count_that_follows_is_of_the_readers_own_filtered_rows(cast, who, query, count):
    browser = cast.browser(who)
    page = browser.get(f"/outages/?{query}").text
    (link,) = re.findall(r'hx-get="([^"]+)" hx-trigger="load">at least 60<', page)
    assert ("Next" in page, browser.get(f"/outages/{unescape(link)}").text) == (True, count)


@pytest.mark.parametrize(
    ("query", "told"),
    [
        ("sc=RIVAL", "1 to 10 of 10"),
        ("page=2", "51 to 100 of at least 110"),
        ("page=3", "101 to 130 of 130"),
        (f"page={10**30}", "101 to 130 of 130"),
        ("page=x", "1 to 50 of at least 60"),
        ("page=0", "101 to 130 of 130"),
    ],
)
def test_every_page_can_be_reached(cast, query, told):
    assert told in text_of(cast.browser("auditor").get(f"/outages/?{query}").text)
