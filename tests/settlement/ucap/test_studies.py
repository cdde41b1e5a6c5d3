"""Each peak season has 100 listed hours: from 00:00 on 1 July to 04:00 on the 5th."""

from datetime import date
from decimal import Decimal

import pytest

from outages.platform.clock import HOUR, MINUTE, iso_text
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.jobs import runner
from outages.ratings.models import Ucap
from settlement.ucap import exemptions
from settlement.ucap.models import ListedHour, NetLoad
from settlement.ucap.services import adopt_study, start_study
from tests.support.cast import actions, codes, fresh, pt
from tests.support.settling import register, sell

NOW, HOURS = pt("2025-01-15"), "START DATETIME,END DATETIME"
LAST_YEAR = {"history_from": date(2024, 1, 1)}


@pytest.fixture(autouse=True)
def listed(cast):
    list_hours(cast)


def list_hours(cast):
    rows = (f"{year}-07-01 00:00,{year}-07-05 04:00" for year in (2022, 2023, 2024))
    cast.load("ucap_hours", "\n".join([HOURS, *rows]))


def out(cast, hours, code="A", year=2024, mw=100, kind="FORCED", nature="PLANT_TROUBLE"):
    end = iso_text(pt(f"{year}-07-01") + hours * HOUR)
    cast.report(f"{code}{year}{hours},{code},{kind},{nature},{year}-07-01 00:00,{end},{mw}")


def study(cast, **terms):
    started = start_study(
        actor=cast.settlement, now=NOW, **{"year": 2025, "hours": "list", **terms}
    )
    runner.run(started.job_id)
    return fresh(started)


def peak(cast, code="A", **terms):
    return study(cast, **terms).ratings.get(resource__code=code, season="peak")


def test_three_years_are_weighted_and_each_outage_shows_what_it_costs(cast):
    cast.load(
        "nqc",
        "resource_id,month,nqc_mw\n" + "\n".join(f"A,2025-{n:02},{70 + n}" for n in range(1, 13)),
    )
    for year, hours in ((2024, 10), (2023, 20), (2022, 50)):
        out(cast, hours, year=year)

    rating = peak(cast)

    assert (rating.factor_pct, rating.nqc_mw, rating.ucap_mw) == (78.5, 80, Decimal("62.8"))
    assert rating.months[0] == {"month": "2025-05", "nqc_mw": "75.0000", "ucap_mw": "58.8750"}
    assert [(each["label"][-4:], each["mw"]) for each in rating.costs] == [
        *(("2022", "8.0000"), ("2023", "5.6000"), ("2024", "3.6000"))
    ]
    page = cast.browser("owner").get(rating.get_absolute_url()).text
    assert all(text in page for text in ("Proposal", "80.00 MW", "62.80 MW"))
    assert "UCAP for 2025" in cast.browser("owner").get(rating.resource.get_absolute_url()).text
    assert actions(rating.study) == ["started", "computed"]


def test_with_fewer_years_the_weights_are_rescaled_and_it_says_so(cast):
    out(cast, 10)
    out(cast, 20, year=2023)
    rating = peak(cast, history_from=date(2023, 1, 1))
    assert rating.ucap_mw == Decimal("85.625")  # (45 x 90 + 35 x 80) / 80
    assert "Peak 2022 is left out: it is outside the history" in " ".join(rating.study.notes)
    assert "rescaled (assumed)" in rating.study.notes[-1]
    assert peak(cast, **LAST_YEAR).ucap_mw == 90


def test_a_resource_that_never_had_an_outage_or_a_sale_has_three_perfect_years(cast):
    rating = peak(cast, "C")
    assert (rating.basis, rating.ucap_mw, len(rating.years)) == ("outages", 100, 3)
    assert "It counts as perfect" in rating.study.notes[0]


def test_only_forced_outages_count_and_an_hour_loses_at_most_everything(cast):
    out(cast, 10, mw=90)
    out(cast, 20, mw=30, nature="TRANSMISSION_INDUCED")
    out(cast, 90, kind="PLANNED")
    rating = peak(cast, **LAST_YEAR)
    assert rating.ucap_mw == 87
    assert sum(Decimal(each["mw"]) for each in rating.costs) == 13


def test_the_cpuc_staffs_variant_leaves_out_four_natures_and_starts_from_pmax(cast):
    cast.load("nqc", "resource_id,month,nqc_mw\nA,2025-06,50")
    out(cast, 10)
    out(cast, 30, year=2023)
    out(cast, 20, nature="UNIT_TESTING")
    rating = peak(cast, method="cpuc", history_from=date(2023, 1, 1))
    assert rating.months[0] == {"month": "2025-06", "nqc_mw": "50.0000", "ucap_mw": "80.0000"}


def test_wind_and_solar_take_their_elcc(cast):
    register(cast, "SUN", "solar", 200)
    out(cast, 50, "SUN")
    assert peak(cast, "SUN").basis == "nqc"
    cast.load("elcc", "technology,month,elcc_pct\nsolar,2025-05,14%")
    rating = peak(cast, "SUN")
    assert (rating.basis, rating.ucap_mw, rating.costs) == ("elcc", 28, [])


def test_a_hybrids_dynamic_limits_count_but_not_twice(cast):
    """10 hours lose 30 MW, and in the first of them a limit of 40 MW takes 30 more."""
    register(cast, "H", "hybrid")
    out(cast, 10, "H", mw=30)
    starts = (pt("2024-07-01") + n * 5 * MINUTE for n in range(24))
    rows = (f"H,{iso_text(start)},{40 if n < 12 else 70}" for n, start in enumerate(starts))
    cast.load("dynamic_limits", "\n".join(["resource_id,start,limit_mw", *rows]))
    rating = peak(cast, "H", **LAST_YEAR)
    assert (rating.ucap_mw, rating.costs[1]["label"]) == (Decimal("96.7"), "Dynamic limits")


def test_an_scs_imports_are_rated_together_with_their_non_firm_cuts(cast):
    """Of 150 MW for 100 hours, an outage takes 1,000 MWh and a cut 500."""
    for code, mw in (("X", 100), ("Y", 50)):
        register(cast, code, "other", mw, scheduling_point="MALIN")
        sell(cast, code, mw)
    out(cast, 10, "X")
    cuts = "Y,2024-07-02 00:00,2024-07-02 10:00,50,no\nY,2024-07-03 00:00,2024-07-04 00:00,50,yes"
    cast.load("transmission_cuts", f"resource_id,start,end,mw,firm\n{cuts}")
    assert [peak(cast, code).ucap_mw for code in "XY"] == [90, 45]


def test_the_tightest_hours_come_from_ra_that_can_run_less_net_load_and_reserves(cast):
    """Demand is flat but for two hours, so the rest are A's 24 hours out and the first 857."""
    cast.plans("A,2024-05-01,2024-10-31,100,0,LSE1\nRIVAL_B,2024-05-01,2024-10-31,200,0,LSE1")
    register(cast, "SUN", "solar")
    sell(cast, "SUN", 100, month="2024-05")
    cast.file("2024-08-01", "2024-08-02")
    cast.file("2024-09-01", "2024-09-03", on="D", mw=60)
    starts = (pt("2024-05-01") + n * HOUR for n in range(4416))
    header = "start,net_load_mw,reserves_mw"
    cast.load("net_load", "\n".join([header, *(f"{iso_text(each)},100,10" for each in starts)]))
    tight = "2024-09-01 00:00,100,11\n2024-09-01 05:00,-50,10\n2024-09-01 05:05,251,10"
    cast.load("net_load", f"{header}\n{tight}\n2024-09-01 09:00,300,10\n2024-09-01 09:55,-101,10")

    done = study(cast, hours="cushion")

    factors = {e.resource.code: e.factor_pct for e in done.ratings.filter(season="peak")}
    assert (factors["A"], factors["D"]) == (
        Decimal("97.2820"),
        Decimal("99.7735"),
    )  # 24 and 2 of 883
    assert "net load is on file for only 0 of its 4,368 hours" in " ".join(done.notes)


def test_a_study_with_no_usable_season_fails_with_the_reasons(cast):
    failed = study(cast, year=2030)
    assert (failed.status, actions(failed)) == ("failed", ["started", "failed"])
    assert "still to come" in cast.browser("owner").get(failed.get_absolute_url()).text
    with pytest.raises(RuleBroken, match="Load `net_load` first"):
        study(cast, hours="cushion")
    with pytest.raises(Conflict):
        adopt_study(actor=cast.settlement, now=NOW, study=failed)


def test_local_requirements_are_translated_by_tac_area(cast):
    cast.load("local_areas", "local_area,year,tac_area,requirement_mw\nFresno,2025,PGE,150")
    out(cast, 20)
    assert study(cast, **LAST_YEAR).local == [
        {
            "tac_area": "PGE",
            "requirement_mw": "150.0000",
            "ucap_mw": "135.0000",
            "least_nqc_mw": "143.7500",
        }
    ]


def test_a_study_is_started_and_adopted_through_the_api(cast, clock):
    out(cast, 20)
    clock.move_to(NOW)
    api, earlier = cast.api("settlement"), adopt_study(actor=cast.admin, now=NOW, study=study(cast))
    started = api.post("/api/v1/ucap-studies/", {"year": 2025, "hours": "list"})
    url = f"/api/v1/ucap-studies/{started.json()['id']}/"
    assert (started.status_code, started.json()["status"]) == (202, "queued")
    runner.run(earlier.job_id + 1)

    assert api.post(url + "adopt/").json()["status"] == "adopted"

    assert Ucap.objects.get(resource__code="A", month_date="2025-08-01").mw == 91
    assert fresh(earlier).status == "done"
    seen = cast.api("outsider").get(url + "ratings/").json()["results"]
    assert {each["resource"] for each in seen} == {"RIVAL_B"}


def ask(cast, outage, now="2024-08-04 23:59"):
    details = {"cause": "natural_disaster", "justification": "A flood."}
    return exemptions.request_exemption(actor=cast.owner, now=pt(now), outage=outage, **details)


def test_an_approved_exemption_leaves_an_outage_out_once_in_three_years(cast):
    request = ask(cast, cast.file("2024-07-01", "2024-07-06"))
    assert peak(cast).ucap_mw == 55
    exemptions.approve(actor=cast.coordinator, now=NOW, exemption=request)
    assert peak(cast).ucap_mw == 100
    with pytest.raises(RuleBroken) as refusal:
        ask(cast, cast.file("2024-07-20", "2024-07-30"))
    assert codes(refusal) == ["rare"]


@pytest.mark.parametrize(
    ("end", "now", "code"),
    [
        ("2024-07-05 23:59", "2024-07-10", "length"),
        ("2024-07-06", "2024-08-05", "too_late"),
        ("2024-07-06", "2024-07-05", "forced_outage"),
    ],
)
def test_an_exemption_needs_five_days_and_a_request_within_30(cast, end, now, code):
    with pytest.raises(RuleBroken) as refusal:
        ask(cast, cast.file("2024-07-01", end), now)
    assert codes(refusal) == [code]


def test_autumns_repeated_hour_may_come_twice_and_other_repeats_may_not(cast):
    header = "start,net_load_mw,reserves_mw\n"
    assert cast.load("net_load", header + "2024-11-03 01:00,1,0\n2024-11-03 01:00,2,0").added == 2
    assert NetLoad.objects.latest("start_at").total_w == 2_000_000
    with pytest.raises(RuleBroken, match=r"row 3.*other values"):
        cast.load("net_load", header + "2024-11-04 01:00,1,0\n2024-11-04 01:00,2,0")


def test_a_part_of_an_hour_replaces_the_hour_with_a_warning(cast):
    header, late = "start,net_load_mw,reserves_mw\n", "2024-06-03 09:30,30,0\n"
    whole = f"{header}2024-06-03 09:00,10,0\n{late}"
    assert [cast.load("net_load", whole).warnings for _ in range(2)] == [[], []]
    (warning,) = cast.load("net_load", header + late).warnings
    assert "1 hour with fewer rows than were on file, first at 3 Jun 2024" in str(warning)


def test_a_row_that_is_not_a_demand_hour_takes_its_hours_off_the_list(cast):
    outcome = cast.load(
        "ucap_hours", f"{HOURS},DEMAND HOUR\n2024-06-30 23:00,2024-07-01 02:00,FALSE"
    )
    assert (outcome.changed, outcome.unchanged, ListedHour.objects.count()) == (2, 1, 298)


def test_a_resource_is_rated_only_since_it_came_into_service(cast):
    out(cast, 40, "C")
    cast.load("in_service", "resource_id,since\nC,2024-01-01")
    assert (peak(cast, "C").ucap_mw, peak(cast, "A").ucap_mw) == (60, 100)
