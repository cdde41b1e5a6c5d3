"""What a plan may show of a resource."""

import pytest

from outages.platform.errors import RuleBroken
from tests.support.cast import codes
from tests.support.planning import file, row
from tests.support.settling import register

ALLOCATION = "sc,scheduling_point,month,mw\nOWN,MALIN,2024-09,80"


@pytest.mark.parametrize("lse", [None, "LSE1"])
def test_storage_sells_its_whole_range_as_flexible_ra(cast, lse):
    register(cast, "BAT", "storage", pmin_mw=-100)
    assert file(cast, row("BAT", 100, flexible=200, category=1), lse=lse).status == "accepted"
    with pytest.raises(RuleBroken, match="has 200 MW of flexible capacity"):
        file(cast, row("BAT", flexible=201, category=1), lse=lse)
    with pytest.raises(RuleBroken, match="has 100 MW of NQC"):
        file(cast, row("BAT", 101), lse=lse)


def test_rmr_mw_cannot_be_sold_as_flexible_ra(cast):
    cast.load("rmr", "resource_id,start_date,end_date,mw\nC,2024-09-05,2024-09-05,20")
    file(cast, row("C", 80, flexible=80, category=1))
    with pytest.raises(RuleBroken, match="on 5 Sep 2024, and has 80 MW of flexible capacity free"):
        file(cast, row("C", flexible=81, category=1))


@pytest.mark.parametrize("lse", [None, "LSE1"])
def test_an_import_with_no_pmax_is_limited_by_its_allocation_and_any_nqc(cast, lse):
    register(cast, "X", "other", "", scheduling_point="MALIN")
    with pytest.raises(RuleBroken, match="has 0 MW of import allocation"):
        file(cast, row("X", 1), lse=lse)
    cast.load("import_allocations", ALLOCATION)
    file(cast, row("X", 80, flexible=80, category=1), lse=lse)
    with pytest.raises(RuleBroken, match="has 80 MW of import allocation"):
        file(cast, row("X", 81), lse=lse)
    cast.load("nqc", "resource_id,month,nqc_mw\nX,2024-09,60")
    with pytest.raises(RuleBroken, match="has 60 MW of NQC"):
        file(cast, row("X", 61), lse=lse)


def test_the_imports_at_one_point_share_its_allocation(cast):
    for code, pmax_mw, point in (("X", "", "MALIN"), ("Y", 50, "malin"), ("Z", 50, "NOB")):
        register(cast, code, "other", pmax_mw, scheduling_point=point)
    cast.load("import_allocations", ALLOCATION)
    file(cast, row("X", 30), row("Y", 50), row("Z", 50))
    with pytest.raises(RuleBroken, match=r"X is shown for 31 MW .* 30 MW of import allocation"):
        file(cast, row("X", 31), row("Y", 50))


def test_each_day_is_judged_by_the_version_of_that_day(cast):
    changes = {"local_area": "", "flexible_category": 2, "effective_date": "2024-09-16"}
    register(cast, "C", pmax_mw=40, **changes)
    early, late = (None, "2024-09-15"), ("2024-09-16", None)
    file(cast, row("C", 50, 50, 100, 1, days=early), row("C", 40, 0, 40, 2, days=late))
    for refused, code in (
        (row("C", 41), "free_capacity"),
        (row("C", local=1), "local_area"),
        (row("C", flexible=1, category=1), "flexible_category"),
    ):
        with pytest.raises(RuleBroken) as refusal:
            file(cast, refused)
        assert codes(refusal) == [code]


def test_a_loaded_ra_plan_in_too_high_a_category_is_kept_with_a_warning(cast):
    register(cast, "C", flexible_category=3)
    header = "lse,resource_id,start_date,end_date,system_mw,local_mw,flexible_mw,flexible_category"
    outcome = cast.load("ra_plans", f"{header}\nLSE1,C,2020-01-01,2020-01-31,0,0,10,1")
    assert (outcome.added, "cannot meet flexible category 1" in outcome.warnings[0]) == (1, True)
