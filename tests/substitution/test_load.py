import pytest

from outages.platform.errors import RuleBroken
from substitution.models import Substitution
from tests.support.cast import actions, moves
from tests.support.database import everything

HEADER = "outage_mrid,substitute_id,start,end,product,mw\n"
ROW = "7,C,2024-07-10,2024-07-13,generic,100"


@pytest.fixture(autouse=True)
def a_is_out(cast):
    cast.report("7,A,FORCED,PLANT_TROUBLE,2024-07-08 00:00,2024-07-13 00:00,100")


def test_loaded_cover_settles_as_filed_cover_does(cast):
    cast.load("substitutions", HEADER + ROW)
    assert cast.lines()["A"] == ("86.3636", "89.4737", "19117.36", "0.00")
    cover = Substitution.objects.get()
    assert "Approved" in cast.browser("owner").get(cover.get_absolute_url()).text
    assert cast.api("owner").get(f"/api/v1/substitutions/{cover.pk}/").json()["market"] == ""


def test_a_row_replaces_its_own_and_0_mw_take_it_back(cast):
    for row in (ROW, ROW, ROW.replace(",100", ",40")):
        cast.load("substitutions", HEADER + row)
    assert moves() == [("C", "07-10 00:00", "07-13 00:00", 40)]
    cast.load("substitutions", HEADER + ROW.replace(",100", ",0"))
    assert moves() == []
    assert actions(Substitution.objects.get()) == ["loaded", "updated", "updated"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("8,D,2024-07-10,2024-07-13,generic,1", "No outage has the MRID 8"),
        ("7,A,2024-07-10,2024-07-13,generic,1", "cannot substitute for itself"),
        ("7,D,2024-07-13,2024-07-10,generic,1", "must be after the start"),
        ("7,D,2024-07-10,2024-07-13,flexible,1", "Give 1, 2 or 3"),
        ("7,C,2024-07-10,2024-07-13,generic,1", "Keep one"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_stored(cast, row, cause):
    before = everything()
    with pytest.raises(RuleBroken, match=cause):
        cast.load("substitutions", f"{HEADER}{ROW}\n{row}")
    assert everything() == before
