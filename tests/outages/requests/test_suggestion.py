"""An outage whose SC picks no kind takes the suggested one. It is 1 July 2024, 09:00."""

import pytest

from outages.platform.errors import RuleBroken
from outages.requests.models import Outage
from tests.support.pages import as_sent

WORK = {"resource": "A", "start": "2024-07-22T07:00", "end": "2024-07-26T16:00"}
WORK |= {"curtailment_mw": "100", "nature_of_work": "PLANT_MAINTENANCE", "description": "Seals."}


@pytest.mark.parametrize(
    ("edition", "kind"), [("2015", "planned_maintenance"), ("2020", "planned"), ("2021", "planned")]
)
def test_maintenance_three_weeks_ahead_is_a_request_under_every_edition(cast, edition, kind):
    cast.set_value("outage_edition", edition)
    browser = cast.browser("owner")
    browser.post("/outages/new/", as_sent(browser.get("/outages/new/"), **WORK | {"resource": "C"}))
    assert (Outage.objects.get().kind, Outage.objects.get().status) == (kind, "submitted")


def test_the_kind_follows_the_dates_and_the_nature_of_work(cast):
    api = cast.api("owner")

    def kind(**changes):
        body = WORK | {"kind": "suggested"} | changes
        return api.post("/api/v1/outages/preview/", body).json()["kind"]

    assert kind() == "without_replacement"
    assert kind(start="2024-09-09T07:00", end="2024-09-10T07:00") == "planned_maintenance"
    assert kind(start="2024-07-07T07:00", end="2024-07-09T07:00") == "short_notice"
    assert kind(start="2024-07-01T08:00") == kind(end=None) == "forced"
    assert kind(nature_of_work="PLANT_TROUBLE") == "forced"
    assert kind(resource="D", curtailment_mw="0", energy_mwh="50") == "forced"
    assert kind(replacements=[{"resource": "C", "mw": "100"}]) == "with_replacement"
    assert kind(kind="forced") == "forced"
    assert not Outage.objects.exists()


def test_the_weather_is_reported_and_never_offered_as_maintenance(cast):
    heat = WORK | {"kind": "suggested", "nature_of_work": "AMBIENT_DUE_TO_TEMP"}
    answer = cast.api("owner").post("/api/v1/outages/preview/", heat).json()
    assert (answer["kind"], answer["cheaper"]) == ("forced", None)
    assert answer["price"]["after_usd"] != "0.00"


def test_a_request_that_nobody_could_approve_is_not_filed_unasked(cast):
    soon = {"start": "2024-07-03", "end": "2024-07-04", "kind": "suggested"}
    with pytest.raises(RuleBroken, match="Say that the repairs cannot wait, or choose a kind"):
        cast.request(**soon)
    assert cast.request(**soon, immediate_repair=True).kind == "short_notice"


def test_a_kind_that_was_picked_stands_and_the_preview_says_what_it_wastes(cast):
    browser = cast.browser("owner")
    sent = as_sent(browser.get("/outages/new/"), **WORK, kind="forced")
    answer = cast.api("owner").post("/api/v1/outages/preview/", WORK | {"kind": "forced"}).json()
    page = browser.post("/outages/new/", sent | {"preview": ""}).text
    assert not Outage.objects.exists()
    browser.post("/outages/new/", sent)

    charge = cast.lines()["A"][2]
    assert Outage.objects.get().kind == "forced"
    assert float(charge) > 0
    assert answer["cheaper"]["kind"] == "without_replacement"
    assert (answer["cheaper"]["saving_usd"], answer["cheaper"]["added_usd"]) == (charge, "0.00")
    assert page.index("of this can be avoided") < page.index("checks passed")


def test_the_common_natures_of_work_come_first_and_none_twice(cast):
    groups = cast.browser("owner").get("/outages/new/").context["form"].fields["nature_of_work"]
    listed = [code for _, group in groups.choices[1:] for code, _ in group]
    assert listed[:2] == ["PLANT_TROUBLE", "PLANT_MAINTENANCE"]
    assert len(listed) == len(set(listed))
