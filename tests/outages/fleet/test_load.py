import pytest

from outages.fleet.models import Commitment
from outages.platform.accounts.models import Organisation
from outages.platform.audit.selectors import history_of
from outages.platform.errors import RuleBroken
from outages.requests.capacity.resource_positions import position
from tests.support.cast import PLANS, RESOURCES, pt
from tests.support.database import everything

HEADER = "resource_id,name,sc,technology,pmax_mw,pmin_mw\n"


def sold(cast, *days):
    committed = position(cast.resource("A"), pt("2024-06-01"), pt("2024-10-01")).committed
    return [committed.at(pt(f"2024-{day}")) for day in days]


def test_loading_again_changes_nothing(cast):
    before = everything()
    outcomes = cast.load("resources", RESOURCES), cast.plans(PLANS)
    assert [(each.added, each.changed, each.unchanged) for each in outcomes] == [
        (0, 0, 4),
        (0, 0, 2),
    ]
    assert everything() == before


def test_a_known_resource_is_updated_and_keeps_what_the_file_leaves_out(cast):
    cast.load("resources", HEADER + "a,Unit A,own,Gas,120.5,")
    assert history_of(cast.resource("A")).first().changes == [("pmax_mw", "100", "120.5")]
    assert cast.resource("A").local_area == "Fresno"


def test_organisations_are_created_when_first_named(cast):
    listed = set(Organisation.objects.values_list("kind", "code"))
    assert listed == {("sc", "OWN"), ("sc", "RIVAL"), ("lse", "LSE1")}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("X,X,NEW,gas,10,0\nY,Y,NEW,gas,10,11", "row 3, column pmin_mw: PMin, 11 MW, is above"),
        ("X,X,NEW,gas,10,0\nx,X,NEW,gas,20,0", "row 3, column resource_id: x is on an earlier row"),
        ("X,X,NEW,coal,10,0", "row 2, column technology: 'coal'"),
        ("X,X,,gas,10,0", "row 2, column sc: The cell is empty"),
    ],
)
def test_bad_resources_store_nothing(cast, rows, message):
    before = everything()
    with pytest.raises(RuleBroken, match=message):
        cast.load("resources", HEADER + rows)
    assert everything() == before


def test_plan_dates_include_both_ends(cast):
    assert sold(cast, "06-30 23:59", "07-01", "08-31 23:59", "09-01") == [0, 100, 100, 0]


def test_rows_for_different_lses_add_up(cast):
    (warning,) = cast.plans("A,2024-07-10,2024-07-10,5,2,LSE2").warnings
    assert sold(cast, "07-09", "07-10", "07-11") == [100, 107, 100]
    assert "7 MW more than its PMax on 10 Jul 2024" in warning


def test_a_plan_that_sells_mw_already_given_as_cover_gets_a_warning(cast):
    cast.approve(cast.cover(cast.file(), C=100))
    (warning,) = cast.plans("C,2024-07-01,2024-07-31,30,0,LSE1").warnings
    assert "C has committed 30 MW more than its PMax on 10 Jul 2024" in warning


def test_a_later_plan_for_the_same_lse_replaces_only_its_days(cast):
    cast.plans("A,2024-07-10,2024-07-11,40,0,LSE1")
    assert sold(cast, "07-09", "07-10", "07-11", "07-12") == [100, 40, 40, 100]
    cast.plans("A,2024-07-01,2024-08-31,0,0,LSE1")
    assert not Commitment.objects.filter(resource__code="A").exists()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("C,2024-07-02,2024-07-01,1,0,L", "row 2, column end_date"),
        (
            "C,2024-07-01,2024-07-09,1,0,L\nC,2024-07-09,2024-07-31,1,0,L",
            "row 3, column start_date",
        ),
        ("C,2024-07-01,2024-07-09,1,0,\nC,2024-07-01,2024-07-09,2,0,", "row 3, column start_date"),
        ("Z,2024-07-01,2024-07-09,1,0,L", "row 2, column resource_id: No resource has the ID 'Z'"),
    ],
)
def test_bad_plans_store_nothing(cast, rows, message):
    before = everything()
    with pytest.raises(RuleBroken, match=message):
        cast.plans(rows)
    assert everything() == before


def test_flexible_mw_need_a_category(cast):
    text = "resource_id,start_date,end_date,system_mw,local_mw,flexible_mw\n"
    with pytest.raises(RuleBroken, match="row 2, column flexible_category"):
        cast.load("supply_plans", text + "C,2024-07-01,2024-07-09,0,0,5")
