"""The pages on which an outage's past is corrected, matched or withdrawn."""

from html import unescape

import pytest
from django.utils.html import strip_tags

from outages.requests.models import Correction, Match, Outage
from tests.support.cast import fresh, moves, pt, segments
from tests.support.pages import as_sent
from tests.support.settling import register, sell

THURSDAY = "2024-07-11 01:00"


def words(page):
    return " ".join(unescape(strip_tags(page.text)).split())


def read(cast, name, address):
    return words(cast.browser(name).get(address))


def act(cast, name, record, action, **typed):
    sent = {"action": action, **typed}
    return words(cast.browser(name).post(record.get_absolute_url(), sent, follow=True))


def edit(cast, outage, query="", page=None, **typed):
    browser, address = cast.browser("owner"), f"/outages/{outage.pk}/edit/{query}"
    return browser.post(address, as_sent(page or browser.get(address), **typed), follow=True)


@pytest.fixture
def running(cast, clock):
    """100 MW, of which three workdays have elapsed."""
    outage = cast.file()
    clock.move_to(pt(THURSDAY), tick=False)
    return outage


@pytest.fixture
def correction(cast, running):
    edit(cast, running, "?whole", curtailment_mw="60", reason="One turbine ran.")
    return Correction.objects.get()


@pytest.fixture
def match(cast, clock):
    cast.file(mw=50)
    clock.move_to(pt("2024-07-20"))
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-07-08,2024-07-13,100")
    return Match.objects.get()


@pytest.mark.parametrize("address", ["/outages/", "/outages/corrections/", "/outages/matches/"])
def test_the_lists_lead_to_each_other(cast, address):
    assert "OutagesCorrectionsMatchesReplacements" in read(cast, "owner", address)


def test_new_mw_apply_from_now(cast, running):
    assert "MW lost now60 MW" in words(edit(cast, running, curtailment_mw="60"))
    assert [mw for *_, mw in segments(running)] == [100, 60]
    assert not Correction.objects.exists()


def test_the_whole_form_says_what_waits_and_leads_back(cast, running):
    address = f"/outages/{running.pk}/edit/"
    assert "waits for a coordinator" not in read(cast, "owner", address)
    whole = read(cast, "owner", address + "?whole")
    assert "waits for a coordinator" in whole
    assert "change them from now" in whole


def test_a_correction_shows_its_dollars_wherever_it_waits(cast, correction):
    stake = "$24,021.81"  # 40 MW x 3/22 x $4,404, to within a cent
    for address in ("/", "/queue/", "/outages/corrections/", correction.get_absolute_url()):
        assert stake in read(cast, "coordinator", address), address
    page = read(cast, "coordinator", correction.get_absolute_url())
    assert "To be taken off" in page
    assert "Stays on record" in page
    assert "To be added" not in page


def test_only_a_coordinator_accepts_it_and_a_denial_needs_a_reason(cast, correction):
    address = correction.get_absolute_url()
    assert cast.browser("owner").post(address, {"action": "approve"}).status_code == 403
    assert cast.browser("outsider").get(address).status_code == 404
    assert "Tell the SC why" in act(cast, "coordinator", correction, "deny")
    act(cast, "coordinator", correction, "approve")
    assert {mw for *_, mw in segments(correction.outage)} == {60}
    assert "At stake when it was asked for" in read(cast, "owner", address)


def test_its_sc_withdraws_it(cast, correction):
    act(cast, "owner", correction, "withdraw")
    assert not fresh(correction.outage).waits
    assert [mw for *_, mw in segments(correction.outage)] == [100, 60]


def test_a_recoded_outage_is_not_called_excused_throughout(cast, running):
    page = words(edit(cast, running, nature_of_work="TRANSMISSION_INDUCED"))
    assert "From 11 Jul 2024, 00:00 PT: Excused" in page


def test_an_outage_filed_in_error_waits_to_be_cancelled(cast, running):
    assert "Tell the coordinators why" in act(cast, "owner", running, "withdraw")
    act(cast, "owner", running, "withdraw", reason="The wrong unit.")
    address = Correction.objects.get().get_absolute_url()
    assert "accepting this cancels it" in read(cast, "coordinator", address)


def test_an_edit_that_cuts_cover_asks_first_and_each_page_shows_what_is_in_force(cast, clock):
    outage = cast.file()
    cover = cast.approve(cast.cover(outage))
    clock.move_to(pt(THURSDAY), tick=False)
    asked = edit(cast, outage, curtailment_mw="30")
    assert "Not saved yet. This cuts up to 70 MW" in words(asked)
    assert [mw for *_, mw in moves()] == [100]
    assert "30 to 100 MWof 100 MW approved" in words(edit(cast, outage, page=asked))
    assert "Approved10030 to 100" in read(cast, "owner", "/substitutions/")
    assert "100 MW approved, and 30 MW now" in read(cast, "owner", cover.get_absolute_url())
    edit(cast, outage, curtailment_mw="100")
    assert [mw for *_, mw in moves()] == [100]


def test_filing_over_an_outage_offers_to_update_it(cast):
    outage, browser = cast.file(mw=40), cast.browser("owner")
    typed = {"resource": "A", "start": "2024-07-08T00:30", "end": "2024-07-14T00:00"}
    typed |= {"curtailment_mw": "50", "nature_of_work": "PLANT_TROUBLE", "description": "Pump."}
    sent = as_sent(browser.get("/outages/new/"), kind="forced", **typed)
    asked = browser.post("/outages/new/", sent)
    assert "Not filed yet." in words(asked)
    update = as_sent(browser.get(asked.context["update_url"]))
    assert (update["end"], update["curtailment_mw"]) == (["2024-07-14T00:00"], ["50"])
    assert Outage.objects.get() == outage
    browser.post("/outages/new/", as_sent(asked, separate=""))
    assert Outage.objects.count() == 2


def test_an_sc_withdraws_its_duplicate_but_not_the_original(cast, clock):
    first, second = cast.file(mw=40), cast.file(mw=40)
    clock.move_to(pt(THURSDAY))
    assert "Withdraw duplicate" in read(cast, "owner", second.get_absolute_url())
    assert "RA taken away" not in act(cast, "owner", second, "cancel")
    assert "This outage has begun" in act(cast, "owner", first, "cancel")
    assert [fresh(each).is_void for each in (first, second)] == [False, True]


def test_a_match_is_priced_and_drawn_in_its_own_words(cast, match):
    page = read(cast, "coordinator", match.get_absolute_url())
    assert "The report's figuresAdds $50,045.46" in page
    assert "Only in the report" in page
    assert "Only as filed" not in page
    assert "Take the report's figures" not in read(cast, "owner", match.get_absolute_url())
    assert "Say why the filed figures stand" in act(cast, "coordinator", match, "keep_filed")


@pytest.mark.parametrize(
    ("action", "status", "mw"),
    [("take_report", "agrees", 100), ("keep_filed", "kept", 50), ("separate", "separated", 50)],
)
def test_a_coordinator_settles_a_match(cast, match, action, status, mw):
    act(cast, "coordinator", match, action, reason="By telemetry.")
    assert (fresh(match).status, fresh(match.filed).curtailment_mw) == (status, mw)


def test_a_match_names_the_correction_that_the_report_would_cancel(cast, match):
    cast.edit(match.filed, mw=20, now=pt("2024-07-20"))
    page = read(cast, "coordinator", match.get_absolute_url())
    assert f"cancels correction {Correction.objects.get().pk}." in page


def test_a_charging_derate_shows_the_flexible_ra_that_it_takes(cast):
    register(cast, "A", "storage", pmin_mw=-100)
    sell(cast, "A", 50, 200)
    page = read(cast, "owner", cast.file(mw=10, charging=100).get_absolute_url())
    assert "Generic RA taken awayNone Flexible RA taken awayUp to 110 MW" in page


def test_whoever_issues_the_month_is_warned_of_what_waits(cast, correction):
    page = read(cast, "settlement", cast.settle().get_absolute_url())
    assert "yet to decide 1 correction, with $24,021.81 at stake" in page
