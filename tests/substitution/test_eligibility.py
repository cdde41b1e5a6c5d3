"""The rulebook's table of who may cover what, and in which market."""

from functools import partial

import pytest

from outages.fleet.models import Commitment
from outages.fleet.services import update_resource
from outages.platform.errors import Conflict, RuleBroken
from substitution.judging.assessment import assess_approval
from tests.support.cast import NOW, codes, moves

FLEXIBLE = "resource_id,start_date,end_date,system_mw,local_mw,flexible_mw,flexible_category,lse\n"


def broken(cast, outage, *period, **details):
    try:
        cast.cover(outage, *period, **details)
    except RuleBroken as refusal:
        return [problem.code for problem in refusal.problems]
    return []


@pytest.fixture
def imports(cast):
    cast.units("X,OWN,60,MALIN", "Y,OWN,60,malin", "Z,OWN,60,PVWEST", columns=",scheduling_point")
    cast.load(
        "import_allocations",
        "sc,scheduling_point,month,mw\nOWN,Malin,2024-07,70\nRIVAL,PVWEST,2024-07,60",
    )


@pytest.mark.parametrize(
    ("market", "mw", "fault"),
    [
        ("DA", {"D": 10}, []),
        ("RT", {"D": 10}, []),
        ("DA", {"C": 10}, []),
        ("RT", {"C": 10}, ["local_day_ahead"]),
        ("DA", {"C": 10, "D": 10}, []),
        ("RT", {"C": 10, "D": 10}, ["local_day_ahead"]),
        ("DA", {"X": 10}, ["local_area"]),
    ],
)
def test_local_ra(cast, imports, market, mw, fault):
    """D is pre-qualified, from outside the area. C is in the area, and is not."""
    cast.plans("A,2024-07-01,2024-07-31,0,100,LSE1")
    cast.prequalify("A", "D")
    assert broken(cast, cast.file(), market=market, **mw) == fault


def test_pre_qualification_is_for_one_resource_and_each_year(cast):
    cast.plans("A,2024-12-01,2025-01-31,0,100,LSE1\nC,2024-12-01,2024-12-31,0,10,LSE1")
    cast.prequalify("A", "D")
    outage, other = (cast.file("2024-12-30", "2025-01-03", on=code) for code in "AC")
    assert broken(cast, outage, "2024-12-30", "2025-01-01", D=5) == []
    assert broken(cast, outage, "2024-12-30", "2025-01-01 00:01", D=5) == ["local_area"]
    assert broken(cast, other, "2024-12-30", "2024-12-31", D=5) == ["local_area"]


@pytest.mark.parametrize(
    ("market", "mw", "fault"),
    [
        ("DA", {"X": 60}, []),
        ("RT", {"X": 60}, ["external_day_ahead"]),
        ("RT", {"C": 10, "X": 10}, ["external_day_ahead"]),
        ("DA", {"X": 60, "Y": 10}, []),
        ("DA", {"X": 60, "Y": "10.000001"}, ["import_allocation"]),
        ("DA", {"Z": 1}, ["import_allocation"]),
    ],
)
def test_external_substitutes(cast, imports, market, mw, fault):
    assert broken(cast, cast.file(), market=market, **mw) == fault


def test_plans_replacement_and_cover_share_one_allocation(cast, imports):
    outage = cast.file()
    waiting = cast.cover(outage, X=60)
    cast.plans("Y,2024-07-12,2024-07-15,11,0,LSE1")
    with pytest.raises(Conflict, match="59 MW of import allocation is free at MALIN on 12 Jul"):
        cast.approve(waiting)
    with pytest.raises(RuleBroken) as refusal:
        cast.request(kind="with_replacement", mw=60, replacements={"X": 60})
    assert codes(refusal) == ["import_allocation"]


def test_nqc_is_checked_again_at_approval(cast):
    waiting = cast.cover(cast.file())
    cast.load("nqc", "resource_id,month,nqc_mw\nC,2024-07,0")
    with pytest.raises(Conflict, match="C has 0 MW free"):
        cast.approve(waiting)


@pytest.fixture
def flexible(cast, imports):
    """A owes 40 MW of category 2."""
    cast.load("supply_plans", FLEXIBLE + "A,2024-07-01,2024-07-31,100,0,40,2,LSE1")
    cast.units(
        "F1,OWN,50,1", "F2,OWN,50,2", "F3,OWN,50,3", "X,OWN,60,1", columns=",flexible_category"
    )
    return cast.file()


@pytest.mark.parametrize(
    ("mw", "fault"),
    [
        ({"F1": 40}, []),
        ({"F2": 20, "F1": 20}, []),
        ({"F3": 40}, ["flexible_category"]),
        ({"F1": 41}, ["within_ra_lost"]),
        ({"X": 40}, []),
        ({"X": 20, "F1": 20}, ["internal"]),
    ],
)
def test_flexible_ra_in_real_time(cast, flexible, mw, fault):
    assert broken(cast, flexible, market="RT", product="flexible", **mw) == fault


def test_the_category_is_the_highest_of_both_resources_commitments(cast, flexible):
    able = partial(update_resource, actor=cast.admin, now=NOW, resource=cast.resource("F2"))
    able(changes={"flexible_category": 1})
    cast.load("supply_plans", FLEXIBLE + "F2,2024-07-01,2024-07-31,0,0,5,1,LSE1")
    able(changes={"flexible_category": 2})
    assert broken(cast, flexible, product="flexible", F2=10) == ["flexible_category"]


def test_a_category_that_is_not_on_file_is_left_to_the_coordinator(cast, flexible):
    checks = assess_approval(cast.cover(flexible, product="flexible", C=40), now=NOW).checks
    assert [(each.code, each.severity) for each in checks if not each.passed] == [
        ("flexible_category", "note")
    ]


def test_flexible_and_generic_cover_are_kept_apart_and_each_is_cut_to_its_own_need(cast, flexible):
    cast.load("efc", "resource_id,month,efc_mw\nF1,2024-07,45")
    cast.approve(cast.cover(flexible, F1=50))
    cast.approve(cast.cover(flexible, product="flexible", F1=40))
    assert Commitment.objects.get(product="flexible", source="substitution").flexible_category == 2
    assert broken(cast, flexible, product="flexible", F1=6) == ["within_ra_lost", "free_capacity"]

    cast.edit(flexible, mw=70)  # The 30 MW that remain leave 10 MW of flexible RA short.
    assert sorted(mw for *_, mw in moves()) == [10, 50]


def test_one_substitute_serves_several_outages(cast):
    cast.plans("D,2024-07-01,2024-07-31,60,0,LSE1")
    cast.approve(cast.cover(cast.file(), "2024-07-08", "2024-07-11", C=70))
    other = cast.file(on="D", mw=60)
    assert broken(cast, other, C=31) == ["free_capacity"]
    cast.approve(cast.cover(other, "2024-07-08", "2024-07-11", C=30))
    cast.approve(cast.cover(other, "2024-07-11", "2024-07-13", C=60))
    assert cast.lines()["C"][0] == "19.0909"  # 420 MW-days of 22 days.
