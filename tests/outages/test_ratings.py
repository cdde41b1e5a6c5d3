from decimal import Decimal

import pytest

from outages.fleet.models import Commitment, Resource
from outages.platform.errors import RuleBroken
from outages.ratings.flexible import compute_efc
from outages.ratings.registers import REGISTERS
from outages.requests.capacity import resource_positions
from tests.support.cast import actions, pt
from tests.support.database import everything

FILES = {
    "nqc": ("resource_id,month,nqc_mw", "c,2024-07,{}"),
    "efc": ("resource_id,month,efc_mw", "C,7/1/2024,{}"),
    "import_allocations": ("sc,scheduling_point,month,mw", "own,Malin,2024-07,{}"),
    "rmr": ("resource_id,start_date,end_date,mw", "C,2024-07-01,2024-07-31,{}"),
}
BODIES = {
    "nqc": {"resource": "C", "month": "2024-07"},
    "efc": {"resource": "C", "month": "2024-07"},
    "import_allocations": {"sc": "OWN", "scheduling_point": "MALIN", "month": "2024-07"},
    "rmr": {"resource": "C", "start_date": "2024-07-01", "end_date": "2024-07-31"},
}
OF_MW = [each for each in REGISTERS if each.kind in FILES]
each_register = pytest.mark.parametrize("register", OF_MW, ids=lambda each: each.kind)


def load(cast, kind, *values):
    header, row = FILES[kind]
    return cast.load(kind, "\n".join([header, *map(row.format, values)]))


def free(cast, **options):
    steps = resource_positions.position(
        cast.resource("C"), pt("2024-06-30"), pt("2024-08-02"), **options
    ).free
    return list(steps.levels_mw)


@each_register
def test_a_file_adds_then_replaces_and_repeats_harmlessly(cast, register):
    assert load(cast, register.kind, 10, 10).added == 1
    before = everything()
    assert (load(cast, register.kind, 10).unchanged, everything()) == (1, before)
    with pytest.raises(RuleBroken, match=r"row 3.*other values"):
        load(cast, register.kind, 20, 30)
    assert load(cast, register.kind, 20).changed == 1
    row = register.model.objects.get()
    assert (row.mw, actions(row)) == (20, ["created", "updated"])


@each_register
def test_the_page_and_the_api_keep_the_same_row(cast, register):
    browser, api, body = cast.browser("admin"), cast.api("admin"), BODIES[register.kind]
    typed = body | {"month_date": "2024-07", "sc": cast.resource("C").sc_id, "mw": "10"}
    browser.post(f"/ratings/{register.slug}/new/", typed | {"scheduling_point": "Malin"})
    row = register.model.objects.get()
    assert api.post(f"/api/v1/{register.slug}/", body | {"mw": 20}).json()["id"] == row.pk
    browser.post(row.get_absolute_url(), body | {"mw": "30"})
    assert "30.00" in cast.browser("owner").get(f"/ratings/{register.slug}/?q=2024-07").text
    assert cast.api("outsider").get(f"/api/v1/{register.slug}/").json()["results"] == []

    browser.post(row.get_absolute_url() + "remove/")
    assert actions(row) == ["created", "updated", "updated", "removed"]
    assert not Commitment.objects.filter(source="rmr").exists()


def test_free_mw_is_the_lesser_of_nqc_and_capability_less_every_commitment(cast):
    load(cast, "nqc", 80)
    assert free(cast) == [100, 80, 100]
    load(cast, "rmr", 15)
    cast.plans("C,2024-07-01,2024-07-31,5,0,LSE1")
    cast.file("2024-07-08", "2024-07-09", on="C", mw=20)
    cast.file("2024-07-20", "2024-07-21", on="C", mw=30)
    assert free(cast) == [100, 60, 50, 60, 100]
    assert free(cast, flexible=True) == [100, 65, 55, 65, 100]
    load(cast, "efc", 25)
    assert free(cast, flexible=True) == [100, 10, 100]


def test_rmr_is_no_ra_and_cannot_take_mw_that_are_sold(cast):
    load(cast, "rmr", 100)
    assert "C" not in cast.lines()
    assert cast.request(on="C", kind="planned_maintenance").status == "submitted"

    answer = cast.api("admin").post("/api/v1/rmr/", BODIES["rmr"] | {"resource": "A", "mw": 1})
    assert "1 MW more than its PMax" in answer.json()["errors"][0]["message"]
    assert Commitment.objects.filter(source="rmr").count() == 1
    assert "1 MW more than its PMax" in load(cast, "rmr", 101).warnings[0]
    with pytest.raises(RuleBroken, match="before the start date"):
        cast.load("rmr", FILES["rmr"][0] + "\nC,2024-07-02,2024-07-01,1")


@pytest.mark.parametrize(
    ("details", "mw", "assumed"),
    [
        ({"startup_minutes": 90, "ramp_mw_per_minute": 5}, 80, False),
        ({"startup_minutes": 91, "ramp_mw_per_minute": 5}, 70, False),
        ({"ramp_mw_per_minute": Decimal("0.25")}, 45, False),
        ({"startup_minutes": 91}, 70, True),
        ({"technology": "hydro", "storage_mwh": Decimal(100)}, Decimal("16.666666"), False),
        ({"technology": "hydro", "storage_mwh": Decimal(600)}, 80, False),
        ({"technology": "hydro"}, 80, True),
        ({"technology": "chp"}, 70, False),
        ({"technology": "storage", "ramp_mw_per_minute": 5}, 80, True),
    ],
)
def test_efc_by_the_tariff(details, mw, assumed):
    efc = compute_efc(Resource(pmax_mw=100, pmin_mw=30, **{"technology": "gas", **details}), 80)
    assert (efc.mw, efc.is_assumed) == (mw, assumed)


def test_the_ratings_in_force_say_what_is_assumed(cast):
    def of_c():
        (row,) = cast.api("owner").get("/api/v1/ratings/?q=unit+c&month=2024-07").json()["results"]
        return row["nqc_mw"], row["efc_mw"], row["efc_is_assumed"]

    load(cast, "nqc", 80)
    assert of_c() == ("80.0000", "80.0000", True)
    assert "Assumed" in cast.browser("owner").get("/ratings/").text
    cast.units("C,OWN,100,0.1", columns=",ramp_mw_per_minute")
    cast.load("resources", "resource_id,name,sc,technology,pmax_mw\nC,Unit C,OWN,gas,100")
    assert of_c() == ("80.0000", "18.0000", False)
    cast.load(
        "resources",
        "resource_id,name,sc,technology,pmax_mw,ramp_mw_per_minute\nC,Unit C,OWN,gas,100,",
    )
    assert of_c() == ("80.0000", "80.0000", True)


@pytest.mark.parametrize(
    ("tagged", "firm", "timing"),
    [
        ("2024-09-09 09:59:59", "yes", "In time"),
        ("2024-09-09 10:00", "yes", "Late"),
        ("2024-07-18 23:59:59", "no", "In time"),  # 45 days before September.
        ("2024-07-19", "no", "Late"),
    ],
)
def test_an_imports_tag_is_due_before_the_market_if_firm_and_else_with_the_plans(
    cast, tagged, firm, timing
):
    cast.units("TIE,OWN,50,MALIN", columns=",scheduling_point")
    cast.load("import_tags", f"resource_id,trade_date,tagged,firm\nTIE,2024-09-10,{tagged},{firm}")
    (tag,) = cast.api("owner").get("/api/v1/import-tags/").json()["results"]
    assert tag["timing"].startswith(f"{timing}: due by")
    assert tag["timing"] in cast.browser("owner").get("/ratings/import-tags/").text
