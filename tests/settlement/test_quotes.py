"""A preview's price is the later statement's, when nothing else changes."""

from decimal import Decimal

import pytest

from outages.requests.models import Change, Outage
from tests.support.cast import pt
from tests.support.pages import as_sent
from tests.support.settling import sell

URL = "/api/v1/outages/"
BODY = {
    "resource": "A",
    "kind": "forced",
    "nature_of_work": "PLANT_TROUBLE",
    "start": "2024-07-29T17:20:11",
    "end": "2024-08-06T18:00",
    "curtailment_mw": "77.123456",
    "description": "",
}


def assert_settled_as_quoted(cast, price, when):
    assert price["lines"]
    for line in price["lines"]:
        _, availability, charge, _ = cast.lines(line["month"])[line["resource"]]
        assert line[when] == {"availability_pct": availability, "charge_usd": charge}


@pytest.fixture(autouse=True)
def a_month_that_is_already_charged(cast):
    cast.file("2024-07-08", "2024-07-11")
    cast.file("2024-07-25", "2024-08-02", on="C", mw=90, nature_of_work="AMBIENT_DUE_TO_TEMP")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"end": None},
        {"nature_of_work": "UNIT_TESTING"},
        {"steps": [{"start": "2024-08-01T19:00", "curtailment_mw": 5}]},
        {"kind": "without_replacement"},
        {
            "kind": "with_replacement",
            "curtailment_mw": 60,
            "replacements": [{"resource": "D", "mw": 60}],
        },
        {"kind": "short_notice", "start": "2024-07-05", "end": "2024-07-06"},
        {
            "kind": "short_notice",
            "start": "2024-07-02",
            "end": "2024-07-06",
            "immediate_repair": True,
        },
    ],
    ids=str,
)
def test_filing(cast, changes):
    api = cast.api("owner")
    price = api.post(URL + "preview/", BODY | changes).json()["price"]
    assert_settled_as_quoted(cast, price, "before")
    outage = Outage.objects.get(pk=api.post(URL, BODY | changes).json()["id"])
    if outage.status == "submitted":
        cast.accept(outage)
    assert_settled_as_quoted(cast, price, "after")


@pytest.mark.parametrize(
    "changes", [{"curtailment_mw": 55}, {"end": "2024-07-18"}, {"end": "2024-07-25"}], ids=str
)
def test_revising_a_covered_outage(cast, changes):
    cast.plans("A,2024-07-01,2024-07-31,70,0,LSE1")
    outage, api = cast.file("2024-07-15", "2024-07-20"), cast.api("owner")
    cast.approve(cast.cover(outage, "2024-07-16", "2024-07-20", D=60))
    url, body = f"{URL}{outage.pk}/", {"version": 1, **changes}
    price = api.post(url + "preview/", body).json()["price"]
    api.patch(url, body)
    assert_settled_as_quoted(cast, price, "after")


@pytest.mark.parametrize("kind", ["without_replacement", "short_notice"])
def test_extending_an_outage_that_started_late(cast, clock, kind):
    outage = cast.start(cast.accept(cast.request("2024-07-12", "2024-07-23")), "2024-07-15")
    now = pt("2024-07-15" if kind == "without_replacement" else "2024-07-17")
    clock.move_to(now)
    api, url = cast.api("owner"), f"{URL}{outage.pk}/"
    body = {"version": outage.version, "end": "2024-07-25", "kind": kind}
    price = api.post(url + "preview/", body).json()["price"]
    api.post(url + "changes/", body)
    cast.accept(Change.objects.get(), now=now)
    assert_settled_as_quoted(cast, price, "after")


def test_cover_shows_the_charge_before_and_after_beside_its_cost(cast):
    cast.units("RIVAL_S,RIVAL,100")
    offer, browser = cast.offer("RIVAL_S", 100, "33.33"), cast.browser("owner")
    url = f"/outages/{Outage.objects.get(resource__code='A').pk}/cover/"
    typed = as_sent(browser.get(url), start="2024-07-09T00:00", **{f"offer_{offer.pk}": "100"})
    before = cast.lines()["A"][2]
    preview = browser.post(url + "preview/", typed).text

    assert (before, Decimal(before) - Decimal("6666.00")) == ("35832.55", Decimal("29166.55"))
    assert all(
        text in preview for text in ("$35,832.55", "$6,666.00", "$29,166.55", "not CAISO's figure")
    )
    assert "RIVAL_S</span>" not in preview.partition("Cost of the cover")[0]


def test_flexible_ra_is_priced_too(cast):
    sell(cast, "A", 100, 60)
    body = BODY | {"end": "2024-08-01"}
    lines = cast.api("owner").post(URL + "preview/", body).json()["price"]["lines"]
    cast.api("owner").post(URL, body)
    charges = [each.charge_usd for each in cast.settle().lines.filter(resource__code="A")]
    assert (len(charges), {Decimal(each["after"]["charge_usd"]) for each in lines}) == (
        2,
        set(charges),
    )


def test_a_month_that_cannot_be_priced_says_so(cast):
    body = BODY | {"start": "2012-06-01", "end": "2012-06-02"}
    price = cast.api("owner").post(URL + "preview/", body).json()["price"]
    assert (price["lines"], "scp" in price["notes"][0]) == ([], True)
