"""Storage, hydro, demand response, pseudo-ties and the best three years. Each year has one day."""

from decimal import Decimal

import pytest

from outages.platform.errors import RuleBroken
from outages.platform.jobs import runner
from settlement.ucap.services import start_study
from tests.support.cast import NOW
from tests.support.settling import hourly, register, sell


def assess(cast, *years):
    rows = (f"{year}-06-03,{year}-06-04" for year in years)
    cast.load("ucap_hours", "\n".join(["START DATETIME,END DATETIME", *rows]))


def lose(cast, code, **mw_by_year):
    cast.report(
        *(
            f"{code}{year},{code},FORCED,PLANT_TROUBLE,{year[1:]}-06-03,{year[1:]}-06-04,{mw}"
            for year, mw in mw_by_year.items()
        )
    )


def peak(cast, **options):
    study = start_study(actor=cast.admin, now=NOW, year=2025, hours="list", **options)
    runner.run(study.job_id)
    return {each.resource.code: each for each in study.ratings.filter(season="peak")}


def test_storage_loses_the_share_of_its_four_hour_output_that_its_state_of_charge_withholds(cast):
    """It has 200 MWh, and half of them for 12 hours. An outage takes 20% in six of those."""
    register(cast, "S", "storage", storage_mwh=200)
    assess(cast, 2024)
    cast.load(
        "nqc", "resource_id,month,nqc_mw\n" + "\n".join(f"S,2025-{m:02},50" for m in range(5, 11))
    )
    limits = "S,2024-06-03 00:00,2024-06-04,100\nS,2024-06-03 12:00,2024-06-04,200"
    cast.load("state_of_charge", f"resource_id,start,end,usable_mwh\n{limits}")
    cast.report("1,S,FORCED,PLANT_TROUBLE,2024-06-03 00:00,2024-06-03 06:00,20")
    rating = peak(cast)["S"]
    assert (rating.factor_pct, rating.ucap_mw) == (75, Decimal("37.5"))
    assert rating.costs[0] == {"outage": None, "label": "State-of-charge limits", "mw": "10.0000"}


def test_hydro_looks_back_ten_years_with_falling_weights(cast):
    register(cast, "H", "hydro")
    assess(cast, 2024, 2020, 2015, 2014)
    for code in ("H", "A"):
        lose(cast, code, y2020=50, y2015=40, y2014=100)
    found = peak(cast)
    assert found["H"].ucap_mw == 80  # (10 x 100 + 6 x 50 + 1 x 60) / 17
    assert found["A"].ucap_mw == 100


def test_demand_response_has_its_elcc_or_else_its_share_of_dispatch_delivered(cast):
    register(cast, "DR", "demand_response", 40)
    assess(cast, 2024, 2023)
    assert peak(cast)["DR"].basis == "nqc"
    for day, mw in (("2024-06-10", "25,20"), ("2024-06-11", "12,20"), ("2023-07-01", "8,20")):
        hourly(
            cast,
            "demand_reductions",
            "reduction_mw,dispatched_mw",
            mw,
            on="DR",
            days=[day],
            hours=[18],
        )
    rating = peak(cast)["DR"]
    assert (rating.basis, rating.ucap_mw) == ("dispatch", 25)  # 40 x (45 x 0.8 + 35 x 0.4) / 80
    months = (f"demand_response,2025-{number:02},55" for number in range(5, 11))
    cast.load("elcc", "\n".join(["technology,month,elcc_pct", *months]))
    assert peak(cast)["DR"].ucap_mw == 22


def test_a_pseudo_tie_is_rated_as_a_unit_and_not_with_its_scs_imports(cast):
    for code, flag in (("TIE", "yes"), ("IMPORT", "no")):
        register(cast, code, scheduling_point="MALIN", pseudo_tie=flag)
        sell(cast, code, 50, month="2024-06")
    assess(cast, 2024)
    lose(cast, "TIE", y2024=30)
    found = peak(cast)
    assert (found["TIE"].basis, found["TIE"].ucap_mw, found["IMPORT"].ucap_mw) == (
        "outages",
        70,
        100,
    )
    with pytest.raises(RuleBroken, match="A pseudo-tie is one unit"):
        register(cast, "INSIDE", pseudo_tie="yes")


def test_the_cpuc_option_drops_each_resources_worst_year_of_four(cast):
    assess(cast, 2021, 2022, 2023, 2024)
    lose(cast, "A", y2021=3, y2022=6, y2023=90, y2024=12)
    lose(cast, "C", y2022=30)
    cast.load("in_service", "resource_id,since\nC,2022-01-01")
    assert peak(cast, method="cpuc")["A"].ucap_mw == 64  # 100 - (6 + 90 + 12) / 3
    found = peak(cast, method="cpuc", best_three=True)
    assert found["A"].ucap_mw == 93  # 100 - (3 + 6 + 12) / 3
    assert found["C"].ucap_mw == 90  # It has only three years.
    with pytest.raises(RuleBroken, match="Only the CPUC"):
        peak(cast, best_three=True)
