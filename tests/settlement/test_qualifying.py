"""Each figure is worked by hand from 40.8.1.13 to 16 and 40.10.4.1."""

import io
from decimal import Decimal

import pytest
from django.core.management import call_command

from outages.platform.audit.selectors import history_of
from outages.platform.errors import Conflict, RuleBroken
from outages.ratings.models import Efc, Nqc
from settlement.qualifying.figures import digest, qualify
from settlement.qualifying.services import adopt_year
from tests.support.cast import NOW, codes
from tests.support.planning import file, row
from tests.support.settling import figures, hourly, register, sell, settle


def qualified(cast, code, month=7):
    (found,) = (
        e for e in qualify(cast.admin, 2025) if (e.resource.code, e.month.number) == (code, month)
    )
    return found


def mw(cast, code, month=7):
    found = qualified(cast, code, month)
    return str(found.nqc.mw), str(found.efc.mw)


def reduce(cast, day, value, hours=(18,)):
    hourly(cast, "demand_reductions", "reduction_mw", value, on="DR", days=[day], hours=hours)


def written(*arguments):
    out = io.StringIO()
    call_command("qualify", *arguments, "--out", "-", stdout=out, stderr=io.StringIO())
    return out.getvalue().splitlines()


@pytest.mark.parametrize(
    ("traits", "nqc", "efc"),
    [
        ({"storage_mwh": 400}, "100.0000", "200.0000"),  # 100 + min(100, 266.67)
        ({"storage_mwh": 100}, "25.0000", "91.6667"),  # 100 / 4, + min(100, 100 / 1.5)
        ({"storage_mwh": 400, "ramp_mw_per_minute": "0.5"}, "100.0000", "90.0000"),  # 0.5 x 180
        ({"storage_mwh": 200, "pmin_mw": 0, "startup_minutes": 120}, "50.0000", "50.0000"),
        ({"storage_mwh": 10, "regulation_only": "yes"}, "2.5000", "40.0000"),  # 10 x 4
        ({"storage_mwh": 30, "regulation_only": "yes"}, "7.5000", "100.0000"),  # PMax
    ],
)
def test_storage(cast, traits, nqc, efc):
    register(cast, "S", "storage", **{"pmin_mw": -100} | traits)
    assert mw(cast, "S") == (nqc, efc)


def test_regulation_only_storage_is_in_category_3_and_nothing_else_is_regulation_only(cast):
    register(cast, "S", "storage", storage_mwh=10, regulation_only="yes", flexible_category=1)
    with pytest.raises(RuleBroken) as refusal:
        file(cast, row("S", flexible=5, category=2, lse="LSE1"))
    assert codes(refusal) == ["flexible_category"]
    assert file(cast, row("S", flexible=5, category=3, lse="LSE1")).status == "accepted"
    with pytest.raises(RuleBroken, match="cannot be regulation-only"):
        register(cast, "G", regulation_only="yes")


def test_demand_response_is_the_mean_of_three_years_means_in_the_assessment_hours(cast):
    register(cast, "DR", "demand_response", 30)
    reduce(cast, "2021-07-06", 29)  # Four years before.
    reduce(cast, "2022-07-05", 10, hours=(17, 18, 19))
    reduce(cast, "2024-07-02", 20)
    reduce(cast, "2024-07-03", 0)  # Dispatched, and gave nothing.
    reduce(cast, "2024-07-05", 25)
    reduce(cast, "2024-07-04", 30)  # A holiday.
    reduce(cast, "2024-07-08", 30, hours=(16, 22))
    reduce(cast, "2022-04-05", 6, hours=(17,))  # April's hours were 17 to 21 then,
    reduce(cast, "2024-04-02", 30, hours=(17,))  # and are 18 to 22 now.
    cast.load("certified_capacity", "resource_id,month,certified_mw\nDR,2025-07,3\nDR,2025-08,8")

    # July: 2022 has 10 and 2024 has (20 + 0 + 25) / 3 = 15. 2023 is left out.
    assert [mw(cast, "DR", each)[0] for each in (7, 4, 8, 9)] == [
        "12.5000",
        "6.0000",
        "8.0000",
        "30.0000",
    ]
    assert qualified(cast, "DR").nqc.working.endswith(
        "10 MW in 2022 (3 hours), 15 MW in 2024 (3 hours)."
    )
    assert qualified(cast, "DR", 9).nqc.is_stand_in


def test_demand_responses_efc_is_its_latest_test_in_the_must_offer_hours(cast):
    register(cast, "DR", "demand_response", 30, flexible_category=3)
    header = "resource_id,tested,reduction_mw\n"
    cast.load("response_tests", f"{header}DR,2024-06-03 18:00,21\nDR,2025-03-03 18:00,17.5")
    assert [mw(cast, "DR", each)[1] for each in (3, 4)] == ["21.0000", "17.5000"]
    for wrong in ("DR,2024-06-03 12:00,9", "DR,2024-06-01 18:00,9"):
        with pytest.raises(RuleBroken, match="category 3: 16:00 to 21:00 on workdays"):
            cast.load("response_tests", header + wrong)
    with pytest.raises(RuleBroken, match="A is not demand response"):
        cast.load("response_tests", f"{header}A,2024-06-03 18:00,9")


def test_demand_response_is_assessed_by_raaim_and_not_by_scp(cast):
    register(cast, "DR", "demand_response")
    for month in ("2024-07", "2012-07"):
        sell(cast, "DR", 100, month=month)
    cast.file(on="DR")
    assert figures(settle(cast), "DR")["generic"][2] == "75868.91"  # As the worked example's A.
    assert figures(settle(cast, "2012-07", standard_pct=Decimal(96)), "DR") == {}


def test_distributed_generation_takes_the_share_of_its_technology_on_the_grid(cast):
    for code, pmax, distributed in (("P1", 100, "no"), ("P2", 300, "no"), ("DG", 2, "yes")):
        register(cast, code, "solar", pmax, distributed=distributed)
    cast.load("nqc", "resource_id,month,nqc_mw\nP1,2025-07,20\nP2,2024-07,40\nDG,2024-07,2")
    assert mw(cast, "DG")[0] == "0.3000"  # 2 x (20 + 40) / 400
    assert qualified(cast, "DG", 8).nqc.is_stand_in

    header = "resource_id,name,technology,pmax_mw\n"
    cast.load("combined_facilities", f"{header}DG,One,solar,0.4\nDG,Two,solar,0.2")
    assert mw(cast, "DG")[0] == "0.0900"  # 0.6 x 15%
    for wrong, why in (("solar,0.5", "under 0.5 MW"), ("wind,0.1", "of one type")):
        with pytest.raises(RuleBroken, match=why):
            cast.load("combined_facilities", f"{header}DG,Three,{wrong}")


@pytest.mark.parametrize(("minutes", "efc"), [(91, "340.0000"), (90, "360.0000")])
def test_a_multi_stage_unit_goes_by_its_lowest_configuration(cast, minutes, efc):
    """Over 90 minutes, 400 - 60 caps the 2 x 180 MW of ramp. Otherwise its NQC of 400 does."""
    register(cast, "M", pmax_mw=400, pmin_mw=200, startup_minutes=300, ramp_mw_per_minute=2)
    rows = f"M,1x1 cold,60,{minutes}\nM,1x1 warm,60,30\nM,2x1,200,300"
    cast.load("configurations", f"resource_id,name,pmin_mw,startup_minutes\n{rows}")
    assert mw(cast, "M") == ("400.0000", efc)
    assert [kind for kind, _ in qualified(cast, "M").changes] == ["efc"]


def test_the_command_writes_each_month_on_its_own_version(cast):
    register(cast, "D", "storage", 60, pmin_mw=-60, storage_mwh=120)
    register(cast, "D", "storage", 60, storage_mwh=240, effective_date="2025-02-01")
    rows = written("2025")
    assert rows[:3] == [
        "resource_id,month,nqc_mw,efc_mw",
        "D,2025-01,30.0000,90.0000",
        "D,2025-02,60.0000,120.0000",
    ]
    assert len(rows) == 13
    assert "120 MWh \N{DIVISION SIGN} 4 = 30 MW" in written("2025", "--explain")[1]
    with pytest.raises(RuleBroken, match="is not a year"):
        written("25")


def test_adopting_puts_computed_figures_in_force_and_never_a_stand_in(cast):
    register(cast, "S", "storage", pmin_mw=-100, storage_mwh=100)
    cast.load("nqc", "resource_id,month,nqc_mw\nS,2025-07,99\nD,2025-07,55")  # D has no MWh.
    sell(cast, "S", 80, month="2025-07")
    browser, url = cast.browser("admin"), "/ratings/qualifying/?month=2025-07"
    page = browser.get(url)
    assert "99.00 in force" in page.text
    assert "already sold of S" in page.text

    assert (
        "24 ratings for 2025 changed"
        in browser.post(url, {"digest": page.context["digest"]}, follow=True).text
    )

    july = {"month_date": "2025-07-01"}
    assert {e.resource.code: e.mw for e in Nqc.objects.filter(**july)} == {"S": 25, "D": 55}
    assert Efc.objects.get(**july).mw == Decimal("91.6667")
    assert "100 MWh" in history_of(Nqc.objects.get(mw=25, **july)).first().reason
    assert cast.inbox("owner") == ["Qualifying capacity for 2025 is adopted"]
    assert (
        cast.api("admin").post("/api/v1/qualifying-capacity/adopt/", {"year": 2025}).status_code
        == 409
    )


def test_figures_that_changed_after_they_were_read_are_not_adopted(cast):
    register(cast, "S", "storage", storage_mwh=100)
    seen = digest(qualify(cast.admin, 2025))
    register(cast, "S", "storage", storage_mwh=4)
    with pytest.raises(Conflict, match="have changed"):
        adopt_year(actor=cast.admin, now=NOW, year=2025, digest=seen)
    assert not Nqc.objects.exists()


def test_an_sc_reads_only_the_months_of_its_own_time(cast):
    register(cast, "D", "storage", 60, sc="RIVAL", effective_date="2025-11-01")
    found = cast.api("outsider").get("/api/v1/qualifying-capacity/?year=2025").json()["results"]
    assert [each["month"] for each in found] == ["2025-11", "2025-12"]
