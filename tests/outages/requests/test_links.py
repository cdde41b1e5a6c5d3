"""Conversion from forced to maintenance, and filing again."""

import pytest

from outages.platform.errors import NotFound, RuleBroken
from outages.requests.services import deny_outage
from tests.support.cast import NOW, codes, moves, segments
from tests.support.pages import as_sent


@pytest.fixture
def forced(cast):
    return cast.file("2024-07-01 08:30", None)


def test_the_forced_outage_ends_if_its_conversion_is_approved(cast, forced):
    cast.approve(cast.cover(forced, "2024-07-10", "2024-07-20"))
    conversion = cast.request("2024-07-15", "2024-08-01", follows=forced, link="conversion")
    assert segments(forced) == [("07-01 08:30", None, 100)]
    cast.accept(conversion)

    assert segments(forced) == [("07-01 08:30", "07-15 00:00", 100)]
    assert moves() == [("C", "07-10 00:00", "07-15 00:00", 100)]
    assert cast.lines()["A"][:2] == ("27.2727", "0.0000")  # Six workdays before its cover.


def test_it_goes_on_if_its_conversion_is_denied(cast, forced):
    conversion = cast.request(follows=forced, link="conversion")
    deny_outage(actor=cast.coordinator, now=NOW, outage=conversion)
    assert segments(forced) == [("07-01 08:30", None, 100)]
    assert f"{forced} goes on." in cast.owner.user.notices.first().body


def test_its_substitute_is_free_to_become_its_replacement(cast, forced):
    cast.approve(cast.cover(forced, "2024-07-10", "2024-07-20"))
    details = {"kind": "with_replacement", "replacements": {"C": 100}, "link": "conversion"}
    cast.accept(cast.request("2024-07-15 12:00", "2024-07-17", follows=forced, **details))
    assert moves() == [
        ("C", "07-10 00:00", "07-15 12:00", 100),
        ("C", "07-15 12:00", "07-17 00:00", 100),
    ]


@pytest.mark.parametrize(
    ("details", "broken"),
    [
        ({"start": "2024-07-05"}, ["minimum_notice"]),
        ({"start": "2024-07-05", "end": "2024-07-06", "kind": "short_notice"}, ["not_begun"]),
        ({"kind": "forced"}, ["conversion"]),
        ({"on": "C"}, ["link"]),
    ],
)
def test_a_conversion_is_a_new_request_under_the_usual_rules(cast, forced, details, broken):
    with pytest.raises(RuleBroken) as refusal:
        cast.request(follows=forced, link="conversion", **details)
    assert codes(refusal) == broken


def test_a_conversion_starts_during_a_forced_outage(cast):
    for earlier in (cast.file("2024-07-08", "2024-07-14"), cast.request()):
        with pytest.raises(RuleBroken) as refusal:
            cast.request(follows=earlier, link="conversion")
        assert codes(refusal) == ["conversion"]


def test_nothing_follows_a_rivals_outage(cast):
    with pytest.raises(NotFound):
        cast.request(follows=cast.file(on="RIVAL_B"), link="conversion")


def test_filing_again_starts_from_the_denied_request(cast):
    details = {"steps": {"2024-07-16": 40}, "replacements": {"C": 100}, "description": "Rotor."}
    denied = cast.request(kind="with_replacement", emergency_return_minutes=100, **details)
    with pytest.raises(RuleBroken, match="Change it instead"):
        cast.request(follows=denied, link="refiling")
    deny_outage(actor=cast.coordinator, now=NOW, outage=denied, reason="Try a week later.")

    browser = cast.browser("owner")
    url = f"/outages/new/?follows={denied.pk}&link=refiling"
    assert url.replace("&", "&amp;") in browser.get(denied.get_absolute_url()).text
    page = browser.get(url)
    assert "Try a week later." in page.text
    browser.post(url, as_sent(page))

    again = denied.followers.get()
    assert (again.status, again.link, again.kind) == ("submitted", "refiling", "with_replacement")
    assert (again.schedule, again.description) == (denied.schedule, "Rotor.")
    assert (again.emergency_return_minutes, again.replacements.get().mw) == (100, 100)
