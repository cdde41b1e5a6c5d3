"""The kinds of the rules since July 2021, and requests across a switch."""

import pytest

from outages.platform.errors import RuleBroken
from outages.requests import services
from outages.requests.models import Outage
from outages.requests.rules.editions import EDITIONS
from outages.requests.rules.kinds import kinds_of
from outages.tariff.formats import EDITION_TITLES
from tests.support.cast import REPORT_HEADER, codes, fresh, pt, short
from tests.support.daily import covered, due, planned, status_at, switch
from tests.support.pages import as_sent
from tests.support.settling import charge, register, sell
from tests.support.uploads import confirm, send

BODY = {
    "resource": "A",
    "kind": "planned",
    "nature_of_work": "PLANT_MAINTENANCE",
    "start": "2024-07-30T07:00",
    "end": "2024-08-02T16:00",
    "curtailment_mw": "60",
    "description": "Work.",
}


def test_each_edition_times_all_of_its_kinds():
    assert list(EDITIONS) == list(EDITION_TITLES)
    for code, edition in EDITIONS.items():
        assert list(edition.kinds) == list(edition.timings) == list(kinds_of(code))


@pytest.mark.parametrize("kind", ["planned", "off_peak"])
def test_eight_days_notice_and_no_earliest_day(present, kind):
    details = {"kind": kind, "start": "2025-07-15", "end": "2025-07-15 05:00"}
    for at in ("2024-07-01", "2025-07-07 23:59:59"):
        assert present.request(**details, now=pt(at)).status == "submitted"
    with pytest.raises(RuleBroken, match=r"8 days' notice \(assumed\).*forced, short_notice"):
        present.request(**details, now=pt("2025-07-08"))


def test_an_off_peak_outage_is_within_one_stretch_and_excused_with_no_substitute(present):
    with pytest.raises(RuleBroken) as refusal:
        present.request("2024-07-15 22:00", "2024-07-16 06:01", kind="off_peak")
    assert codes(refusal) == ["off_peak"]
    outage = present.accept(
        present.request("2024-07-15 22:00", "2024-07-16 06:00", kind="off_peak")
    )
    assert (outage.status, outage.condition_due_at) == ("approved", None)


@pytest.mark.parametrize("now", ["2024-07-01", "2024-07-07"])
def test_manual_9_3_3_short_notice_is_excused_whatever_its_notice(present, now):
    outage = present.request("2024-07-08", "2024-07-13", kind="short_notice", now=pt(now))
    present.accept(outage, pt(now))
    assert charge(present) == 0


def test_short_notice_still_needs_enough_ra(present):
    present.require("2024-07", 250)
    with pytest.raises(RuleBroken) as refusal:
        present.accept(present.request("2024-07-08", "2024-07-09", kind="short_notice"))
    assert codes(refusal) == ["enough_ra"]


@pytest.mark.parametrize(
    ("details", "message"),
    [
        ({"kind": "without_replacement"}, "“Rules since July 2021”, has no such kind"),
        ({"kind": "planned", "replacements": {"C": 100}}, "ask for substitutes"),
    ],
)
def test_the_old_ways_are_closed(present, details, message):
    with pytest.raises(RuleBroken, match=message):
        present.request(**details)


def test_the_contracts_switch_gives_a_deadline_from_receipt(cast):
    value = {"name": "outage_edition", "value": 2021, "effective_date": "2024-07-01"}
    value |= {"standing": "published", "source": "The manual"}
    assert cast.api("admin").post("/api/v1/market-values/", value).status_code == 201
    api = cast.api("owner")

    preview = api.post("/api/v1/outages/preview/", BODY).json()
    filed = api.post("/api/v1/outages/", BODY).json()
    duty = api.get(f"/api/v1/outages/{filed['id']}/duty/").json()

    assert preview["condition_due_at"] == filed["condition_due_at"] == "2024-07-03T08:00:00-07:00"
    assert preview["deadlines"] == duty["deadlines"]
    assert [(e["month"], e["due_at"][:10]) for e in duty["deadlines"]] == [
        ("2024-07", "2024-07-03"),
        ("2024-08", "2024-07-04"),
    ]
    assert (filed["edition"], len(duty["days"])) == ("2021", 4)
    assert duty["days"][0] == {
        "date": "2024-07-30",
        "duty_mw": "60.0000",
        "covered_mw": "0.0000",
        "short_mw": "60.0000",
    }


def test_the_form_shows_the_deadline_before_filing_and_names_no_code(present):
    browser = present.browser("owner")
    form = browser.get("/outages/new/").text
    assert "Rules since July 2021" in form
    assert "data-takes-replacement" not in form
    preview = browser.post("/outages/preview/", BODY).text
    assert "Substitutes due by</dt><dd><strong>3 Jul 2024, 08:00 PT" in preview
    assert "60 MW in August 2024 are due by 4 Jul 2024, 08:00 PT, or it is denied." in preview


def test_an_exporter_states_its_share_on_the_form_or_in_an_upload(present):
    register(present, "X", supports_export="yes")
    sell(present, "X", 60)
    outage, browser = planned(present, on="X", mw=50, description="Work."), present.browser("owner")
    assert "Say how much falls on RA" in browser.get(outage.get_absolute_url()).text
    url = f"/outages/{outage.pk}/edit/"
    browser.post(url, as_sent(browser.get(url), ra_share_mw="25"))
    assert fresh(outage).ra_share_mw == 25

    row = ",X,PLANNED,PLANT_MAINTENANCE,2024-07-15 07:00,2024-07-17 16:00,50,40"
    confirm(present.owner, send(present.owner, "outages", f"{REPORT_HEADER},RA SHARE MW\n{row}"))
    assert Outage.objects.get().ra_share_mw == 40


def test_requests_keep_the_edition_that_received_them(cast):
    waiting = cast.request("2024-07-15", "2024-07-20")
    notice = cast.request("2024-07-08", "2024-07-13", kind="short_notice")
    switch(cast, first_day="2024-06-01")  # Even backdated.
    cast.edit(notice, end="2024-07-12 23:00")
    for each in (waiting, notice):
        assert (status_at(each, "2024-07-05 08:00"), due(each)) == ("submitted", None)
        assert cast.accept(each, pt("2024-07-05 09:00")).edition == "2015"
    assert charge(cast) > 0  # At 7 days' notice it counts, as it did when it was filed.


def test_a_planned_outage_keeps_its_deadline_and_its_cover_after_a_switch_back(present):
    kept, denied = planned(present, mw=50), planned(present, "2024-07-22", "2024-07-23")
    present.set_value("outage_edition", "2015", "2024-07-02")
    cover = covered(
        present, kept, "2024-07-15 07:00", "2024-07-17 16:00", C=50, at="2024-07-02 12:00"
    )
    assert (cover.edition, short(cover.start_at)) == ("2021", "07-15 00:00")
    assert [status_at(each, "2024-07-03 08:00") for each in (kept, denied)] == [
        "submitted",
        "denied",
    ]


def test_a_draft_and_an_increase_come_under_the_edition_then_in_force(cast):
    cast.set_value("outage_edition", "2020")
    draft = cast.request("2024-08-20", "2024-08-21", kind="planned", draft=True)
    waiting = cast.request("2024-09-20", "2024-09-21", kind="planned", mw=50)
    switch(cast, first_day="2024-07-02")
    now = pt("2024-07-02 09:00")
    assert (
        short(services.submit_outage(actor=cast.owner, now=now, outage=draft).condition_due_at)
        == "07-04 08:00"
    )
    assert (cast.edit(waiting, mw=40, now=now).edition, due(waiting)) == ("2020", None)
    assert (cast.edit(waiting, mw=60, now=now).edition, due(waiting)) == ("2021", "08-04 08:00")


def test_what_a_change_adds_to_an_older_outage_is_a_planned_outage_of_its_own(cast):
    outage = cast.accept(cast.request("2024-07-15", "2024-07-17"))
    switch(cast)
    cast.accept(cast.change(outage, end="2024-07-20", kind="planned"))
    added = outage.followers.get()
    assert [(e.edition, e.kind, due(e)) for e in (fresh(outage), added)] == [
        ("2015", "without_replacement", None),
        ("2021", "planned", "07-03 08:00"),
    ]
