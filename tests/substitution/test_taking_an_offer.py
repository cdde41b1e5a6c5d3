"""In July 2024, each MW-day of a workday that is covered takes 94.5% of $200.18 off A's charge."""

import re

import pytest

from substitution.models import Substitution
from tests.support.cast import pt, short
from tests.support.daily import planned

pytestmark = pytest.mark.usefixtures("rival_spare")


def uses(cast, offer):
    return cast.api("owner").get(f"/api/v1/offers/{offer.pk}/uses/").json()["uses"]


def terms(use):
    asked = use["request"]
    mw = float(asked["substitutes"][0]["mw"])
    return asked["market"], asked["start"][5:16], asked["end"][5:16], mw


def test_each_use_is_priced_and_can_be_posted(cast):
    weekend, week = cast.file("2024-07-20", "2024-07-22"), cast.file()
    offer = cast.offer("RIVAL_S", 50, start="2024-07-10")
    first, second = uses(cast, offer)
    assert (first["request"]["outage"], second["request"]["outage"]) == (week.pk, weekend.pk)
    assert terms(first) == ("DA", "07-10T00:00", "07-13T00:00", 50)
    assert [(e["saving_usd"], e["cost_usd"], e["net_usd"]) for e in (first, second)] == [
        ("28375.77", "1500.00", "26875.77"),
        ("0.00", "1000.00", "-1000.00"),
    ]
    assert cast.api("owner").post("/api/v1/substitutions/", first["request"]).status_code == 201
    assert [each["request"]["outage"] for each in uses(cast, offer)] == [weekend.pk]
    page = cast.browser("owner").get(offer.get_absolute_url()).text
    assert ("Costs more than it saves" in page, "button primary" in page) == (True, False)


def test_it_takes_the_most_mwh_that_one_request_can(cast, clock):
    cast.file(mw=70, steps={"2024-07-09": 30, "2024-07-12": 5})
    offer = cast.offer("RIVAL_S", 60)
    assert terms(*uses(cast, offer)) == ("DA", "07-08T00:00", "07-12T00:00", 30)
    clock.move_to(pt("2024-07-10 09:00"))
    assert terms(*uses(cast, offer)) == ("RT", "07-10T11:00", "07-12T00:00", 30)


def test_from_the_board_to_a_form_that_is_filled_in(cast):
    cast.file("2024-07-08", None)  # Of its first seven days, only the five workdays pay.
    offer, browser = cast.offer("RIVAL_S", 50), cast.browser("owner")
    assert f"{offer.get_absolute_url()}#uses" in browser.get("/substitutions/board/").text
    link = re.search(r'href="([^"]+)" aria-label="Take', browser.get(offer.get_absolute_url()).text)
    page = browser.get(url := link[1].replace("&amp;", "&"))
    assert all(each in page.text for each in ("Cost of the cover", "$2,500.00", "$44,792.95"))

    typed = {each.name: each.value() for each in page.context["form"] if each.value()}
    typed |= {name: f"{typed[name]:%Y-%m-%dT%H:%M}" for name in ("start", "end")}
    assert browser.post(url, typed).status_code == 302
    filed = Substitution.objects.get()
    assert (short(filed.start_at), short(filed.end_at)) == ("07-08 00:00", "07-13 00:00")
    assert [(each.offer, each.mw) for each in filed.substitutes.all()] == [(offer, 50)]


def test_it_says_so_when_nothing_fits(cast):
    cast.plans("C,2024-07-01,2024-07-31,0,30,LSE1")
    local = cast.file(on="C")  # The offered unit is outside its area.
    offer, browser = cast.offer("RIVAL_S", 50), cast.browser("owner")
    assert uses(cast, offer) == []
    assert "You have no outage that this offer" in browser.get(offer.get_absolute_url()).text
    for number, why in ((offer.pk, "can cover none"), ("x", "is not on the board")):
        assert why in browser.get(f"/outages/{local.pk}/cover/?offer={number}").text


def test_a_long_outage_is_tried_before_a_deep_and_brief_one(cast, monkeypatch):
    monkeypatch.setattr("substitution.offers.uses.MOST_TRIED", 1)
    cast.file("2024-07-20 10:00", "2024-07-20 11:00")
    long = cast.file(mw=10)
    assert [each["request"]["outage"] for each in uses(cast, cast.offer("RIVAL_S", 50))] == [
        long.pk
    ]


def test_a_planned_outage_takes_whole_days_and_is_priced_as_approved(present):
    outage = planned(present, "2024-07-14 08:00", "2024-07-20")
    (use,) = uses(present, present.offer("RIVAL_S", 50))
    assert terms(use) == ("DA", "07-14T00:00", "07-20T00:00", 50)
    assert (use["is_duty"], use["saving_usd"], use["cost_usd"]) == (True, "47292.96", "3000.00")
    api = present.api("owner")

    def cover():
        return api.get(f"/api/v1/outages/costs/?id={outage.pk}").json()["results"][0]["cover"]

    assert cover() == "none"
    filed = api.post("/api/v1/substitutions/", use["request"]).json()
    assert cover() == "asked_for"
    present.approve(present.confirm(Substitution.objects.get(pk=filed["id"])))
    assert cover() == "part"
