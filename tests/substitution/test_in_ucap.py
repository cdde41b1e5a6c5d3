"""Each MW of A is worth 0.9 MW of UCAP, and each of C's 0.45."""

import pytest

from outages.platform.errors import RuleBroken
from substitution.finding.cheapest_cover import find_cover
from tests.support.cast import NOW


@pytest.fixture(autouse=True)
def rated(cast):
    cast.load("ucap", "resource_id,month,ucap_mw\nA,2024-07,90\nC,2024-07,45")


def test_ucap_plays_no_part_under_the_tariff(cast):
    assert cast.approve(cast.cover(cast.file(), C=100)).status == "approved"


def test_under_the_2020_edition_a_substitute_needs_the_ucap_that_it_relieves(cast):
    cast.set_value("outage_edition", "2020", "2024-07-01")
    outage = cast.file()
    with pytest.raises(RuleBroken, match="C has 50 MW free, measured in UCAP"):
        cast.cover(outage, C=51)
    cast.approve(cast.cover(outage, C=30))
    with pytest.raises(RuleBroken, match="C has 20 MW free, measured in UCAP"):
        cast.cover(outage, C=21)
    last = find_cover(outage, now=NOW).covers[-1]
    assert {each.resource.code: each.mw for each in last.shares} == {"D": 60, "C": 10}


def test_a_planned_outages_substitute_is_measured_in_ucap_too(cast):
    cast.set_value("outage_edition", "2020", "2024-07-01")
    with pytest.raises(RuleBroken, match="C has 50 MW free"):
        cast.request("2024-07-29", "2024-07-30", kind="planned", replacements={"C": 100})
