"""What each kind costs. A owes 100 MW on July's 22 workdays, and is out for two of them."""

import pytest

from outages.platform.errors import RuleBroken
from outages.requests.services import deny_outage, hold_outage, study_outage
from tests.support.cast import NOW, codes, pt

EXCUSED, COUNTED, UNTOUCHED = (
    ("90.9091", "100.0000"),
    ("100.0000", "90.9091"),
    ("100.0000", "100.0000"),
)


@pytest.mark.parametrize(
    ("kind", "received", "details", "result"),
    [
        ("planned_maintenance", "2024-05-17", {}, EXCUSED),
        ("without_replacement", "2024-07-01", {}, EXCUSED),
        ("with_replacement", "2024-07-01", {"replacements": {"C": 100}}, EXCUSED),
        ("short_notice", "2024-07-11", {"immediate_repair": True}, COUNTED),
        ("short_notice", "2024-07-11", {"nature_of_work": "UNIT_TESTING"}, EXCUSED),
        ("short_notice", "2024-07-12", {"immediate_repair": True}, EXCUSED),
    ],
)
def test_a_request_reaches_settlement_only_once_approved(cast, kind, received, details, result):
    outage = cast.request(kind=kind, now=pt(received), **details)
    assert cast.lines()["A"][:2] == UNTOUCHED
    cast.accept(outage, now=pt("2024-07-14"))
    assert cast.lines()["A"][:2] == result

    page = cast.browser("owner").get(outage.get_absolute_url()).text
    assert ("Counts against availability" in page) == (result == COUNTED)


def test_off_peak_is_excused_where_it_meets_assessment_hours(cast):
    cast.set_value("on_peak_hours", "06:00-16:00")
    cast.accept(cast.request("2024-07-15 16:00", "2024-07-16 06:00", kind="off_peak"))
    assert cast.lines()["A"][:2] == ("95.4545", "100.0000")


def test_short_notice_that_counts_can_be_covered_once_approved(cast):
    outage = cast.request("2024-07-08", "2024-07-10", kind="short_notice")
    cast.accept(outage)
    cast.approve(cast.cover(outage, "2024-07-08", "2024-07-10"))
    assert cast.lines()["A"][:2] == EXCUSED


def test_the_shorter_band_needs_repairs_that_cannot_wait(cast):
    outage = cast.request("2024-07-04", "2024-07-05", kind="short_notice")
    with pytest.raises(RuleBroken) as refusal:
        cast.accept(outage)
    assert codes(refusal) == ["immediate_repair"]
    assert cast.accept(cast.edit(outage, immediate_repair=True)).status == "approved"


def test_planned_maintenance_needs_the_unit_to_be_still_without_ra(cast):
    outage = cast.request(on="C", kind="planned_maintenance")
    cast.plans("C,2024-07-16,2024-07-16,1,0,LSE1")
    with pytest.raises(RuleBroken) as refusal:
        cast.accept(outage)
    assert codes(refusal) == ["before_showing"]


def test_only_a_request_without_replacement_waits_for_its_month(cast):
    outage = cast.request("2024-08-24", "2024-08-25", kind="off_peak")
    assert cast.accept(outage).status == "approved"


def test_order_of_receipt_holds_within_a_kind_and_passes_those_on_hold(cast):
    first, later = cast.request(on="RIVAL_B"), cast.request()
    assert cast.accept(cast.request(on="C", kind="planned_maintenance")).status == "approved"

    study_outage(actor=cast.coordinator, now=NOW, outage=first)
    with pytest.raises(RuleBroken, match="earlier request"):
        deny_outage(actor=cast.coordinator, now=NOW, outage=later)
    with pytest.raises(RuleBroken, match="waiting for"):
        hold_outage(actor=cast.coordinator, now=NOW, outage=first)
    hold_outage(actor=cast.coordinator, now=NOW, outage=first, reason="For the forecast.")
    assert cast.accept(later).status == "approved"
